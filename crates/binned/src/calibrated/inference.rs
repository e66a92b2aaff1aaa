//! Intervals and expected limits with their Monte Carlo errors, from as many toys as those errors call for.

use libm::hypot;
use methods::Level;
use methods::numerics::normal::below;

use super::budget::{Budget, Estimate, LEAST_IN_TAIL};
use super::calibrator::roles;
use super::margin::{Margin, SHIFTS, Shift};
use super::search::{Crossing, Search, Side, Start};
use super::toys::{Drawn, Ensemble, Observed, Role, Spent, Workers};
use super::{Calibrated, MAX_CALIBRATION_TOYS};
use crate::error::Error;
use crate::{Analysis, Asymptotic, BAND_SIGMAS};

/// The search for a precision gives up at so many toys for each mu, unless the level needs more.
const MOST_BY_DEFAULT: u32 = 1_000_000;
/// An error may pass its goal by this factor, since it is itself only an estimate.
const NEAR_ENOUGH: f64 = 1.25;
/// A lower end near 0 is wanted no more finely than one at this share of the upper end.
const LEAST_SHARE_OF_UPPER: f64 = 0.2;
/// A jump in the p-value is placed to this share of its mu.
const RESOLUTION: f64 = 0.002;
/// About so many values of mu get all the toys of a round.
const VALUES_PER_ROUND: u64 = 7;

/// Whose limit is sought.
#[derive(Debug, Clone, Copy)]
enum Subject {
    Data,
    /// Data without signal whose limit is at this quantile.
    Expected(f64),
}

/// One end that is sought.
#[derive(Debug, Clone, Copy)]
struct Goal {
    subject: Subject,
    level: Level,
    budget: Budget,
    /// The precision is relative to the end, or to this if it is larger.
    least_scale: f64,
}

/// Answers questions about one data set by one calibrated test.
///
/// The answers depend on the seed, and not on how the [`Workers`] share out the toys.
#[derive(Debug)]
pub struct Inference<'a, 'm, W> {
    pub(super) analysis: &'a mut Analysis<'m>,
    pub(super) workers: W,
    pub(super) test: Calibrated,
    pub(super) seed: u64,
    pub(super) spent: Spent,
}

impl<'a, 'm, W: Workers> Inference<'a, 'm, W> {
    /// The questions are about the data that `analysis` holds.
    pub fn new(analysis: &'a mut Analysis<'m>, test: Calibrated, seed: u64, workers: W) -> Self {
        Self { analysis, workers, test, seed, spent: Spent::default() }
    }

    /// The toys that all answers so far took.
    pub fn spent(&self) -> Spent {
        self.spent
    }

    /// The lowest and the highest mu that are accepted.
    pub fn interval(&mut self, level: Level, budget: Budget) -> Result<[Estimate; 2], W::Error> {
        let upper = self.upper_limit(level, budget)?;
        if self.test == Calibrated::Cls {
            return Ok([Estimate { value: 0.0, error: 0.0, toys: 0, falls_short: false }, upper]);
        }
        let length = if upper.value.is_finite() { upper.value } else { self.analysis.mu_hat()? };
        let goal = Goal { subject: Subject::Data, level, budget, least_scale: LEAST_SHARE_OF_UPPER * length };
        let start = Start::new(self.analysis, self.test, level, Side::Lower)?;
        Ok([self.end(goal, start, self.first_toys(level, budget)?)?, upper])
    }

    /// The highest mu that is accepted.
    pub fn upper_limit(&mut self, level: Level, budget: Budget) -> Result<Estimate, W::Error> {
        let toys = self.first_toys(level, budget)?;
        let start = Start::new(self.analysis, self.test, level, Side::Upper)?;
        self.end(Goal { subject: Subject::Data, level, budget, least_scale: 0.0 }, start, toys)
    }

