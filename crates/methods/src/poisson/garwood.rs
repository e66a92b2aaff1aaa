//! Equal tails. It covers with room to spare, and a deficit can leave it empty.

use crate::numerics::poisson::{lower_mean, upper_mean};
use crate::{Error, Interval, Level};

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    let tail = level.miss() / 2.0;
    Ok(Interval::cut(lower_mean(n, tail)? - b, upper_mean(n, tail)? - b))
}
