//! Equal tails: the ends solve P(K >= k) = alpha / 2 and P(K <= k) = alpha / 2. It covers with room to spare;
//! `blaker` covers too, and is never longer.
//!
//! Clopper and Pearson, Biometrika 26 (1934) 404.

use super::{at_least, at_most, counts, ends};
use crate::{Error, Interval, Level, Trials};

pub(crate) fn interval(data: Trials, level: Level) -> Result<Interval, Error> {
    let Trials { passed, trials } = data;
    ends::equal_tailed(data, level, |p| at_least(passed, trials, p), |p| at_most(passed, trials, p))
}

/// Whether the interval holds `p`, from the one tail that can reject it.
pub(crate) fn accepts(data: Trials, p: f64, level: Level) -> bool {
    let (k, m) = counts(data);
    let tail = if p * m < k { at_least } else { at_most };
    tail(data.passed, data.trials, p) >= level.miss() / 2.0
}
