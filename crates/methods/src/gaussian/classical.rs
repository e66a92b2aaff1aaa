//! The central interval, blind to the boundary. It covers exactly, and is empty below x = -z.
//!
//! It is x +- z, cut to mu >= 0.
//!
//! Neyman, Phil. Trans. R. Soc. A 236 (1937) 333.

use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    Ok(Interval::cut(x - level.two_sided(), x + level.two_sided()))
}
