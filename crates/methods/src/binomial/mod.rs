//! Methods for k passes in m trials. Each method's file has `interval(data, level)`.
//!
//! Below, alpha is 1 - CL and z is the two-sided Gaussian quantile. Every interval lies in [0, 1], starts at
//! 0 when k = 0, and ends at 1 when k = m.

pub(crate) mod agresti_coull;
pub(crate) mod blaker;
pub(crate) mod clopper_pearson;
mod ends;
pub(crate) mod feldman_cousins;
pub(crate) mod jeffreys;
pub(crate) mod mid_p;
pub(crate) mod wald;
pub(crate) mod wilks;
pub(crate) mod wilson;

use crate::Trials;
use crate::numerics::beta;

/// (P(K < k), P(K >= k)).
fn tails(k: u64, trials: u64, p: f64) -> (f64, f64) {
    if k == 0 || k > trials {
        return if k == 0 { (0.0, 1.0) } else { (1.0, 0.0) };
    }
    let (from_k_up, under_k) = beta::tails(k as f64, (trials - k + 1) as f64, p);
    (under_k, from_k_up)
}

/// P(K >= k).
fn at_least(k: u64, trials: u64, p: f64) -> f64 {
    tails(k, trials, p).1
}

/// P(K <= k).
fn at_most(k: u64, trials: u64, p: f64) -> f64 {
    tails(k + 1, trials, p).0
}

/// k and m as reals.
fn counts(data: Trials) -> (f64, f64) {
    (data.passed as f64, data.trials as f64)
}

/// The variance of the count at p = k / m.
fn variance(data: Trials) -> f64 {
    let (k, m) = counts(data);
    k * (m - k) / m
}
