//! The textbook interval, k / m +- z sqrt(k (m - k) / m^3). It is a single point at k = 0 and k = m, so its
//! coverage tends to 0 at each boundary. `wilson` is as simple and far better.
//!
//! Brown, Cai and DasGupta, Statist. Sci. 16 (2001) 101.

use super::{counts, ends};
use crate::{Error, Interval, Level, Trials};

/// The ends for `k` of `m`, which need not be whole.
pub(super) fn uncut(k: f64, m: f64, level: Level) -> (f64, f64) {
    let half_width = level.two_sided() * (k * (m - k) / m).sqrt();
    ((k - half_width) / m, (k + half_width) / m)
}

pub(crate) fn interval(data: Trials, level: Level) -> Result<Interval, Error> {
    let (k, m) = counts(data);
    let (lower, upper) = uncut(k, m, level);
    Ok(ends::bounded(data, lower, upper))
}
