//! The two terms of Loader's saddle-point form, which keeps a probability's digits at any count.

use std::f64::consts::TAU;

use libm::{lgamma, log};

/// `k ln(k / mean) + mean - k`, free of cancellation near `k = mean` (Loader 2000).
pub fn deviance(k: f64, mean: f64) -> f64 {
    if k == 0.0 {
        return mean;
    }
    let v = (k - mean) / (k + mean);
    if v.abs() < 0.1 {
        const ODD: [f64; 8] = [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0];
        let series = ODD.iter().fold(0.0, |sum, odd| (sum + 1.0 / odd) * (v * v));
        return (k - mean) * v + 2.0 * k * v * series;
    }
    let ratio = k / mean;
    k * if ratio.is_finite() { log(ratio) } else { log(k) - log(mean) } + mean - k
}

/// `ln k!` minus Stirling's approximation to it, for `k >= 1`.
pub fn stirling_error(k: f64) -> f64 {
    if k < 20.0 {
        return lgamma(k + 1.0) - (k + 0.5) * log(k) + k - log(TAU) / 2.0;
    }
    let s = 1.0 / (k * k);
    (1.0 / 12.0 - s * (1.0 / 360.0 - s * (1.0 / 1260.0 - s * (1.0 / 1680.0 - s / 1188.0)))) / k
}
