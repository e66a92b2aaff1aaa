//! Equal tails of the posterior under Jeffreys' prior, Beta(k + 1/2, m - k + 1/2). It dips below the level
//! close to each boundary.
//!
//! Brown, Cai and DasGupta, Statist. Sci. 16 (2001) 101.

use super::{counts, ends};
use crate::numerics::beta;
use crate::{Error, Interval, Level, Trials};

pub(crate) fn interval(data: Trials, level: Level) -> Result<Interval, Error> {
    let (k, m) = counts(data);
    let posterior = |p: f64| beta::tails(k + 0.5, m - k + 0.5, p);
    ends::equal_tailed(data, level, |p| posterior(p).0, |p| posterior(p).1)
}
