//! The central belt in Mandelkern and Schultz's convention, blind to the boundary. It covers, but a deficit
//! gives a tiny or empty interval.
//!
//! The region n1..=n2 has the least n2 with P(N > n2) <= alpha / 2, and the greatest n1 with P(n1 <= N <= n2)
//! >= CL.
//!
//! Mandelkern and Schultz, arXiv:hep-ex/9910041.

use libm::log;

use crate::numerics::poisson::{lower_mean, outside, upper_mean, upper_quantile};
use crate::numerics::solve::{NoRoot, root};
use crate::{Error, Interval, Level};

/// The smallest total mean whose central region holds `n`.
pub(super) fn lower(n: u64, level: Level) -> Result<f64, NoRoot> {
    lower_mean(n, level.miss() / 2.0)
}

/// The largest total mean whose central region holds `n`.
///
/// Nothing is accepted past the equal-tailed limit, and `n` is accepted at the last step of the region's
/// high edge before it. The answer lies between the two.
pub(super) fn upper(n: u64, level: Level) -> Result<f64, NoRoot> {
    let equal_tailed = upper_mean(n, level.miss() / 2.0)?;
    let high_edge = upper_quantile(level.miss() / 2.0, equal_tailed);
    let step = lower(high_edge, level)?;
    let excess = |mean: f64| log(outside(n + 1, high_edge, mean) / level.miss());
    if excess(step) > 0.0 { root(excess, step, equal_tailed) } else { Ok(step) }
}

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    Ok(Interval::cut(lower(n, level)? - b, upper(n, level)? - b))
}
