//! An upper limit below 3 sigma and a central interval above: the textbook way to lose coverage.
//!
//! It is [0, max(x, 0) + delta] below x = 3, and x +- z from there up.
//!
//! Feldman and Cousins, Phys. Rev. D 57 (1998) 3873.

use super::{classical, upper_limit};
use crate::{Error, Interval, Level};

const DISCOVERY: f64 = 3.0;

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    if x < DISCOVERY { upper_limit::interval(x.max(0.0), level) } else { classical::interval(x, level) }
}
