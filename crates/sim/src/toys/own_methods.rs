//! Asks the user's code for a block's intervals, and counts them.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use methods::Level;

use super::code::{Ends, Intervals, ToyCode, Toys};
use super::counts::ToyCounts;
use super::source::Pace;
use crate::Controls;
use crate::error::{Error, Result};
use crate::format::number::plain;
use crate::text::excerpt;

/// Code that fails on every one of a study's first toys is broken, and the run stops.
const FIRST_TOYS: u64 = 20;
const LONGEST_CAUSE: usize = 200;

/// The user's methods within one scenario.
pub(crate) struct OwnMethods {
    pub code: Arc<dyn ToyCode>,
    pub level: Level,
    /// No interval reaches below this.
    least: f64,
    first_toys: u64,
    /// By method: how many of the first toys have failed.
    early_failures: Mutex<Vec<u64>>,
}

/// The toys of a batch that are to be counted.
pub(crate) struct Block {
    pub point: usize,
    pub mu: f64,
    pub numbers: Range<u64>,
    /// The batch starts this many toys earlier.
    pub skipped: usize,
}

impl OwnMethods {
    pub fn new(code: Arc<dyn ToyCode>, level: Level, least: f64, toys: u64) -> Self {
        let early_failures = Mutex::new(vec![0; code.methods().len()]);
        Self { code, level, least, first_toys: FIRST_TOYS.min(toys), early_failures }
    }

    pub fn pace(&self) -> Pace {
        Pace::for_own_code(self.code.largest_batch().max(1), self.code.time_limit())
    }

    fn checked(&self, ends: Ends) -> std::result::Result<Ends, String> {
        match ends {
            Some((lower, upper)) if lower.is_nan() || upper.is_nan() => Err("an end is not a number".into()),
            // A lower end clipped to 0 beside a negative upper end is an empty interval.
            Some((0.0, upper)) if upper < 0.0 => Ok(None),
            Some((lower, upper)) if lower > upper => Err("the lower end is above the upper end".into()),
            Some((lower, upper)) if lower == upper && lower.is_infinite() => {
                Err("both ends are infinite".into())
            }
            Some((lower, upper)) if upper >= self.least => Ok(Some((lower.max(self.least), upper))),
            _ => Ok(None),
        }
    }

    /// The seed that draws the toy at this place in the batch.
    fn seed(&self, toys: &Toys, place: usize) -> Option<u64> {
        let Toys::Seeded { seeds, .. } = toys else { return None };
        seeds.get(place / self.code.toys_per_seed().max(1) as usize).copied()
    }

    /// Counts an early failure, and says whether that was the last of the first toys.
    fn is_broken(&self, method: usize) -> bool {
        self.early_failures.lock().is_ok_and(|mut failures| {
            failures[method] += 1;
            failures[method] == self.first_toys
        })
    }

    fn count_one(&self, method: usize, answers: Intervals, toys: &Toys, block: &Block) -> Result<ToyCounts> {
        let mut counts = ToyCounts::default();
        let placed = answers.ends.into_iter().enumerate().skip(block.skipped);
        for (number, (place, ends)) in block.numbers.clone().zip(placed) {
            let cause = match ends.and_then(|ends| self.checked(ends)) {
                Ok(ends) => {
                    counts.record_ends(number, ends, block.mu);
                    continue;
                }
                Err(cause) => excerpt(&cause, LONGEST_CAUSE),
            };
            let seed = self.seed(toys, place);
            if block.point == 0 && number < self.first_toys && self.is_broken(method) {
                let with_seed = seed.map_or(String::new(), |seed| format!(" with the seed {seed}"));
                let (name, first, mu) = (&self.code.methods()[method], self.first_toys, plain(block.mu));
                let message = format!(
                    "`{name}` failed on all of the first {first} toys, as at mu = {mu}{with_seed}: {cause}"
                );
                return Err(Error::Failed(format!("{message}\n{}", answers.details).trim_end().into()));
            }
            counts.record_whole(number, Err(cause), block.mu);
            seed.into_iter().for_each(|seed| counts.record_failed_seed(number, seed));
        }
        Ok(counts)
    }

    /// The block's counts, by method.
    pub fn count(&self, toys: &Toys, block: &Block, controls: &Controls) -> Result<Vec<ToyCounts>> {
        let answers =
            self.code.intervals(toys, self.level).or_else(|error| controls.check().and(Err(error)))?;
        if answers.len() != self.code.methods().len()
            || answers.iter().any(|one| one.ends.len() != toys.count())
        {
            return Err(Error::Failed(
                "the code must give one answer for each of its methods and each toy".into(),
            ));
        }
        (0..).zip(answers).map(|(method, answers)| self.count_one(method, answers, toys, block)).collect()
    }
}
