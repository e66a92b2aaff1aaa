//! The CLs limit with both tails averaged over the uncertainties, as at LEP and the Tevatron. It does not
//! promise coverage.
//!
//! The limit solves <P(N <= n | e mu + b)> / <P(N <= n | b)> = alpha, where each mean is over the flat-prior
//! posteriors of b and e.
//!
//! Junk, Nucl. Instrum. Meth. A 434 (1999) 435; Read, J. Phys. G 28 (2002) 2693.

use libm::log;

use crate::mixture::count_law::{CountLaw, typical_efficiency};
use crate::numerics::solve::try_root_above;
use crate::poisson::cls;
use crate::{Background, Efficiency, Error, Interval, Level};

/// The largest `n` and `b`. With the next two, it keeps the laws that are summed to some tens of megabytes.
pub(crate) const MAX_COUNT: u64 = 1_000_000;
const MAX_BACKGROUND_ERROR: f64 = 100_000.0;
const MAX_SIGNAL_COUNT: f64 = 5_000_000.0;

pub(crate) fn interval(
    n: u64,
    background: Background,
    efficiency: Efficiency,
    level: Level,
) -> Result<Interval, Error> {
    if let (Background::Known(b), Efficiency::Known(e)) = (background, efficiency) {
        return Ok(cls::interval(n, b, level)?.map(|end| end / e));
    }
    super::require_background_error(background, MAX_BACKGROUND_ERROR)?;
    // Given that the background count is at most n. On a scale of their own, these cannot underflow.
    let weights = CountLaw::background(background).relative(n as usize);
    let allowed = weights.iter().sum::<f64>() * level.miss();
    let slack = |mu: f64| -> Result<f64, Error> {
        let (under, _) = CountLaw::signal(mu, efficiency, MAX_SIGNAL_COUNT)?.tails();
        let signal_at_most = |count: usize| under[(count + 1).min(under.len() - 1)];
        let splits = weights.iter().enumerate().map(|(j, weight)| weight * signal_at_most(n as usize - j));
        Ok(log(splits.sum::<f64>() / allowed))
    };
    let excess = (n as f64 - background.estimate()).max(0.0);
    let step = (excess + super::rough_margin(n, background, level)) / typical_efficiency(efficiency);
    Ok(Interval::cut(0.0, try_root_above(slack, 0.0, step)?))
}
