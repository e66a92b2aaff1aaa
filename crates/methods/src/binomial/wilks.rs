//! Every p with 2 k ln(k / (m p)) + 2 (m - k) ln((m - k) / (m (1 - p))) <= z^2. It undercovers when few trials
//! pass or few fail.
//!
//! Wilks, Ann. Math. Statist. 9 (1938) 60.

use super::{counts, ends};
use crate::numerics::poisson::deviance;
use crate::{Error, Interval, Level, Trials};

pub(crate) fn interval(data: Trials, level: Level) -> Result<Interval, Error> {
    let (k, m) = counts(data);
    let depth = level.two_sided() * level.two_sided() / 2.0;
    let slack = |p: f64| depth - deviance(k, m * p) - deviance(m - k, m * (1.0 - p));
    ends::around_the_estimate(data, depth, slack, slack)
}
