//! The classical one-sided limit. It covers, and a deficit can leave it empty; `cls` never is.
//!
//! The limit solves P(N <= n | mu + b) = alpha.
//!
//! Neyman, Phil. Trans. R. Soc. A 236 (1937) 333.

use crate::numerics::poisson::upper_mean;
use crate::{Error, Interval, Level};

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    Ok(Interval::cut(0.0, upper_mean(n, level.miss())? - b))
}
