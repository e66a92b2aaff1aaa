//! The classical one-sided limit. It covers exactly, and is empty below x = -delta.
//!
//! The limit is x + delta.
//!
//! Neyman, Phil. Trans. R. Soc. A 236 (1937) 333.

use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    Ok(Interval::cut(0.0, x + level.one_sided()))
}
