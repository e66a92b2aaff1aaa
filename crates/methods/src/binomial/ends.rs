//! The ways in which the binomial methods find their two ends.

use libm::log;

use super::{counts, tails, variance};
use crate::numerics::solve::root;
use crate::ranking::{self, Ranking};
use crate::{Error, Interval, Level, Trials};

/// The part of `lower..=upper` in [0, 1], reaching the boundary that the data sit on.
pub(super) fn bounded(data: Trials, lower: f64, upper: f64) -> Interval {
    let lower = if data.passed == 0 { 0.0 } else { lower };
    Interval::cut(lower, if data.passed == data.trials || upper > 1.0 { 1.0 } else { upper })
}

/// Close to 1, the last bits of p are a share of 1 - p that shows in the coverage. So roots there move outward.
fn rounded_outward(data: Trials, lower: f64, upper: f64) -> Interval {
    const CLOSE_TO_ONE: f64 = 0.99;
    let error = |end: f64| if end > CLOSE_TO_ONE { 2.0 * f64::EPSILON } else { 0.0 };
    bounded(data, lower - error(lower), upper + error(upper))
}

/// The zeros of `slack_below` under k / m and of `slack_above` over it. Both are positive at k / m, and
/// negative wherever the log-likelihood has fallen by `depth`.
pub(super) fn around_the_estimate(
    data: Trials,
    depth: f64,
    slack_below: impl Fn(f64) -> f64,
    slack_above: impl Fn(f64) -> f64,
) -> Result<Interval, Error> {
    let (k, m) = counts(data);
    // By Bernstein's inequality, it has fallen that far within this many counts.
    let reach = (2.0 * depth * variance(data)).sqrt() + 3.0 * depth + 1.0;
    let lower = if k == 0.0 { 0.0 } else { root(slack_below, (k - reach).max(0.0) / m, k / m)? };
    let upper = if k == m { 1.0 } else { root(slack_above, k / m, (k + reach).min(m) / m)? };
    Ok(rounded_outward(data, lower, upper))
}

/// The p at which the tail from k up, and the one from k down, each hold alpha / 2.
pub(super) fn equal_tailed(
    data: Trials,
    level: Level,
    tail_up: impl Fn(f64) -> f64,
    tail_down: impl Fn(f64) -> f64,
) -> Result<Interval, Error> {
    let tail = level.miss() / 2.0;
    around_the_estimate(data, -log(tail), |p| log(tail_up(p) / tail), |p| log(tail_down(p) / tail))
}

/// The p at which two outcomes, the lower first, swap rank among this many trials.
pub(super) type Swap = fn(u64, u64, u64) -> Result<f64, Error>;

struct Ranked {
    data: Trials,
    swap: Swap,
}

impl Ranking for Ranked {
    fn observed(&self) -> u64 {
        self.data.passed
    }

    fn last_tied(&self) -> u64 {
        0
    }

    /// Either outcome of a pair makes the same call, so one leaves the belt exactly where the other enters.
    fn swap(&self, other: u64) -> Result<f64, Error> {
        let Trials { passed, trials } = self.data;
        if other > trials { Ok(1.0) } else { (self.swap)(passed.min(other), passed.max(other), trials) }
    }

    fn outside(&self, first: u64, last: u64, p: f64) -> Result<f64, Error> {
        let trials = self.data.trials;
        Ok(if first > last { 1.0 } else { tails(first, trials, p).0 + tails(last + 1, trials, p).1 })
    }

    fn standard_deviation(&self) -> f64 {
        variance(self.data).sqrt()
    }
}

/// The hull of the p at which the outcomes ranked above k hold less than the level.
pub(super) fn ranked(data: Trials, level: Level, swap: Swap) -> Result<Interval, Error> {
    let ranking = Ranked { data, swap };
    let upper = if data.passed == data.trials { Some(1.0) } else { ranking::upper(&ranking, level)?.0 };
    let lower = ranking::lower(&ranking, level)?;
    Ok(upper.map_or(Interval::EMPTY, |upper| rounded_outward(data, lower, upper)))
}
