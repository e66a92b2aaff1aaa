//! Verdicts and intervals at a fixed number of toys, on one thread: the inner half of toys within toys.

use super::tally::{Estimates, Tail, Verdict, allowed_outside};
use super::toys::{Ensemble, Observed, Role, Spent, ToyFitter};
use super::{Calibrated, Calibration};
use crate::{Analysis, Effort, Failure, Model};

/// A verdict, and what it took.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Decision {
    /// The verdict that all the toys would give.
    pub verdict: Verdict,
    /// The toys that were drawn before it was certain.
    pub spent: Spent,
}

/// Calibrates tests on one data set after another. Make one for each thread: it reuses its memory.
///
/// An answer depends on the analysis, the calibration and the seed, and never on earlier calls.
#[derive(Debug)]
pub struct Calibrator<'m> {
    fitter: ToyFitter<'m>,
    estimates: Vec<f64>,
}

/// Draws toys until there are no more, or `add` says that the verdict is settled.
fn draw_until(
    fitter: &mut ToyFitter,
    ensemble: &Ensemble,
    toys: u32,
    mut add: impl FnMut(f64) -> bool,
) -> Spent {
    let mut spent = Spent::default();
    for index in 0..toys {
        spent.toys += 1;
        match fitter.statistic(ensemble, index) {
            Some(statistic) if add(statistic) => break,
            Some(_) => {}
            None => spent.failed += 1,
        }
    }
    spent
}

impl<'m> Calibrator<'m> {
    /// A calibrator for data of `model`.
    pub fn new(model: &'m Model) -> Self {
        Self { fitter: ToyFitter::new(model), estimates: Vec::new() }
    }

    /// The work on calibration toys so far.
    pub fn effort(&self) -> Effort {
        self.fitter.effort()
    }

    /// Tests `mu` on the data that `analysis` holds, and stops as soon as no further toy can change the verdict.
    ///
    /// A toy that cannot be fitted counts as unknown, so it never decides a verdict. It is an error if the data
    /// themselves cannot be fitted.
    pub fn accepts(
        &mut self,
        analysis: &mut Analysis,
        calibration: Calibration,
        mu: f64,
        seed: u64,
    ) -> Result<Decision, Failure> {
        let Calibration { test, level, toys } = calibration;
        let (observed, allowed) = (Observed::new(analysis, test, mu)?, allowed_outside(level, toys));
        if test == Calibrated::MandelkernSchultz {
            let ensemble = Ensemble::new(analysis, test, mu, Role::Tested, seed)?;
            let mut estimates = Estimates::new(observed, allowed, toys, &mut self.estimates);
            let spent = draw_until(&mut self.fitter, &ensemble, toys, |estimate| {
                estimates.add(estimate);
                estimates.verdict() != Verdict::Undecided
            });
            if estimates.verdict() == Verdict::Undecided {
                estimates.place_high_edge();
            }
            return Ok(Decision { verdict: estimates.verdict(), spent });
        }
        let is_accepted = |[tested, background]: [Tail; 2]| match test {
            Calibrated::Cls => tested.is_share_of(background, level),
            _ => tested.exceeds(allowed),
        };
        let (mut tails, mut spent) = ([Tail::new(observed, toys); 2], Spent::default());
        for &role in roles(test) {
            if is_accepted(tails).is_none() {
                let ensemble = Ensemble::new(analysis, test, mu, role, seed)?;
                spent += draw_until(&mut self.fitter, &ensemble, toys, |statistic| {
                    tails[role as usize].add(statistic >= observed.value - observed.tie);
                    is_accepted(tails).is_some()
                });
            }
        }
        let verdict = match is_accepted(tails) {
            Some(true) => Verdict::Accepted,
            Some(false) if mu < analysis.mu_hat()? => Verdict::TooLow,
            Some(false) => Verdict::TooHigh,
            None => Verdict::Undecided,
        };
        Ok(Decision { verdict, spent })
    }
}

/// The ensembles that a test needs.
pub(super) fn roles(test: Calibrated) -> &'static [Role] {
    if test == Calibrated::Cls { &[Role::Tested, Role::Background] } else { &[Role::Tested] }
}
