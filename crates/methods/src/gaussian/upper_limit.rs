//! The classical one-sided limit. It covers exactly, and is empty below x = -delta.

use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    Ok(Interval::cut(0.0, x + level.one_sided()))
}
