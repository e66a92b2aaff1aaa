//! The score interval: every p with (k - m p)^2 <= z^2 m p (1 - p). It covers well on average, but dips far
//! below the level where m p or m (1 - p) is under 1.
//!
//! Wilson, J. Amer. Statist. Assoc. 22 (1927) 209.

use super::{counts, ends, variance};
use crate::{Error, Interval, Level, Trials};

pub(crate) fn interval(data: Trials, level: Level) -> Result<Interval, Error> {
    let ((k, m), z) = (counts(data), level.two_sided());
    let upper = (k + z * z / 2.0 + z * (variance(data) + z * z / 4.0).sqrt()) / (m + z * z);
    // The product of the two roots gives the smaller one without cancellation.
    let lower = k * k / (m * (m + z * z) * upper);
    Ok(ends::bounded(data, lower, upper))
}
