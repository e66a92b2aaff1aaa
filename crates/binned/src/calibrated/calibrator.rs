//! Verdicts and intervals at a fixed number of toys, on one thread: the inner half of toys within toys.

use methods::Interval;

use super::margin::{Margin, Shift};
use super::search::{Crossing, Search, Side, Start};
use super::tally::{Estimates, Tail, Verdict, allowed_outside};
use super::toys::{Drawn, Ensemble, Observed, Role, Spent, ToyFitter};
use super::{Calibrated, Calibration};
use crate::{Analysis, Effort, Failure, Model};

/// A jump in the p-value is placed to this share of its distance from the estimate.
const RESOLUTION: f64 = 0.005;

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

    /// From the lowest to the highest mu that the same toys as in [`accepts`](Self::accepts) do not reject.
    ///
    /// The upper end is infinite if the toys are too few to reject any large mu, as for CLs after a deep deficit.
    pub fn interval(
        &mut self,
        analysis: &mut Analysis,
        calibration: Calibration,
        seed: u64,
    ) -> Result<(Interval, Spent), Failure> {
        let Calibration { test, level, toys } = calibration;
        let mut spent = Spent::default();
        let mut end = |side: Side| {
            let mut search = Search::new(Start::new(analysis, test, level, side)?, level, RESOLUTION);
            let crossing = search.crossing(Shift::None, |mu| {
                let observed = Observed::new(analysis, test, mu)?;
                let mut drawn = [Drawn::default(), Drawn::default()];
                for (&role, drawn) in roles(test).iter().zip(&mut drawn) {
                    let ensemble = Ensemble::new(analysis, test, mu, role, seed)?;
                    drawn.add((0..toys).map(|index| self.fitter.statistic(&ensemble, index)));
                    spent += drawn.spent();
                }
                Ok::<_, Failure>(Margin::new(test, level, observed, &drawn[0], &drawn[1]))
            })?;
            Ok::<_, Failure>(if let Crossing::At { mu, .. } = crossing { mu } else { f64::INFINITY })
        };
        let lower = if test == Calibrated::Cls { 0.0 } else { end(Side::Lower)? };
        let interval = Interval::new(lower, end(Side::Upper)?).map_err(|_| Failure::NoEnd)?;
        Ok((interval, spent))
    }
}

/// The ensembles that a test needs.
pub(super) fn roles(test: Calibrated) -> &'static [Role] {
    if test == Calibrated::Cls { &[Role::Tested, Role::Background] } else { &[Role::Tested] }
}

#[cfg(test)]
mod tests {
    use methods::Level;

    use super::*;
    use crate::{Input, Settings, Workspace};

    const TWO_BINS: &str = r#"{
        "channels": [{"name": "SR", "samples": [
            {"name": "signal", "data": [1, 2], "modifiers": [{"name": "mu", "type": "normfactor", "data": null}]},
            {"name": "background", "data": [2, 1], "modifiers": [{"name": "b", "type": "shapesys", "data": [1, 0]}]}
        ]}],
        "observations": [{"name": "SR", "data": [4, 5]}],
        "measurements": [{"name": "search", "config": {"poi": "mu", "parameters": []}}],
        "version": "1.0.0"
    }"#;

    #[test]
    fn stopping_early_gives_the_verdict_of_all_the_toys() {
        let workspace = Workspace::new(Input::from_bytes("two bins", TWO_BINS.into()).unwrap(), vec![]);
        let (model, level) = (workspace.unwrap().model(None, None).unwrap(), Level::new(0.8).unwrap());
        let (mut analysis, mut calibrator) =
            (Analysis::new(&model, Settings::QUICK), Calibrator::new(&model));
        for test in [Calibrated::FeldmanCousins, Calibrated::Cls, Calibrated::MandelkernSchultz] {
            let (mut accepted, mut stopped) = (0, 0);
            for seed in 0..400 {
                let (mu, toys) = (seed as f64 / 70.0, 20 + seed as u32 % 40);
                let calibration = Calibration::new(test, level, toys).unwrap();
                let decision = calibrator.accepts(&mut analysis, calibration, mu, seed).unwrap();
                let [tested, background] = [Role::Tested, Role::Background].map(|role| {
                    let (ensemble, mut all) =
                        (Ensemble::new(&mut analysis, test, mu, role, seed), Drawn::default());
                    all.extend(&mut ToyFitter::new(&model), &ensemble.unwrap(), toys).unwrap();
                    all
                });
                let observed = Observed::new(&mut analysis, test, mu).unwrap();
                let of_all = Margin::new(test, level, observed, &tested, &background).at(Shift::None) > 0.0;
                assert_ne!(decision.verdict, Verdict::Undecided);
                assert_eq!(decision.verdict == Verdict::Accepted, of_all, "{test:?} at {mu}");
                accepted += u32::from(of_all);
                stopped += u32::from(decision.spent.toys < toys.into());
            }
            assert!((100..350).contains(&accepted) && stopped > 100, "{test:?}: {accepted}, {stopped}");
        }
    }
}
