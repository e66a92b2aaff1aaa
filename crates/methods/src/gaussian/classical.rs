//! The central interval, blind to the boundary. It covers exactly, and is empty below x = -z.

use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    Ok(Interval::cut(x - level.two_sided(), x + level.two_sided()))
}
