//! The binomial law, accurate for 1e12 trials. `statrs::beta_reg` loses its digits past 1.5e4.

use std::f64::consts::TAU;

use libm::{exp, log, log1p};

use super::saddle_point::{deviance, stirling_error};
use super::solve::{first_true, root_from};

/// P(K = k).
pub fn pmf(k: u64, trials: u64, p: f64) -> f64 {
    pmf_of(k as f64, trials as f64, p, 1.0 - p)
}

fn pmf_of(k: f64, n: f64, p: f64, q: f64) -> f64 {
    let ln_power = |base: f64, complement: f64| n * if base < 0.5 { log(base) } else { log1p(-complement) };
    if k == 0.0 {
        return exp(ln_power(q, p));
    }
    if k == n {
        return exp(ln_power(p, q));
    }
    let stirling = stirling_error(n) - stirling_error(k) - stirling_error(n - k);
    exp(stirling - deviance(k, n * p) - deviance(n - k, n * q)) * (n / (TAU * k * (n - k))).sqrt()
}

/// P(K >= k) for k above the mean, by the continued fraction of the incomplete beta function (DLMF 8.17.22).
fn far_tail(k: f64, n: f64, p: f64, q: f64) -> f64 {
    let (a, b) = (k, n - k + 1.0);
    let (mut c, mut d) = (1.0, 1.0 / (1.0 - (a + b) * p / (a + 1.0)));
    let (mut fraction, mut m) = (d, 1.0);
    while m <= b {
        let even = m * (b - m) * p / ((a + 2.0 * m - 1.0) * (a + 2.0 * m));
        let odd = -(a + m) * (a + b + m) * p / ((a + 2.0 * m) * (a + 2.0 * m + 1.0));
        let before = fraction;
        for numerator in [even, odd] {
            d = 1.0 / (1.0 + numerator * d);
            c = 1.0 + numerator / c;
            fraction *= c * d;
        }
        if (fraction / before - 1.0).abs() < 4.0 * f64::EPSILON {
            break;
        }
        m += 1.0;
    }
    pmf_of(k, n, p, q) * q * fraction
}

/// (P(K < k), P(K >= k)).
fn split(k: u64, trials: u64, p: f64) -> (f64, f64) {
    if k == 0 || k > trials || p <= 0.0 || p >= 1.0 {
        let reached = k == 0 || (k <= trials && p >= 1.0);
        return if reached { (0.0, 1.0) } else { (1.0, 0.0) };
    }
    let (k, n, q) = (k as f64, trials as f64, 1.0 - p);
    if p * (n + 3.0) < k + 1.0 {
        let upper = far_tail(k, n, p, q);
        (1.0 - upper, upper)
    } else if k < 1000.0 {
        // With p tiny, q has lost the digits that the fraction needs, and the sum is short.
        let terms = (1..k as u64).rev().scan(1.0, |term, j| {
            *term *= j as f64 * q / ((n - j as f64 + 1.0) * p);
            Some(*term)
        });
        let lower = pmf_of(k - 1.0, n, p, q) * (1.0 + terms.sum::<f64>());
        (lower, 1.0 - lower)
    } else {
        let lower = far_tail(n - k + 1.0, n, q, p);
        (lower, 1.0 - lower)
    }
}

/// P(K >= k).
pub fn at_least(k: u64, trials: u64, p: f64) -> f64 {
    split(k, trials, p).1
}

/// P(K <= k).
pub fn at_most(k: u64, trials: u64, p: f64) -> f64 {
    split(k + 1, trials, p).0
}

/// The zero of the log of a ratio of tails that rises with p, expected between `from` and `to`.
fn rising_through_zero(log_ratio: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    /// For one success, Markov's bound is as tight as the rounding of the ratio.
    const ROUNDING: f64 = 1e-13;
    // The last bits of a tail are noise, and cost the most steps.
    let tolerance = 1e-11 * (to - from).min(from.max(1e-3 * to));
    let found = root_from(&log_ratio, (from, log_ratio(from)), (to, log_ratio(to)), tolerance);
    // A tail runs from 0 to 1 as p does, so the whole range always brackets it.
    let bisected =
        || f64::from_bits(first_true(0, 1f64.to_bits(), |bits| log_ratio(f64::from_bits(bits)) >= 0.0));
    found.or_else(|ends| ends.end_within(ROUNDING)).unwrap_or_else(|_| bisected())
}

/// The p at which P(K >= k) = `tail`: a Clopper-Pearson lower limit.
pub fn lower_limit(k: u64, trials: u64, tail: f64) -> f64 {
    if k == 0 {
        return 0.0;
    }
    let (seen, n) = (k as f64, trials as f64);
    let least = (seen - (-2.0 * log(tail) * seen).sqrt()).max(seen * tail);
    rising_through_zero(
        |p| log(at_least(k, trials, p) / tail),
        least / n,
        ((seen - 0.5) / n).max(seen / (n + 1.0)),
    )
}

/// The p at which P(K <= k) = `tail`: a Clopper-Pearson upper limit.
pub fn upper_limit(k: u64, trials: u64, tail: f64) -> f64 {
    if k == trials {
        return 1.0;
    }
    let (seen, n, depth) = (k as f64, trials as f64, -log(tail));
    let most = seen + (2.0 * depth * seen).sqrt() + 2.0 * depth;
    rising_through_zero(|p| -log(at_most(k, trials, p) / tail), seen / n, (most / n).min(1.0))
}
