//! A built-in method within a study, and what it says of one toy.

use binned::{Analysis, Asymptotic, Calibration, Calibrator, Construction, Failure, Spent, TIE};
use methods::{Interval, Level};

use crate::error::Result;
use crate::toys::counts::Verdict;

const LENGTH_TOYS: u64 = 1000;
const UNDECIDED: &str = "the verdict rests on calibration toys that could not be fitted";

#[derive(Clone, Copy)]
pub(super) enum Test {
    Asymptotic(Asymptotic),
    Calibrated(Calibration),
}

#[derive(Clone, Copy)]
pub(super) struct Studied {
    pub test: Test,
    /// The toys before this number also get a whole interval.
    pub length_toys: u64,
}

impl Studied {
    pub fn new(name: &str, level: Level, length_toys: Option<u64>, calibration_toys: u32) -> Result<Self> {
        let (test, usual_length_toys) = match binned::find(name)?.construction {
            Construction::Asymptotic(test) => (Test::Asymptotic(test), LENGTH_TOYS),
            // One such interval costs as much as a hundred verdicts.
            Construction::Calibrated(test) => {
                (Test::Calibrated(Calibration::new(test, level, calibration_toys)?), 0)
            }
        };
        Ok(Self { test, length_toys: length_toys.unwrap_or(usual_length_toys) })
    }
}

/// One toy, loaded for fitting.
pub(super) struct Toy<'a, 'm> {
    pub analysis: &'a mut Analysis<'m>,
    pub calibrator: &'a mut Calibrator<'m>,
    pub mu: f64,
    pub level: Level,
    /// Seeds this toy's own calibration toys.
    pub seed: u64,
}

impl Toy<'_, '_> {
    fn by_formula(&mut self, test: Asymptotic) -> std::result::Result<Verdict, Failure> {
        Ok(match self.analysis.accepts(test, self.mu, self.level)? {
            true => Verdict::Covered,
            false if self.analysis.mu_hat()? > self.mu => Verdict::Above,
            false => Verdict::Below,
        })
    }

    fn by_toys(&mut self, calibration: Calibration) -> std::result::Result<(Verdict, Spent), Failure> {
        let decision = self.calibrator.accepts(self.analysis, calibration, self.mu, self.seed)?;
        let verdict = match decision.verdict {
            binned::Verdict::Accepted => Verdict::Covered,
            binned::Verdict::TooLow => Verdict::Above,
            binned::Verdict::TooHigh => Verdict::Below,
            binned::Verdict::Undecided => Verdict::Failed(UNDECIDED.into()),
        };
        Ok((verdict, decision.spent))
    }

    /// With the calibration toys that it took.
    pub fn verdict(&mut self, test: Test) -> (Verdict, Spent) {
        let outcome = match test {
            Test::Asymptotic(test) => self.by_formula(test).map(|verdict| (verdict, Spent::default())),
            Test::Calibrated(calibration) => self.by_toys(calibration),
        };
        outcome.unwrap_or_else(|cause| (Verdict::Failed(cause.to_string()), Spent::default()))
    }

    /// What the test's asymptotic formula is a law of. Within the fit's tolerance of 0, it is 0.
    pub fn statistic(&mut self, test: Test) -> Option<f64> {
        let Test::Asymptotic(test) = test else { return None };
        self.analysis.statistic(test, self.mu).ok().map(|value| if value < TIE { 0.0 } else { value })
    }

    pub fn interval(&mut self, test: Test) -> Option<Interval> {
        match test {
            Test::Asymptotic(test) => self.analysis.interval(test, self.level).ok(),
            Test::Calibrated(calibration) => self
                .calibrator
                .interval(self.analysis, calibration, self.seed)
                .ok()
                .map(|(interval, _)| interval),
        }
    }
}
