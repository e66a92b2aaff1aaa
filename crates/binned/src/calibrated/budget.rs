//! How many toys a question may take, and how many a level needs.

use methods::Level;

use super::inference::Inference;
use super::{Calibrated, MAX_CALIBRATION_TOYS};
use crate::error::{Error, require};

/// An error can be estimated once so many toys are expected beyond the critical value.
pub(super) const LEAST_IN_TAIL: f64 = 10.0;
/// The first round expects so many there.
const FIRST_IN_TAIL: f64 = 100.0;

/// How many toys to draw.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Budget {
    /// So many for each mu that is tested.
    Toys(u32),
    /// Enough for this relative error, and fewer wherever the verdict is clear.
    Precision(f64),
}

/// A number that was found from toys.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    /// It is infinite for an upper end that does not exist.
    pub value: f64,
    /// Its standard deviation from seed to seed.
    pub error: f64,
    /// The most toys that one mu got.
    pub toys: u32,
    /// Whether the toys ran out before the precision was reached.
    pub falls_short: bool,
}

impl Budget {
    /// Refuses a budget that makes no sense at any level.
    pub fn checked(self) -> Result<Self, Error> {
        match self {
            Self::Toys(toys) => require((1..=MAX_CALIBRATION_TOYS).contains(&toys), || {
                format!("the toys for each mu must be from 1 to {MAX_CALIBRATION_TOYS}, not {toys}")
            }),
            Self::Precision(share) => require(share >= 1e-3, || {
                format!("the precision must be 0.1% or more, not {}%", 100.0 * share)
            }),
        }
        .map(|()| self)
    }
}

impl<W> Inference<'_, '_, W> {
    /// The toys of the first round. Refuses a budget that cannot resolve the level.
    pub(super) fn first_toys(&self, level: Level, budget: Budget) -> Result<u32, Error> {
        let (needed, most) = (self.toys_for(LEAST_IN_TAIL, level), f64::from(MAX_CALIBRATION_TOYS));
        let too_few = |limit: String| format!("{level} takes at least {needed} toys for each mu, {limit}");
        require(needed <= most, || too_few(format!("and the most is {most}")))?;
        let Budget::Toys(toys) = budget.checked()? else {
            return Ok(self.toys_for(FIRST_IN_TAIL, level).min(most) as u32);
        };
        require(f64::from(toys) >= needed, || too_few(format!("not {toys}")))?;
        Ok(toys)
    }

    pub(super) fn toys_for(&self, in_tail: f64, level: Level) -> f64 {
        self.test.toys_for(in_tail, level)
    }
}

impl Calibrated {
    fn toys_for(self, in_tail: f64, level: Level) -> f64 {
        let tails = if self == Self::MandelkernSchultz { 2.0 } else { 1.0 };
        (in_tail * tails / level.miss()).round()
    }

    /// The fewest toys that resolve the critical value at this level.
    pub fn resolving_toys(self, level: Level) -> f64 {
        self.toys_for(LEAST_IN_TAIL, level)
    }
}
