//! Outcomes are ranked by their smaller tail, min(P(K <= k), P(K >= k)). It covers, and lies inside the
//! `clopper_pearson` interval.
//!
//! Blaker, Canad. J. Statist. 28 (2000) 783.

use libm::log;

use super::{at_least, at_most, ends};
use crate::numerics::solve::root;
use crate::{Error, Interval, Level, Trials};

/// Two outcomes swap rank where the tails that point away from each other are equal.
fn swap(low: u64, high: u64, trials: u64) -> Result<f64, Error> {
    let lead = |p: f64| log(at_least(high, trials, p) / at_most(low, trials, p));
    Ok(root(lead, low as f64 / trials as f64, high as f64 / trials as f64)?)
}

pub(crate) fn interval(data: Trials, level: Level) -> Result<Interval, Error> {
    ends::ranked(data, level, swap)
}