    /// The upper limits that are expected without signal, at each of [`BAND_SIGMAS`].
    ///
    /// Each is the limit of data whose statistic is at that quantile of toys without signal. A precision applies
    /// to the median, and the bands get as many toys as it took.
    pub fn expected_limits(&mut self, level: Level, budget: Budget) -> Result<[Estimate; 5], W::Error> {
        const MEDIAN: usize = 2;
        let formula = self.test.asymptotic().unwrap_or(Asymptotic::Cls);
        let (guesses, scale) =
            (self.analysis.expected_limits(formula, level).ok(), self.analysis.model().mu_scale());
        let toys = self.first_toys(level, budget)?;
        let mut limit = |band: usize, budget: Budget, toys: u32| {
            let goal = Goal {
                subject: Subject::Expected(below(BAND_SIGMAS[band])),
                level,
                budget,
                least_scale: 0.0,
            };
            self.end(
                goal,
                Start::towards(guesses.map(|guesses| guesses[band]), 0.0, Side::Upper, scale),
                toys,
            )
        };
        let mut limits = [limit(MEDIAN, budget, toys)?; 5];
        let for_bands =
            if let Budget::Precision(_) = budget { Budget::Precision(f64::INFINITY) } else { budget };
        for (band, inner) in [(1, MEDIAN), (0, 1), (3, MEDIAN), (4, 3)] {
            limits[band] = limit(band, for_bands, limits[MEDIAN].toys)?;
            // With few events several bands are equal, and the toys' scatter must not put them out of order.
            let in_order = if band < MEDIAN { f64::min } else { f64::max };
            limits[band].value = in_order(limits[band].value, limits[inner].value);
        }
        Ok(limits)
    }

    /// Searches round after round, each with more toys and from where the last one ended.
    fn end(&mut self, goal: Goal, mut start: Start, mut toys: u32) -> Result<Estimate, W::Error> {
        let most = match goal.budget {
            Budget::Toys(toys) => toys,
            Budget::Precision(_) => MOST_BY_DEFAULT.max(toys.saturating_mul(4)).min(MAX_CALIBRATION_TOYS),
        };
        loop {
            let Some((value, error)) = self.round(goal, start, toys)? else {
                if toys == most {
                    return Err(self.unresolved(goal, start.distance + start.estimate, toys)?.into());
                }
                toys = toys.saturating_mul(8).min(most);
                continue;
            };
            let excess = match goal.budget {
                Budget::Precision(precision) if error > 0.0 => {
                    error / (precision * value.max(goal.least_scale))
                }
                _ => 0.0,
            };
            // More toys do not shrink the part of the error that comes from failed fits.
            let fails_often = self.spent.failed as f64 > 0.1 * goal.level.miss() * self.spent.toys as f64;
            let falls_short = excess > NEAR_ENOUGH;
            if !falls_short || toys == most || fails_often {
                return Ok(Estimate { value, error, toys, falls_short });
            }
            toys = ((f64::from(toys) * (excess * excess).clamp(2.0, 50.0)) as u32).min(most);
            start = start.around(value, error);
        }
    }

    /// The end and its error, unless the toys are too few to tell.
    ///
    /// The error comes from where the end would be, had the toys fluctuated by two standard errors either way.
    /// That holds whether the p-value falls smoothly there, jumps, or nearly touches the level farther out.
    fn round(&mut self, goal: Goal, start: Start, toys: u32) -> Result<Option<(f64, f64)>, W::Error> {
        self.workers.expect(VALUES_PER_ROUND * u64::from(toys) * self.roles(goal).len() as u64);
        let resolution =
            if let Budget::Precision(precision) = goal.budget { precision / 3.0 } else { RESOLUTION };
        let mut search = Search::new(start, goal.level, resolution.min(RESOLUTION));
        let mut ends = [(0.0, 0.0); 3];
        for (shift, end) in [Shift::Outwards, Shift::Inwards, Shift::None].into_iter().zip(&mut ends) {
            *end = match search.crossing(shift, |mu| self.margin(goal, mu, toys))? {
                Crossing::At { mu, within } => (mu, within),
                Crossing::Never => (f64::INFINITY, 0.0),
                Crossing::Unresolved => return Ok(None),
            };
        }
        let [(outer, _), (inner, _), (value, within)] = ends;
        Ok(match (inner.is_finite(), outer.is_finite()) {
            (false, _) => Some((f64::INFINITY, 0.0)),
            (true, false) => None,
            (true, true) => Some((value, hypot((outer - inner) / 4.0, within))),
        })
    }

