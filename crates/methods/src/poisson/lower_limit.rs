//! The classical one-sided lower limit, with no upper end. It covers.
//!
//! The limit solves P(N >= n | mu + b) = alpha.
//!
//! Neyman, Phil. Trans. R. Soc. A 236 (1937) 333.

use crate::numerics::poisson::lower_mean;
use crate::{Error, Interval, Level};

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    Ok(Interval::cut(lower_mean(n, level.miss())? - b, f64::INFINITY))
}
