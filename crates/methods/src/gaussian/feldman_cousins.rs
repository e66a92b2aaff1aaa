//! Likelihood-ratio ordering. It covers exactly, and shrinks towards zero as x falls.
//!
//! At mu the belt runs up to mu + w, and down to mu - w or, if that is negative, to (mu^2 - w^2) / (2 mu).

use libm::hypot;

use crate::numerics::normal::{above, below};
use crate::numerics::solve::root;
use crate::{Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Interval {
    let (z, miss) = (level.two_sided(), level.miss());
    let lower = if x <= level.one_sided() || x >= 2.0 * z {
        x - z
    } else {
        let excess = |mu: f64| above(x - mu) + above((mu * mu + (x - mu) * (x - mu)) / (2.0 * mu)) - miss;
        root(excess, (x - z).max(0.0), (x - level.one_sided()).min(z))
    };
    if x >= 0.0 {
        return Interval::cut(lower, x + z);
    }
    // Solving for w keeps the relative precision of a tiny limit.
    let mu_for = |w: f64| w * w / (hypot(x, w) - x);
    let w = root(|w| above(w) + below(x - mu_for(w)) - miss, level.one_sided(), z);
    Interval::cut(0.0, mu_for(w))
}
