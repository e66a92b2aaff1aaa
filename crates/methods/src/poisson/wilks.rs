//! The likelihood-ratio interval with the asymptotic threshold. It undercovers at small counts.
//!
//! It holds every mu with 2 ln(P(n | max(n, b)) / P(n | mu + b)) <= z^2.
//!
//! Wilks, Ann. Math. Statist. 9 (1938) 60.

use libm::log1p;

use crate::numerics::poisson::deviance;
use crate::numerics::solve::{root, root_above};
use crate::{Error, Interval, Level};

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    let (count, z) = (n as f64, level.two_sided());
    let best = (count - b).max(0.0);
    let slack = |mu: f64| {
        let lost = match n {
            0 => mu,
            _ if count < b => mu - count * log1p(mu / b),
            _ => deviance(count, mu + b),
        };
        z * z / 2.0 - lost
    };
    let lower = if slack(0.0) >= 0.0 { 0.0 } else { root(slack, 0.0, best)? };
    Ok(Interval::cut(lower, root_above(slack, best, z * count.sqrt() + z * z)?))
}
