//! Draws a binned model's toys, and judges each by the methods' tests at the true mu.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use binned::{Analysis, Calibrator, Data, Model, Settings};
use methods::Level;
use rand::Rng;

use super::studied::{Studied, Toy};
use crate::Controls;
use crate::error::Result;
use crate::toys::code::Toys;
use crate::toys::counts::ToyCounts;
use crate::toys::own_methods::{Block, OwnMethods};
use crate::toys::source::{Pace, ToySource};
use crate::toys::streams::Streams;

/// One toy in this many is fitted again from other starts, to show what local minima do to the verdicts.
const REFIT_EVERY: u64 = 100;
const REFIT: Settings = Settings::QUICK.with_restarts(4, 1);

/// Bounds the memory of one batch for the user's code.
const MOST_VALUES_SENT: usize = 1 << 21;

/// Estimating a run's time takes at most this share of it.
const TRIAL_SHARE: f64 = 0.003;
const LONGEST_TRIAL_SECONDS: f64 = 2.0;

pub(super) struct TruePoint {
    pub mu: f64,
    /// Of every parameter.
    pub values: Vec<f64>,
    pub streams: Streams,
}

pub(super) struct BinnedToys {
    pub model: Arc<Model>,
    pub level: Level,
    pub points: Vec<TruePoint>,
    pub methods: Vec<Studied>,
    pub own: Option<OwnMethods>,
}

impl BinnedToys {
    fn by_built_in_methods(
        &self,
        point: usize,
        toys: Range<u64>,
        controls: &Controls,
    ) -> Result<Vec<ToyCounts>> {
        if self.methods.is_empty() {
            return Ok(Vec::new());
        }
        let (TruePoint { mu, values, streams }, level) = (&self.points[point], self.level);
        let (sampler, mut data) = (self.model.sampler(values)?, Data::default());
        let (mut first_fits, mut refits) = (Analysis::new(&self.model, Settings::QUICK), None);
        let calibrator = &mut Calibrator::new(&self.model);
        let (mut counts, mut verdicts) = (vec![ToyCounts::default(); self.methods.len()], Vec::new());
        for number in toys {
            controls.check()?;
            let mut generator = streams.of_toy(number);
            sampler.draw_into(&mut generator, &mut data);
            first_fits.load(&data, values);
            let mut toy =
                Toy { analysis: &mut first_fits, calibrator, mu: *mu, level, seed: generator.next_u64() };
            // Every test comes before any interval, whose further fits might move it.
            verdicts.clear();
            for (studied, counts) in self.methods.iter().zip(&mut counts) {
                let (verdict, spent) = toy.verdict(studied.test);
                counts.record(number, &verdict);
                counts.record_calibration(spent.toys, spent.failed);
                toy.statistic(studied.test).into_iter().for_each(|value| counts.record_statistic(value));
                verdicts.push(verdict);
            }
            for ((studied, verdict), counts) in self.methods.iter().zip(&verdicts).zip(&mut counts) {
                if number < studied.length_toys {
                    counts.record_interval(toy.interval(studied.test), *mu, verdict);
                }
            }
            if number % REFIT_EVERY == 0 {
                let analysis = refits.get_or_insert_with(|| Analysis::new(&self.model, REFIT));
                analysis.load(&data, values);
                let mut again = Toy { analysis, ..toy };
                for ((studied, verdict), counts) in self.methods.iter().zip(&verdicts).zip(&mut counts) {
                    counts.record_refit(verdict, &again.verdict(studied.test).0);
                }
            }
        }
        Ok(counts)
    }

    /// The same toys, as the user's code gets them.
    fn drawn(&self, point: usize, toys: Range<u64>) -> Result<Toys> {
        let TruePoint { values: truth, streams, .. } = &self.points[point];
        let (sampler, mut data, mut values) = (self.model.sampler(truth)?, Data::default(), Vec::new());
        for number in toys {
            sampler.draw_into(&mut streams.of_toy(number), &mut data);
            values.extend(data.counts.iter().chain(&data.auxiliary));
        }
        let names = self
            .model
            .bin_names()
            .into_iter()
            .chain(self.model.auxiliary_names().into_iter().map(Into::into));
        Ok(Toys::Binned { names: names.collect(), bins: self.model.bins(), values })
    }
}

impl ToySource for BinnedToys {
    fn run(&self, point: usize, numbers: Range<u64>, controls: &Controls) -> Result<Vec<ToyCounts>> {
        let mut counts = self.by_built_in_methods(point, numbers.clone(), controls)?;
        if let Some(own) = &self.own {
            let (toys, mu) = (self.drawn(point, numbers.clone())?, self.points[point].mu);
            counts.extend(own.count(&toys, &Block { point, mu, numbers, skipped: 0 }, controls)?);
        }
        Ok(counts)
    }

    fn pace(&self) -> Pace {
        let Some(pace) = self.own.as_ref().map(OwnMethods::pace) else { return Pace::default() };
        let values_per_toy = self.model.bins() + self.model.auxiliary_names().len();
        Pace {
            largest_block: pace.largest_block.min((MOST_VALUES_SENT / values_per_toy).max(1) as u64),
            ..pace
        }
    }

    fn rough_seconds(&self, toys: u64, controls: &Controls) -> Option<f64> {
        // A trial would ask the user's code about toys that it is then asked about again.
        if self.own.is_some() {
            return None;
        }
        let with_lengths = self.methods.iter().map(|studied| studied.length_toys).max()?.min(toys);
        let parts = [0..with_lengths, with_lengths..toys].map(|part| self.timed(part, controls));
        parts.into_iter().sum()
    }
}

impl BinnedToys {
    /// Times a few of these toys, in turn at each point from the last, and scales that up to all of them.
    fn timed(&self, toys: Range<u64>, controls: &Controls) -> Option<f64> {
        let (started, points) = (Instant::now(), self.points.len());
        let (all, mut done, mut seconds) = ((toys.end - toys.start) as f64 * points as f64, 0.0, 0.0);
        // A refitted toy would stand for a hundred ordinary ones.
        for (number, point) in toys.filter(|number| number % REFIT_EVERY != 0).zip((0..points).rev().cycle())
        {
            self.run(point, number..number + 1, controls).ok()?;
            done += 1.0;
            seconds = started.elapsed().as_secs_f64() / done * all;
            if started.elapsed().as_secs_f64() > (TRIAL_SHARE * seconds).min(LONGEST_TRIAL_SECONDS) {
                break;
            }
        }
        Some(seconds)
    }
}
