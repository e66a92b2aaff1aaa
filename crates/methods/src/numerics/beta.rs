//! The beta law at any positive shapes, with each tail to full relative precision.

use std::f64::consts::TAU;

use libm::exp;

use super::saddle_point::{deviance, stirling_error};

/// Several times what the fraction needs at the mean of shapes of 1e7, where it is slowest.
const MAX_TERMS: u32 = 100_000;

/// (P(X < x), P(X > x)) for X ~ Beta(a, b).
pub fn tails(a: f64, b: f64, x: f64) -> (f64, f64) {
    if x <= 0.0 || x >= 1.0 {
        return if x <= 0.0 { (0.0, 1.0) } else { (1.0, 0.0) };
    }
    if x * (a + b + 2.0) < a + 1.0 {
        let lower = tail_short_of_the_mean(a, b, x, 1.0 - x);
        (lower, 1.0 - lower)
    } else {
        let upper = tail_short_of_the_mean(b, a, 1.0 - x, x);
        (1.0 - upper, upper)
    }
}

/// The even part of the continued fraction DLMF 8.17.22, by Lentz's method. Written in both `x` and
/// `y = 1 - x`, as by DiDonato and Morris (1992), it does not cancel when either is tiny.
fn tail_short_of_the_mean(a: f64, b: f64, x: f64, y: f64) -> f64 {
    let total = a + b;
    let stirling = stirling_error(total) - stirling_error(a) - stirling_error(b);
    let leading =
        exp(stirling - deviance(a, total * x) - deviance(b, total * y)) * (a * b / (TAU * total)).sqrt();

    let distance = a * y - b * x + 1.0;
    let mut fraction = a * distance / (a + 1.0);
    let (mut forward, mut backward) = (fraction, 0.0);
    for n in (1..=MAX_TERMS).map(f64::from) {
        let shared = n * (b - n) * x / (a + 2.0 * n - 1.0);
        let numerator = shared * (a + n - 1.0) * (total + n - 1.0) * x / (a + 2.0 * n - 1.0);
        let denominator = n + shared + (a + n) * (distance + n * (1.0 + y)) / (a + 2.0 * n + 1.0);
        backward = 1.0 / (denominator + numerator * backward);
        forward = denominator + numerator / forward;
        fraction *= forward * backward;
        if (forward * backward - 1.0).abs() <= 2.0 * f64::EPSILON {
            return leading / fraction;
        }
    }
    f64::NAN
}
