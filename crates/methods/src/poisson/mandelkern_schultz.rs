//! The belt on the constrained estimator max(0, n - b): one-sided while the central region holds floor(b),
//! central above. It covers, and no deficit shortens the interval.
//!
//! The one-sided region runs from 0 to the least count whose cumulative probability reaches CL. The central
//! one is that of `classical`.
//!
//! Mandelkern and Schultz, arXiv:hep-ex/9910041.

use super::classical;
use crate::numerics::poisson::lower_mean;
use crate::{Error, Interval, Level};

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    let switch = classical::upper(b as u64, level)?;
    if n <= b as u64 {
        return Ok(Interval::cut(0.0, (switch - b).max(0.0)));
    }
    let one_sided = lower_mean(n, level.miss())?;
    let lower = if one_sided <= switch { one_sided } else { classical::lower(n, level)?.max(switch) };
    Ok(Interval::cut(lower - b, classical::upper(n, level)? - b))
}
