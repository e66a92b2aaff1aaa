//! The likelihood-ratio interval with the asymptotic threshold.

use libm::hypot;

use crate::{Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Interval {
    let z = level.two_sided();
    Interval::cut(x - z, if x >= 0.0 { x + z } else { z * z / (hypot(x, z) - x) })
}
