//! The central interval, blind to the boundary. It covers exactly, and is empty below x = -z.

use crate::{Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Interval {
    Interval::cut(x - level.two_sided(), x + level.two_sided())
}
