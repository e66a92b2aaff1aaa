//! Likelihood-ratio ordering. It covers exactly, and shrinks towards zero as x falls.
//!
//! At mu the belt runs up to mu + w, and down to mu - w or, if that is negative, to (mu^2 - w^2) / (2 mu).
//!
//! Feldman and Cousins, Phys. Rev. D 57 (1998) 3873.

use libm::hypot;

use crate::numerics::normal::{above, below};
use crate::numerics::solve::{NoRoot, root};
use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    let (z, miss) = (level.two_sided(), level.miss());
    // Next to x = 0, delta and 2 z the brackets are tight. A tail's rounding grows as its point squared.
    let on_an_end = |ends: NoRoot| ends.end_within(8.0 * f64::EPSILON * (1.0 + z * z) * miss);
    let lower = if x <= level.one_sided() || x >= 2.0 * z {
        x - z
    } else {
        let low_tail =
            |mu: f64| if mu > 0.0 { above((mu * mu + (x - mu) * (x - mu)) / (2.0 * mu)) } else { 0.0 };
        let excess = |mu: f64| above(x - mu) + low_tail(mu) - miss;
        root(excess, (x - z).max(0.0), (x - level.one_sided()).min(z)).or_else(on_an_end)?
    };
    if x >= 0.0 {
        return Ok(Interval::cut(lower, x + z));
    }
    // Solving for w keeps the relative precision of a tiny limit.
    let mu_for = |w: f64| w * w / (hypot(x, w) - x);
    let w = root(|w| above(w) + below(x - mu_for(w)) - miss, level.one_sided(), z).or_else(on_an_end)?;
    Ok(Interval::cut(0.0, mu_for(w)))
}
