//! The classical one-sided lower limit, x - delta, with no upper end. It covers exactly.
//!
//! Neyman, Phil. Trans. R. Soc. A 236 (1937) 333.

use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    Ok(Interval::cut(x - level.one_sided(), f64::INFINITY))
}
