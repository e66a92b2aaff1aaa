//! The likelihood-ratio interval with the asymptotic threshold.
//!
//! It holds every mu with (x - mu)^2 - min(x, 0)^2 <= z^2.
//!
//! Wilks, Ann. Math. Statist. 9 (1938) 60.

use libm::hypot;

use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    let z = level.two_sided();
    Ok(Interval::cut(x - z, if x >= 0.0 { x + z } else { z * z / (hypot(x, z) - x) }))
}
