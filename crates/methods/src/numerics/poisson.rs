//! The Poisson law, with each tail to full relative precision. A mean of 0 is allowed.

use std::f64::consts::TAU;

use libm::{exp, log};

pub use super::saddle_point::{deviance, stirling_error};
use super::solve::{NoRoot, first_true, root, root_above};
use super::temme;

/// P(N = n).
pub fn pmf(n: u64, mean: f64) -> f64 {
    if n < 20 && mean < 500.0 {
        let (power, factorial) = (1..=n).fold((1.0, 1.0), |(p, f), k| (p * mean, f * k as f64));
        return exp(-mean) * power / factorial;
    }
    if n == 0 {
        return exp(-mean);
    }
    let k = n as f64;
    exp(-stirling_error(k) - deviance(k, mean)) / (TAU * k).sqrt()
}

/// P(N = j) / P(N = n) for j = n, n - 1, ... while it matters, for `n < mean`.
pub fn falling_ratios(n: u64, mean: f64) -> impl Iterator<Item = f64> {
    const NEGLIGIBLE: f64 = 1e-20;
    let rest = (1..=n).rev().scan(1.0, move |term, k| {
        *term *= k as f64 / mean;
        (*term > NEGLIGIBLE).then_some(*term)
    });
    std::iter::once(1.0).chain(rest)
}

/// (P(N <= n), P(N > n)).
pub fn tails(n: u64, mean: f64) -> (f64, f64) {
    let shape = n as f64 + 1.0;
    if temme::applies(shape, mean) {
        return temme::tails(shape, mean);
    }
    if mean >= shape {
        let lower = pmf(n, mean) * falling_ratios(n, mean).sum::<f64>();
        return (lower, 1.0 - lower);
    }
    let (mut term, mut sum, mut k) = (1.0, 1.0, shape);
    while term > f64::EPSILON / 8.0 {
        k += 1.0;
        term *= mean / k;
        sum += term;
    }
    let upper = pmf(n + 1, mean) * sum;
    (1.0 - upper, upper)
}

/// P(N <= n).
pub fn at_most(n: u64, mean: f64) -> f64 {
    tails(n, mean).0
}

/// P(N >= n).
pub fn at_least(n: u64, mean: f64) -> f64 {
    if n == 0 { 1.0 } else { tails(n - 1, mean).1 }
}

/// P(N < first or N > last).
pub fn outside(first: u64, last: u64, mean: f64) -> f64 {
    match first {
        _ if first > last => 1.0,
        0 => at_least(last + 1, mean),
        _ => at_most(first - 1, mean) + at_least(last + 1, mean),
    }
}

/// The smallest n with P(N <= n) >= `probability`.
pub fn quantile(probability: f64, mean: f64) -> u64 {
    first_true(0, mean as u64, |n| at_most(n, mean) >= probability)
}

/// The smallest n with P(N > n) <= `tail`.
pub fn upper_quantile(tail: f64, mean: f64) -> u64 {
    first_true(0, mean as u64, |n| at_least(n + 1, mean) <= tail)
}

/// The mean at which P(N <= n) = `tail`, for a tail of at most one half.
pub fn upper_mean(n: u64, tail: f64) -> Result<f64, NoRoot> {
    let (count, depth) = (n as f64, -log(tail));
    root_above(|mean| log(at_most(n, mean) / tail), count, (2.0 * depth * count).sqrt() + 2.0 * depth)
}

/// The mean at which P(N >= n) = `tail`, for a tail of at most one half; 0 for n = 0.
pub fn lower_mean(n: u64, tail: f64) -> Result<f64, NoRoot> {
    if n == 0 {
        return Ok(0.0);
    }
    // Markov's inequality and a Chernoff bound each put the root above a point.
    let count = n as f64;
    let least = (count - (-2.0 * log(tail) * count).sqrt()).max(count * tail);
    root(|mean| log(at_least(n, mean) / tail), least, count)
}
