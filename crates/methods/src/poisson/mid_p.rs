//! Equal tails with half of the observed count in each. It is shorter than `garwood`, and covers about right
//! on average over mu, but not at every mu.
//!
//! The ends solve P(N > n) + P(N = n) / 2 = alpha / 2 and P(N < n) + P(N = n) / 2 = alpha / 2.
//!
//! Lancaster, J. Amer. Statist. Assoc. 56 (1961) 223.

use libm::log;

use crate::numerics::poisson::{at_least, at_most, lower_mean, pmf, upper_mean};
use crate::numerics::solve::root;
use crate::{Error, Interval, Level};

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    let (count, tail) = (n as f64, level.miss() / 2.0);
    let excess = |whole_tail: f64, mean: f64| log((whole_tail - pmf(n, mean) / 2.0) / tail);
    // Each end lies between the count and Garwood's end.
    let lower =
        if n == 0 { 0.0 } else { root(|mean| excess(at_least(n, mean), mean), lower_mean(n, tail)?, count)? };
    let upper = root(|mean| excess(at_most(n, mean), mean), count, upper_mean(n, tail)?)?;
    Ok(Interval::cut(lower - b, upper - b))
}
