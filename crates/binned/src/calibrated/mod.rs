//! The three tests that are calibrated by toys.
//!
//! To test mu on a data set, toys are drawn at that data set's own best fit for mu: the counts and the auxiliary
//! measurements alike. The data count as one more toy, so a tail probability is (1 + the toys at least as extreme)
//! / (1 + N). If the fit had found the true nuisance parameters, the test would hold its level at any N.

mod budget;
mod calibrator;
mod critical;
mod inference;
mod margin;
mod p_value;
mod search;
mod tally;
mod toys;

use methods::Level;

pub use budget::{Budget, Estimate};
pub use calibrator::{Calibrator, Decision};
pub use critical::{Edge, Region};
pub use inference::Inference;
pub use p_value::ToyPValue;
pub use tally::Verdict;
pub use toys::{Ensemble, Spent, ToyFitter, Workers};

use crate::Asymptotic;
use crate::error::{Error, require};

/// The most calibration toys for one value of mu.
pub const MAX_CALIBRATION_TOYS: u32 = 10_000_000;
/// Lets a product such as 0.1 * 1000 count as the whole number that it stands for.
const ROUNDING: f64 = 1e-12;

/// A test whose statistic is compared with toys.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Calibrated {
    /// Accepts mu while the tail probability of t is above alpha. Acero et al. (NOvA), arXiv:2207.14353.
    FeldmanCousins,
    /// Accepts mu while the tail probability of q, over the same from toys without signal, is alpha or more.
    /// ATLAS and CMS, ATL-PHYS-PUB-2011-11.
    Cls,
    /// Accepts mu while the estimate lies in a central belt, which is one-sided wherever it would hold the
    /// estimate 0. Mandelkern and Schultz, arXiv:hep-ex/9910041.
    MandelkernSchultz,
}

impl Calibrated {
    /// The test that this one becomes at large counts, if it has a formula.
    pub fn asymptotic(self) -> Option<Asymptotic> {
        match self {
            Self::FeldmanCousins => Some(Asymptotic::FeldmanCousins),
            Self::Cls => Some(Asymptotic::Cls),
            Self::MandelkernSchultz => None,
        }
    }

    /// The fewest toys with which the test can reject at this level.
    pub fn least_toys(self, level: Level) -> u64 {
        let inverse = 1.0 / level.miss();
        match self {
            Self::FeldmanCousins => (inverse * (1.0 - ROUNDING)).ceil() as u64 - 1,
            Self::Cls => (inverse * (1.0 + ROUNDING)).floor() as u64,
            Self::MandelkernSchultz => (2.0 * inverse * (1.0 - ROUNDING)).ceil() as u64 - 1,
        }
    }
}

/// A test at one level, with enough toys for that level.
///
/// ```
/// use binned::{Calibrated, Calibration};
///
/// let level = methods::Level::new(0.95)?;
/// assert!(Calibration::new(Calibrated::FeldmanCousins, level, 19).is_ok());
/// assert!(Calibration::new(Calibrated::FeldmanCousins, level, 18).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Calibration {
    test: Calibrated,
    level: Level,
    toys: u32,
}

impl Calibration {
    /// `toys` are drawn for each value of mu. CLs draws as many again without signal.
    pub fn new(test: Calibrated, level: Level, toys: u32) -> Result<Self, Error> {
        let least = test.least_toys(level);
        require(u64::from(toys) >= least, || {
            format!("{toys} calibration toys can reject nothing at {level}; that takes at least {least}")
        })?;
        require(toys <= MAX_CALIBRATION_TOYS, || {
            format!("a calibration takes up to {MAX_CALIBRATION_TOYS} toys, not {toys}")
        })?;
        Ok(Self { test, level, toys })
    }
}
