//! The CLs limit, which equals the flat-prior Bayesian one. It overcovers at small mu and is never empty.
//!
//! The limit solves Phi(x - mu) / Phi(x) = alpha.
//!
//! Read, J. Phys. G 28 (2002) 2693.

use libm::log;

use crate::numerics::normal::{below, mills, point_above};
use crate::numerics::solve::root_above;
use crate::{Error, Interval, Level};

pub(crate) fn interval(x: f64, level: Level) -> Result<Interval, Error> {
    if x > -6.0 {
        return Ok(Interval::cut(0.0, x + point_above(level.miss() * below(x))));
    }
    // Both tails may underflow, so each is taken relative to its density.
    let depth = -log(level.miss());
    let excess = |mu: f64| mu * (x - mu / 2.0) + log(mills(mu - x) / mills(-x)) + depth;
    Ok(Interval::cut(0.0, root_above(excess, 0.0, depth / -x)?))
}
