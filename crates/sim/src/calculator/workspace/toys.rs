//! Spreads the calibration toys of the calculator's questions over the threads.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use binned::{Analysis, Budget, Calibrated, Ensemble, Inference, Method, Model, ToyFitter, Workers};
use rayon::prelude::*;
use serde::Serialize;

use crate::Controls;
use crate::error::{Error, Result};

pub(crate) const DEFAULT_SEED: u64 = 1;
/// A thread takes so many toys at a time.
const BLOCK: u32 = 32;

/// How the methods that use toys are to work.
pub(crate) struct Toys<'a> {
    /// `None` leaves it to the question.
    pub budget: Option<Budget>,
    pub seed: u64,
    /// Only its `cancel` is read. The toys run on the threads of the current pool.
    pub controls: &'a Controls,
    /// Hears now and then what share is done of the work that is foreseen so far.
    pub on_progress: &'a (dyn Fn(f64) + Sync),
    pub meter: Meter,
}

/// Counts toys over all questions.
#[derive(Default)]
pub(crate) struct Meter {
    drawn: AtomicU64,
    foreseen: AtomicU64,
}

/// What an answer took.
#[derive(Serialize)]
pub(crate) struct Cost {
    /// The most that one mu got of each kind.
    pub toys: u32,
    pub total_toys: u64,
    pub failed_toys: u64,
    pub seed: u64,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

pub(super) struct Pool<'a> {
    model: &'a Model,
    toys: &'a Toys<'a>,
    /// This question's part of the meter's foreseen toys that has not been drawn yet.
    to_come: u64,
}

impl Workers for Pool<'_> {
    type Error = Error;

    fn statistics(&mut self, ensemble: &Ensemble, toys: Range<u32>) -> Result<Vec<Option<f64>>> {
        let count = toys.len() as u64;
        self.expect(self.to_come.max(count));
        self.to_come -= count;
        let Toys { controls, on_progress, meter, .. } = self.toys;
        let mut statistics = vec![None; toys.len()];
        let fit_block = |fitter: &mut ToyFitter, (number, block): (usize, &mut [Option<f64>])| {
            for (statistic, index) in block.iter_mut().zip(toys.start + number as u32 * BLOCK..) {
                controls.check()?;
                *statistic = fitter.statistic(ensemble, index);
            }
            let drawn = meter.drawn.fetch_add(block.len() as u64, Relaxed);
            on_progress(drawn as f64 / meter.foreseen.load(Relaxed) as f64);
            Ok::<_, Error>(())
        };
        let blocks = statistics.par_chunks_mut(BLOCK as usize).enumerate();
        blocks.try_for_each_init(|| ToyFitter::new(self.model), fit_block)?;
        Ok(statistics)
    }

    fn expect(&mut self, toys: u64) {
        self.toys.meter.foreseen.fetch_add(toys, Relaxed);
        self.toys.meter.foreseen.fetch_sub(std::mem::replace(&mut self.to_come, toys), Relaxed);
    }
}

impl Drop for Pool<'_> {
    fn drop(&mut self) {
        self.expect(0);
    }
}

impl Toys<'_> {
    /// Puts a `question` to the observed data. It returns its answer, and the most toys that one mu got.
    pub(super) fn ask<A>(
        &self,
        analysis: &mut Analysis,
        method: &Method,
        test: Calibrated,
        question: impl FnOnce(&mut Inference<Pool>) -> Result<(A, u32)>,
    ) -> Result<(A, Cost)> {
        // Fits start from earlier ones, and a seed must give the same answer whatever else was asked.
        let model = analysis.model();
        analysis.load(model.observed(), model.start());
        let mut inference = Inference::new(analysis, test, self.seed, Pool { model, toys: self, to_come: 0 });
        let (answer, toys) = question(&mut inference).map_err(|error| match error {
            Error::Input(cause) => Error::Input(format!("{}: {cause}", method.name)),
            other => other,
        })?;
        let binned::Spent { toys: total_toys, failed: failed_toys } = inference.spent();
        let warning = (failed_toys > 0).then(|| {
            format!(
                "{}: {failed_toys} of {total_toys} toys could not be fitted; they count in favour of the mu tested",
                method.name
            )
        });
        Ok((
            answer,
            Cost { toys, total_toys, failed_toys, seed: self.seed, warnings: warning.into_iter().collect() },
        ))
    }
}
