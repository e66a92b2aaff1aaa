//! The highest-density interval under a flat prior on mu >= 0. It does not promise coverage.
//!
//! It is x +- w with 2 Phi(w) - 1 = CL Phi(x), or the `cls` limit where that would reach below 0.
//!
//! Kraft, Burrows and Nousek, Astrophys. J. 374 (1991) 344.

use super::cls;
use crate::numerics::normal::{above, point_above};
use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    let half_width = point_above((level.miss() + level.cl() * above(x)) / 2.0);
    if x > half_width.max(0.0) {
        Ok(Interval::cut(x - half_width, x + half_width))
    } else {
        cls::interval(x, level)
    }
}
