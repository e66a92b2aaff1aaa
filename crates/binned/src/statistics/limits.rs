//! Whole intervals and expected limits: the values of mu at which a test's answer changes.

use libm::log;
use methods::numerics::solve::{root_above, try_root_from};
use methods::{Interval, Level};

use super::profile::Care;
use super::{Analysis, Asymptotic};
use crate::{Failure, TIE};

/// The fluctuations of the background, in sigmas, at which [`Analysis::expected_limits`] are given.
pub const BAND_SIGMAS: [f64; 5] = [-2.0, -1.0, 0.0, 1.0, 2.0];
/// If mu is still accepted at this many times its statistical error, the data set no upper limit.
const FARTHEST: f64 = 1e12;
/// How often an end is sought again because a lower minimum turned up at it.
const MOST_REPEATS: usize = 8;

/// Grows about in proportion to mu as a p-value falls, which suits the root finder.
fn height(p_value: f64) -> f64 {
    (-2.0 * log(p_value.min(1.0))).abs().sqrt()
}

/// The root of A at the upper limit of data that lie `sigmas` above the background.
fn expected_root_of_asimov(test: Asymptotic, level: Level, sigmas: f64) -> Result<f64, Failure> {
    let excess = |root: f64| {
        let statistic =
            if sigmas >= 0.0 { (root - sigmas) * (root - sigmas) } else { root * (root - 2.0 * sigmas) };
        test.p_value(statistic, root * root) - level.miss()
    };
    Ok(root_above(excess, sigmas.max(0.0), 1.0)?)
}

/// Positive where mu is accepted, and negative where it is not.
type Margin<'a, 'm> = &'a dyn Fn(&mut Analysis<'m>, f64) -> Result<f64, Failure>;

impl<'m> Analysis<'m> {
    /// The values of mu around the estimate that `test` accepts. No bound on mu cuts it short.
    pub fn interval(&mut self, test: Asymptotic, level: Level) -> Result<Interval, Failure> {
        let critical = height(level.miss());
        let margin = |analysis: &mut Self, mu: f64| Ok(critical - height(analysis.p_value(test, mu)?));
        let upper = self.confirmed(&margin, |analysis| {
            let mu_hat = analysis.mu_hat()?;
            analysis.crossing_above(&margin, mu_hat, critical * analysis.model().mu_scale())
        })?;
        let lower = match test == Asymptotic::Cls || self.accepts(test, 0.0, level)? {
            true => 0.0,
            false => self.confirmed(&margin, |analysis| {
                let mu_hat = analysis.mu_hat()?;
                let ends = [(0.0, margin(analysis, 0.0)?), (mu_hat, margin(analysis, mu_hat)?)];
                analysis.crossing_between(&margin, ends[0], ends[1])
            })?,
        };
        Interval::new(lower, upper).map_err(|_| Failure::NoEnd)
    }

    /// The upper limits that are expected without signal, at each of [`BAND_SIGMAS`]. The third is the median.
    pub fn expected_limits(&mut self, test: Asymptotic, level: Level) -> Result<[f64; 5], Failure> {
        let mut limits = [f64::INFINITY; 5];
        let (mut last_limit, mut last_root, mut error) = (0.0, 0.0, self.model().mu_scale());
        for (limit, sigmas) in limits.iter_mut().zip(BAND_SIGMAS) {
            let root = expected_root_of_asimov(test, level, sigmas)?;
            let margin = |analysis: &mut Self, mu: f64| Ok(root - analysis.asimov_t(mu)?.sqrt());
            let step = (root - last_root) * error;
            *limit =
                self.confirmed(&margin, |analysis| analysis.crossing_above(&margin, last_limit, step))?;
            if limit.is_infinite() {
                break;
            }
            (last_limit, last_root, error) = (*limit, root, error.max(*limit / root));
        }
        Ok(limits)
    }

    /// Finds a crossing with one start for each fit, and tries the seeded starts only there.
    fn confirmed(
        &mut self,
        margin: Margin<'_, 'm>,
        find: impl Fn(&mut Self) -> Result<f64, Failure>,
    ) -> Result<f64, Failure> {
        if self.settings().restarts == 0 {
            return find(self);
        }
        for _ in 0..MOST_REPEATS {
            self.care = Care::OneStart;
            let found = find(self);
            self.care = Care::Search;
            let mu = found?;
            if mu.is_infinite() || margin(self, mu)?.abs() < TIE {
                return Ok(mu);
            }
            self.drop_unsearched();
        }
        find(self)
    }

    /// The first crossing that steps upwards from an accepted mu meet.
    fn crossing_above(&mut self, margin: Margin<'_, 'm>, from: f64, first_step: f64) -> Result<f64, Failure> {
        /// A step aims this far past where a straight line would cross.
        const OVERSHOOT: f64 = 1.1;
        const LEAST_STEP: f64 = 1e-6;
        let (mut near, mut step) = ((from, margin(self, from)?), first_step.max(1e-6 * from));
        while near.0 < from + FARTHEST * self.model().mu_scale() {
            let far = match margin(self, near.0 + step) {
                // A signal that is negative in a bin makes large mu impossible, and the crossing comes before those.
                Err(Failure::NegativeYield) if step > LEAST_STEP * (near.0 + first_step) => {
                    step /= 2.0;
                    continue;
                }
                found => (near.0 + step, found?),
            };
            if far.1 <= 0.0 {
                return self.crossing_between(margin, near, far);
            }
            let straight =
                if far.1 < near.1 { OVERSHOOT * step * far.1 / (near.1 - far.1) } else { f64::INFINITY };
            let covered = far.0 - from;
            (near, step) = (far, straight.max(0.02 * covered).min(3.0 * covered));
        }
        Ok(f64::INFINITY)
    }

    fn crossing_between(
        &mut self,
        margin: Margin<'_, 'm>,
        low: (f64, f64),
        high: (f64, f64),
    ) -> Result<f64, Failure> {
        // The fits cannot place a crossing more finely than their own tolerance.
        let tolerance = self.settings().tolerance.max(1e-8) * high.0.min(10.0 * (high.0 - low.0));
        try_root_from(|mu| margin(self, mu), low, high, tolerance)
    }
}
