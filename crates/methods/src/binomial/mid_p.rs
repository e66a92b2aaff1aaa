//! Equal tails with half of the observed outcome in each: the ends solve P(K > k) + P(K = k) / 2 = alpha / 2
//! and its mirror image. It covers about right on average over p, but not at every p.
//!
//! Lancaster, J. Amer. Statist. Assoc. 56 (1961) 223.

use super::{at_least, ends, tails};
use crate::{Error, Interval, Level, Trials};

pub(crate) fn interval(data: Trials, level: Level) -> Result<Interval, Error> {
    let Trials { passed: k, trials: m } = data;
    let tail_up = |p: f64| (at_least(k, m, p) + at_least(k + 1, m, p)) / 2.0;
    let tail_down = |p: f64| (tails(k, m, p).0 + tails(k + 1, m, p).0) / 2.0;
    ends::equal_tailed(data, level, tail_up, tail_down)
}
