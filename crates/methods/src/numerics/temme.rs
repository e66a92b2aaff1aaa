//! Temme's uniform expansion of the incomplete gamma function (DLMF 8.12), which makes a Poisson tail cost
//! the same at any mean.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use libm::{erfc, exp};

use super::saddle_point::deviance;

/// With these many terms the expansion is good to 1e-15 wherever [`applies`] holds.
const ORDERS: usize = 7;
const POWERS: usize = 18;
const SEEDS: usize = POWERS + 2 * ORDERS;

/// `COEFFICIENTS[k][j]` multiplies `eta^j / shape^k`.
static COEFFICIENTS: LazyLock<[[f64; SEEDS]; ORDERS]> = LazyLock::new(|| {
    // The series of u = x / shape - 1 in eta solves u u' = eta (1 + u).
    let mut u = [0.0; SEEDS + 2];
    u[1] = 1.0;
    for n in 2..u.len() {
        let known: f64 = (2..n).map(|j| j as f64 * u[j] * u[n + 1 - j]).sum();
        u[n] = (u[n - 1] - known) / (n + 1) as f64;
    }
    let mut eta_over_u = [1.0; SEEDS + 1];
    for n in 1..=SEEDS {
        eta_over_u[n] = -(1..=n).map(|j| u[j + 1] * eta_over_u[n - j]).sum::<f64>();
    }
    let mut rows = [[0.0; SEEDS]; ORDERS];
    rows[0].copy_from_slice(&eta_over_u[1..]);
    for k in 1..ORDERS {
        for j in 0..SEEDS - 2 * k {
            rows[k][j] = (j + 2) as f64 * rows[k - 1][j + 2] - rows[k - 1][1] * rows[0][j];
        }
    }
    rows
});

pub(super) fn applies(shape: f64, x: f64) -> bool {
    shape >= 100.0 && (x - shape).abs() < 0.4 * shape
}

/// The regularised upper and lower incomplete gamma functions, (Q, P).
pub(super) fn tails(shape: f64, x: f64) -> (f64, f64) {
    let exponent = deviance(shape, x);
    let eta = (2.0 * exponent / shape).sqrt().copysign(x - shape);
    let series = COEFFICIENTS.iter().rev().fold(0.0, |higher, row| {
        higher / shape + row[..POWERS].iter().rev().fold(0.0, |sum, coefficient| sum * eta + coefficient)
    });
    let correction = exp(-exponent) / (TAU * shape).sqrt() * series;
    let leading = erfc(exponent.sqrt()) / 2.0;
    if x >= shape {
        let upper = (leading + correction).max(0.0);
        (upper, 1.0 - upper)
    } else {
        let lower = (leading - correction).max(0.0);
        (1.0 - lower, lower)
    }
}
