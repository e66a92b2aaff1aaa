//! Equal tails. It covers with room to spare, and a deficit can leave it empty.
//!
//! The ends solve P(N >= n | mu + b) = alpha / 2 and P(N <= n | mu + b) = alpha / 2.
//!
//! Garwood, Biometrika 28 (1936) 437.

use crate::numerics::poisson::{lower_mean, upper_mean};
use crate::{Error, Interval, Level};

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    let tail = level.miss() / 2.0;
    Ok(Interval::cut(lower_mean(n, tail)? - b, upper_mean(n, tail)? - b))
}
