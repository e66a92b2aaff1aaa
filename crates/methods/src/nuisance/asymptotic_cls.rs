//! The CLs limit from the asymptotic laws of the profile likelihood ratio, as pyhf and Combine give it for
//! one bin. It does not promise coverage.
//!
//! Let q be -2 ln of that ratio above the best mu, and 0 below it. Let A be the same on the Asimov data, which
//! are the measurements expected at the best fit without signal. The limit solves
//! Phi(-s - sqrt A) / Phi(-s) = alpha, with s = sqrt q - sqrt A for q <= A, and (q - A) / (2 sqrt A) above.
//!
//! Cowan, Cranmer, Gross and Vitells, Eur. Phys. J. C 71 (2011) 1554, equations 16 and 65.

use libm::log;

use super::profile::{Constraint, physical};
use crate::numerics::normal::{above, mills};
use crate::numerics::poisson::deviance;
use crate::numerics::solve::{NoRoot, root, try_root_above};
use crate::{Background, Efficiency, Error, Interval, Level};

/// The observed measurements, or the Asimov ones.
struct Measurements {
    n: f64,
    background: Constraint,
    efficiency: Efficiency,
}

impl Measurements {
    /// Minus the log-likelihood at a signal count.
    fn cost_at(&self, s: f64) -> f64 {
        physical(self.n, self.background, s).cost
    }

    /// Minus the log-likelihood at the best background and efficiency, for a mu above the best fit.
    fn cost(&self, mu: f64) -> Result<f64, NoRoot> {
        let estimate = self.efficiency.estimate();
        // Half the derivative of -2 ln L in e, from the count. It draws the efficiency below its estimate.
        let pull = |e: f64| mu * physical(self.n, self.background, e * mu).slope;
        let best_of = |slope: &dyn Fn(f64) -> f64| match (slope(0.0) >= 0.0, slope(estimate) <= 0.0) {
            (true, _) => Ok(0.0),
            (_, true) => Ok(estimate),
            _ => root(slope, 0.0, estimate),
        };
        let (e, cost_of_e) = match self.efficiency {
            Efficiency::Known(e) => (e, 0.0),
            Efficiency::Binomial { passed, trials } => {
                let (passed, failed) = (passed as f64, (trials - passed) as f64);
                let from_failures = |e: f64| if failed == 0.0 { 0.0 } else { failed / (1.0 - e) };
                let e = best_of(&|e| pull(e) - passed / e + from_failures(e))?;
                (e, deviance(passed, trials as f64 * e) + deviance(failed, trials as f64 * (1.0 - e)))
            }
            Efficiency::Gaussian { sigma, .. } => {
                let e = best_of(&|e| pull(e) + (e - estimate) / (sigma * sigma))?;
                (e, ((e - estimate) / sigma) * ((e - estimate) / sigma) / 2.0)
            }
        };
        Ok(self.cost_at(e * mu) + cost_of_e)
    }
}

/// ln CLs, given the statistic `q` and its value on the Asimov data.
fn ln_cls(q: f64, asimov_q: f64) -> f64 {
    let separation = asimov_q.max(f64::MIN_POSITIVE).sqrt();
    if q <= asimov_q {
        return log(above(q.sqrt()) / above(q.sqrt() - separation));
    }
    // Both tails may underflow, so each is taken relative to its density.
    let s = (q - asimov_q) / (2.0 * separation);
    log(mills(s + separation) / mills(s)) - q / 2.0
}

pub(crate) fn interval(
    n: u64,
    background: Background,
    efficiency: Efficiency,
    level: Level,
) -> Result<Interval, Error> {
    let no_limit = Ok(Interval::cut(0.0, f64::INFINITY));
    if efficiency.estimate() == 0.0 {
        return no_limit;
    }
    let observed = Measurements { n: n as f64, background: background.into(), efficiency };
    let b = physical(observed.n, background, 0.0).b;
    let expected = match background {
        Background::Known(_) => Constraint::Known(b),
        Background::Sideband { tau, .. } => Constraint::Sideband { count: tau * b, tau },
        Background::Gaussian { sigma, .. } => Constraint::Gaussian { estimate: b, sigma },
    };
    let asimov = Measurements { n: b, background: expected, efficiency };

    let best_signal = (observed.n - background.estimate()).max(0.0);
    let best_cost = if best_signal > 0.0 { 0.0 } else { observed.cost_at(0.0) };
    let slack = |cost: f64, asimov_cost: f64| {
        ln_cls(2.0 * (cost - best_cost).max(0.0), 2.0 * asimov_cost.max(0.0)) - log(level.miss())
    };
    if let Efficiency::Gaussian { estimate, sigma } = efficiency {
        // However large mu is, an efficiency near 0 explains the data at this cost.
        let cost_of_zero = (estimate / sigma) * (estimate / sigma) / 2.0;
        if slack(best_cost + cost_of_zero, cost_of_zero) >= 0.0 {
            return no_limit;
        }
    }
    let best_mu = best_signal / efficiency.estimate();
    let slack_at = |mu: f64| -> Result<f64, NoRoot> {
        let cost = if mu > best_mu { observed.cost(mu)? } else { best_cost };
        Ok(slack(cost, if mu > 0.0 { asimov.cost(mu)? } else { 0.0 }))
    };
    let step = super::rough_margin(n, background, level) / efficiency.estimate();
    Ok(Interval::cut(0.0, try_root_above(slack_at, best_mu, step)?))
}
