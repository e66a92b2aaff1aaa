//! A tallied model on the toy-by-toy engine: `sampler = "toy-by-toy"`. It shares no step with the tallying
//! engine but the methods, so each checks the other.

use std::ops::Range;

use methods::{Data, Interval, Method};

use super::Scenario;
use crate::error::{Error, Result};
use crate::models::{Outline, Simulation};
use crate::toys::counts::{ToyCounts, Verdict};
use crate::toys::source::{Pace, ToySource};
use crate::{Config, Controls};

struct OneByOne {
    scenario: Scenario,
    seed: u64,
    /// The toys from this number on need only a verdict.
    length_toys: u64,
}

pub(super) fn simulation(scenario: Scenario, config: &Config) -> Simulation {
    let names = scenario.methods.iter().map(|studied| studied.method.name().into()).collect();
    let outline = Outline::new(scenario.level, scenario.experiment.model, scenario.mus.clone(), names);
    let length_toys = config.length_toys.map_or(u64::MAX, |toys| toys.0);
    Simulation { outline, source: Box::new(OneByOne { scenario, seed: config.seed.0, length_toys }) }
}

/// A method that has broken down stops the run. Any other error is the cause of one failed toy.
fn or_cause<T>(
    answer: std::result::Result<T, methods::Error>,
    controls: &Controls,
) -> Result<std::result::Result<T, String>> {
    match answer {
        Err(methods::Error::Failed(message)) => controls.check().and(Err(Error::Failed(message))),
        other => Ok(other.map_err(|cause| cause.to_string())),
    }
}

impl OneByOne {
    fn judge(
        &self,
        method: &dyn Method,
        toys: &[(u64, Data)],
        mu: f64,
        controls: &Controls,
    ) -> Result<ToyCounts> {
        let (level, mut counts, mut need_intervals) = (self.scenario.level, ToyCounts::default(), Vec::new());
        for &(toy, data) in toys {
            let Some(accepted) =
                (toy >= self.length_toys).then(|| method.accepts(&data, mu, level)).flatten()
            else {
                need_intervals.push((toy, data));
                continue;
            };
            let verdict = |accepted| if accepted { Verdict::Covered } else { Verdict::Rejected };
            counts.record(toy, &or_cause(accepted, controls)?.map_or_else(Verdict::Failed, verdict));
        }
        let (numbers, data): (Vec<u64>, Vec<Data>) = need_intervals.into_iter().unzip();
        let answers = if data.is_empty() { Vec::new() } else { method.intervals_for(&data, level) };
        if answers.len() != data.len() {
            return Err(Error::Failed(format!(
                "`{}` gave {} intervals for {} toys",
                method.name(),
                answers.len(),
                data.len()
            )));
        }
        let capped = |interval: Interval| self.scenario.experiment.parameter().capped(interval);
        for (toy, answer) in numbers.into_iter().zip(answers) {
            match answer {
                Err(methods::Error::Unlisted { assumed }) => counts.record(toy, &Verdict::of(assumed, mu)),
                answer => counts.record_whole(toy, or_cause(answer, controls)?.map(capped), mu),
            }
        }
        Ok(counts)
    }
}

impl ToySource for OneByOne {
    fn run(&self, point: usize, toys: Range<u64>, controls: &Controls) -> Result<Vec<ToyCounts>> {
        let (experiment, mu) = (&self.scenario.experiment, self.scenario.mus[point]);
        let (streams, samplers) =
            (experiment.streams(self.seed, mu), experiment.laws(mu).map(|law| law.sampler()));
        let draw = |toy: u64| {
            let mut generator = streams.of_toy(toy);
            (toy, experiment.data(samplers.each_ref().map(|sample| sample(&mut generator))))
        };
        let toys: Vec<_> = toys.map(draw).collect();
        self.scenario
            .methods
            .iter()
            .map(|studied| self.judge(studied.method.as_ref(), &toys, mu, controls))
            .collect()
    }

    fn pace(&self) -> Pace {
        match self.scenario.methods.iter().filter_map(|studied| studied.method.batch_size()).min() {
            None => Pace::default(),
            Some(batch) => Pace::for_batches(batch.max(1) as u64),
        }
    }
}
