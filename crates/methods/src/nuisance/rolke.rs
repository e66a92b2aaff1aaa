//! The profile likelihood with the asymptotic threshold, under the conventions of Rolke, Lopez and Conrad.
//! It does not promise coverage.
//!
//! It holds every mu at which -2 ln L, minimised over b and e, is within z^2 of its least value.
//!
//! An end is where the line `s = e mu` touches the region of allowed (s, e). At a touching point the
//! efficiency follows from the signal count `s` in closed form, so each end takes one root in `s`.
//!
//! Rolke, Lopez and Conrad, Nucl. Instrum. Meth. A 551 (2005) 493.

use libm::exp;

use super::profile::{Profiled, positive_root, unconstrained};
use crate::numerics::poisson::deviance;
use crate::numerics::solve::{NoRoot, first_true, root_above, root_from};
use crate::{Background, Count, Efficiency, Error, Interval, Level};

/// Roots stop at this share of the signal count, far inside the promised 1e-9.
const TOLERANCE: f64 = 1e-14;

/// Where the likelihood is measured from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// Its maximum over mu >= 0.
    Bounded,
    /// Its maximum over all mu.
    Unbounded,
}

struct Likelihood {
    n: f64,
    background: Background,
    efficiency: Efficiency,
    /// The physical signal count that fits best, and what it costs.
    best: f64,
    best_cost: f64,
    /// The highest cost that is accepted.
    threshold: f64,
}

impl Likelihood {
    fn new(n: u64, background: Background, efficiency: Efficiency, level: Level, form: Form) -> Self {
        let n = n as f64;
        let estimate = if let Background::Gaussian { estimate, .. } = background {
            estimate
        } else {
            background.estimate()
        };
        let best_cost = if n < estimate { unconstrained(n, background, 0.0).cost } else { 0.0 };
        let baseline = if form == Form::Bounded { best_cost } else { 0.0 };
        let threshold = level.two_sided() * level.two_sided() / 2.0 + baseline;
        Self { n, background, efficiency, best: (n - estimate).max(0.0), best_cost, threshold }
    }

    fn profiled(&self, s: f64) -> Profiled {
        unconstrained(self.n, self.background, s)
    }

    /// The efficiency at which `s` is the best signal count for its mu, and the total cost there.
    fn touching(&self, s: f64) -> (f64, f64) {
        let at = self.profiled(s);
        let pull = if s == 0.0 { 0.0 } else { s * at.slope };
        let (e, cost) = match self.efficiency {
            Efficiency::Known(e) => (e, 0.0),
            Efficiency::Binomial { passed, trials } => {
                let (z, m) = (passed as f64, trials as f64);
                if pull > 0.0 && pull >= z {
                    return (0.0, f64::INFINITY);
                }
                let e = (z - pull) / (m - pull);
                (e, deviance(z, m * e) + deviance(m - z, m * (m - z) / (m - pull)))
            }
            Efficiency::Gaussian { estimate, sigma } if estimate > 0.0 => {
                let e = (estimate + (estimate * estimate - 4.0 * sigma * sigma * pull).max(0.0).sqrt()) / 2.0;
                (e, (sigma * pull / e) * (sigma * pull / e) / 2.0)
            }
            Efficiency::Gaussian { estimate, sigma } => {
                let e = positive_root(estimate, -sigma * sigma * pull.min(0.0));
                (e, e * (e - 2.0 * estimate) / (2.0 * sigma * sigma))
            }
        };
        (e, at.cost + cost)
    }

    /// Positive inside the interval. The square root makes it nearly straight, which halves the root's steps.
    fn slack(&self, s: f64) -> f64 {
        (self.threshold - self.best_cost).sqrt() - (self.touching(s).1 - self.best_cost).max(0.0).sqrt()
    }

    fn slack_at_best(&self) -> (f64, f64) {
        (self.best, (self.threshold - self.best_cost).sqrt())
    }

    fn lower(&self) -> Result<f64, NoRoot> {
        let at_zero = self.slack(0.0);
        if self.best == 0.0 || at_zero >= 0.0 {
            return Ok(0.0);
        }
        let s = root_from(|s| self.slack(s), (0.0, at_zero), self.slack_at_best(), 0.0)?;
        Ok(s / self.touching(s).0)
    }

