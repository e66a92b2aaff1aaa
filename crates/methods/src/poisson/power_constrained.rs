//! The one-sided limit, raised to a low quantile of the limits expected with no signal. It covers.
//!
//! The limit solves P(N <= max(n, q) | mu + b) = alpha, where q is the 0.16 quantile of the background count.
//!
//! Cowan, Cranmer, Gross and Vitells, arXiv:1105.3166.

use super::upper_limit;
use crate::gaussian::power_constrained::MINIMUM_POWER;
use crate::numerics::poisson::quantile;
use crate::{Error, Interval, Level};

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    upper_limit::interval(n.max(quantile(MINIMUM_POWER, b)), b, level)
}
