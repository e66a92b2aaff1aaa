//! The likelihood-ratio interval with the asymptotic threshold.

use libm::hypot;

use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    let z = level.two_sided();
    Ok(Interval::cut(x - z, if x >= 0.0 { x + z } else { z * z / (hypot(x, z) - x) }))
}