    /// The upper limit, or 0 if even mu = 0 is rejected for a deficit.
    fn upper(&self) -> Result<f64, NoRoot> {
        let room = 2.0 * (self.threshold - self.best_cost);
        if room <= 0.0 {
            return Ok(0.0);
        }
        let step = (room * (self.n + 1.0)).sqrt() + room;
        match self.efficiency {
            Efficiency::Binomial { passed: 0, .. } => return Ok(f64::INFINITY),
            Efficiency::Gaussian { estimate, sigma } if estimate <= sigma * room.sqrt() => {
                return Ok(f64::INFINITY);
            }
            Efficiency::Gaussian { estimate, sigma } if estimate < 2.0 * sigma * room.sqrt() => {
                // Below half its estimate the efficiency is two-valued in s, so walk along the region's edge.
                let drop = |at: &Profiled| (2.0 * (self.threshold - at.cost)).max(0.0).sqrt();
                let tangency = |s: f64| {
                    let at = self.profiled(s);
                    (estimate - sigma * drop(&at)) * drop(&at) - sigma * s * at.slope
                };
                let s = root_above(tangency, self.best, step)?;
                return Ok(s / (estimate - sigma * drop(&self.profiled(s))));
            }
            _ => {}
        }
        let (mut near, mut far) = (self.slack_at_best(), (self.best + step, self.slack(self.best + step)));
        while far.1 > 0.0 {
            let s = 2.0 * far.0 - self.best;
            (near, far) = (far, (s, self.slack(s)));
        }
        let s = root_from(|s| self.slack(s), near, far, TOLERANCE * near.0)?;
        Ok(match self.efficiency {
            // When every trial passed, the efficiency leaves 1 at a single s, and takes what cost remains.
            Efficiency::Binomial { passed, trials } if passed == trials => {
                s * exp((self.threshold - self.profiled(s).cost).max(0.0) / trials as f64)
            }
            _ => s / self.touching(s).0,
        })
    }
}

/// How the paper arrives at an interval.
enum Rule {
    /// For n = 0 it extends the line through the upper limits for one and two events, to this value.
    Extrapolated(f64),
    /// Otherwise it profiles this count: n, or more where the unbounded limit would be negative.
    Profiled(u64),
}

fn rule(n: u64, form: Form, likelihood: impl Fn(u64) -> Likelihood) -> Result<Rule, NoRoot> {
    if n == 0 {
        let (one, two) = (likelihood(1).upper()?, likelihood(2).upper()?);
        let upper = if one.max(two).is_infinite() { f64::INFINITY } else { 2.0 * one - two };
        if form == Form::Bounded || upper > 0.0 {
            return Ok(Rule::Extrapolated(upper.max(0.0)));
        }
    }
    Ok(Rule::Profiled(first_true(n.max(1), n, |n| likelihood(n).best_cost < likelihood(n).threshold)))
}

pub(crate) fn interval(
    n: u64,
    background: Background,
    efficiency: Efficiency,
    level: Level,
    form: Form,
) -> Result<Interval, Error> {
    let likelihood = |n: u64| Likelihood::new(n, background, efficiency, level, form);
    Ok(match rule(n, form, likelihood)? {
        Rule::Extrapolated(upper) => Interval::cut(0.0, upper),
        Rule::Profiled(count) => {
            let likelihood = likelihood(count);
            Interval::cut(likelihood.lower()?, likelihood.upper()?)
        }
    })
}

/// Says where one of the paper's rules, and not the likelihood of the data, has set a misleading limit.
pub(crate) fn warning(count: &Count, level: Level, form: Form) -> Option<String> {
    let likelihood =
        |n: u64, form: Form| Likelihood::new(n, count.total_background(), count.efficiency, level, form);
    let profile_limit = || {
        Some(match likelihood(0, Form::Bounded).upper().ok()? / count.measurements as f64 {
            f64::INFINITY => "no upper limit".to_string(),
            limit if (1.0..1e6).contains(&limit) => format!("an upper limit of {limit:.2}"),
            limit if (0.01..1.0).contains(&limit) => format!("an upper limit of {limit:.4}"),
            limit => format!("an upper limit of {limit:.2e}"),
        })
    };
    let uncertain_efficiency = !matches!(count.efficiency, Efficiency::Known(_));
    match rule(count.n, form, |n| likelihood(n, form)).ok()? {
        // Without an upper end, the rule and the likelihood agree.
        Rule::Extrapolated(f64::INFINITY) => None,
        _ if count.n == 0 && uncertain_efficiency => Some(format!(
            "follows ROOT's rule for n = 0, whose limit can tighten as the efficiency gets less certain; \
             the profile likelihood gives {}",
            profile_limit()?
        )),
        Rule::Extrapolated(0.0) => Some(format!(
            "follows ROOT's rule for n = 0, whose limit falls to 0 here; the profile likelihood gives {}",
            profile_limit()?
        )),
        Rule::Profiled(used) if used > count.n => Some(
            "has no positive limit for so deep a deficit, so by ROOT's rule it gives the interval of the \
             least count that has one; `rolke` uses the observed count"
                .into(),
        ),
        _ => None,
    }
}
