//! The belt on the constrained estimator max(0, x). It covers exactly, and is never shorter than z.

use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    let z = level.two_sided();
    Ok(Interval::cut((x - level.one_sided()).min(z).max(x - z), x.max(0.0) + z))
}
