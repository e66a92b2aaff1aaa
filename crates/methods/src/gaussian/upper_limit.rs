//! The classical one-sided limit. It covers exactly, and is empty below x = -delta.

use crate::{Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Interval {
    Interval::cut(0.0, x + level.one_sided())
}
