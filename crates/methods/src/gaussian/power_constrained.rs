//! The one-sided limit, raised to a low quantile of the limits expected with no signal. It covers.
//!
//! The limit is max(x, Phi^-1(0.16)) + delta.
//!
//! Cowan, Cranmer, Gross and Vitells, arXiv:1105.3166.

use super::upper_limit;
use crate::numerics::normal::point_above;
use crate::{Error, Interval, Level};

/// The quantile chosen by Cowan, Cranmer, Gross and Vitells.
pub(crate) const MINIMUM_POWER: f64 = 0.16;

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    upper_limit::interval(x.max(-point_above(MINIMUM_POWER)), level)
}