    fn unresolved(&mut self, goal: Goal, mu: f64, toys: u32) -> Result<Error, W::Error> {
        let background_tail = match (self.test, goal.subject) {
            (Calibrated::Cls, Subject::Expected(quantile)) => quantile,
            (Calibrated::Cls, Subject::Data) => {
                let (observed, background) =
                    (Observed::new(self.analysis, self.test, mu)?, self.drawn(mu, Role::Background, toys)?);
                background.at_least(observed) / f64::from(toys + 1)
            }
            _ => 1.0,
        };
        let needed = (2.0 * self.toys_for(LEAST_IN_TAIL, goal.level) / background_tail)
            .max(2.0 * f64::from(toys))
            .ceil();
        let what = if let Subject::Data = goal.subject { "an upper limit" } else { "every expected limit" };
        let cause = match self.spent.failed {
            0 => format!("it takes about {needed} or more"),
            failed => format!(
                "{failed} of {} could not be fitted; it takes about {needed} or more",
                self.spent.toys
            ),
        };
        Ok(Error::Invalid(format!("{toys} toys for each mu cannot place {what} at {}; {cause}", goal.level)))
    }

    fn roles(&self, goal: Goal) -> Vec<Role> {
        let expected = matches!(goal.subject, Subject::Expected(_)).then_some(Role::Expected);
        roles(self.test).iter().copied().chain(expected).collect()
    }

    pub(super) fn drawn(&mut self, mu: f64, role: Role, toys: u32) -> Result<Drawn, W::Error> {
        let mut drawn = Drawn::default();
        drawn.extend(
            &mut self.workers,
            &Ensemble::new(self.analysis, self.test, mu, role, self.seed)?,
            toys,
        )?;
        self.spent += drawn.spent();
        Ok(drawn)
    }

    /// Towards a precision, it stops short of `toys` once the verdict is beyond doubt.
    fn margin(&mut self, goal: Goal, mu: f64, toys: u32) -> Result<Margin, W::Error> {
        let (test, level) = (self.test, goal.level);
        let observed = Observed::new(self.analysis, test, mu)?;
        let ensembles = self
            .roles(goal)
            .into_iter()
            .map(|role| Ok((role, Ensemble::new(self.analysis, test, mu, role, self.seed)?)));
        let ensembles = ensembles.collect::<Result<Vec<_>, W::Error>>()?;
        let (mut drawn, mut so_far) = (<[Drawn; 3]>::default(), self.first_toys(level, goal.budget)?);
        loop {
            for (role, ensemble) in &ensembles {
                drawn[*role as usize].extend(&mut self.workers, ensemble, so_far)?;
            }
            let [tested, background, expected] = &drawn;
            let margin_of =
                |value: f64| Margin::new(test, level, Observed { value, ..observed }, tested, background);
            let margin = match goal.subject {
                Subject::Data => margin_of(observed.value),
                Subject::Expected(quantile) => {
                    // A low limit comes from a large q, or from a small estimate.
                    let (tail, sign) = if test == Calibrated::MandelkernSchultz {
                        (1.0 - quantile, -1.0)
                    } else {
                        (quantile, 1.0)
                    };
                    Margin::combined(SHIFTS.map(|shift| margin_of(expected.with_tail(tail, sign * shift))))
                }
            };
            if so_far >= toys || margin.is_beyond_doubt() {
                drawn.iter().for_each(|drawn| self.spent += drawn.spent());
                return Ok(margin);
            }
            so_far = (2 * so_far).min(toys);
        }
    }
}
