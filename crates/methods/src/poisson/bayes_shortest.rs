//! The highest-density interval under a flat prior on mu >= 0. It does not promise coverage.
//!
//! The posterior is P(n | mu + b) / P(N <= n | b). The ends enclose CL of it, and have equal density unless
//! the lower one is 0.
//!
//! Kraft, Burrows and Nousek, Astrophys. J. 374 (1991) 344.

use libm::expm1;

use super::cls;
use crate::numerics::poisson::{at_least, at_most, deviance, tails};
use crate::numerics::solve::root_above;
use crate::{Error, Interval, Level};

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    let count = n as f64;
    let limit = cls::upper(n, b, level)?;
    if count <= b || deviance(count, b) <= deviance(count, b + limit) {
        return Ok(Interval::cut(0.0, limit));
    }
    // Two total means in the ratio e^t have the same density exactly when they are these.
    let ends =
        |t: f64| if t == 0.0 { (count, count) } else { (count * t / expm1(t), -count * t / expm1(-t)) };
    let (posterior_mass, below_boundary) = tails(n, b);
    let allowed = level.miss() * posterior_mass + below_boundary;
    let excess = |t: f64| {
        let (lower, upper) = ends(t);
        libm::log((at_least(n + 1, lower) + at_most(n, upper)) / allowed)
    };
    let (lower, upper) = ends(root_above(excess, 0.0, 2.4 * level.two_sided() / count.sqrt())?);
    Ok(Interval::cut(lower - b, upper - b))
}
