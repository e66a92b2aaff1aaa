//! One shard's work on one scenario.

use std::ops::Range;

use rayon::prelude::*;

use super::counter::{CoverageCounter, Drawn};
use super::enumerated::EnumeratedOutcomes;
use super::evaluator::{Evaluator, ask};
use super::lattice::OutcomeLattice;
use super::sampler::{BLOCK, Source, merged};
use super::{estimator, summary};
use crate::Controls;
use crate::error::{Result, refuse};
use crate::plan::{Scenario, Sharing};
use crate::study::Observer;
use crate::study::state::{Blocks, Judged, ScenarioState, State};
use crate::toys::streams::Streams;
use crate::{Config, Plan};

/// Steps are sized so that the threads seldom wait for each other, yet the run can be saved often.
const BLOCKS_PER_THREAD: usize = 64;
const INTERVALS_PER_THREAD: usize = 256;
/// Points judged together. A tally with auxiliary measurements can be large.
const POINTS_AT_ONCE: usize = 128;
const POINTS_AT_ONCE_WITH_AUXILIARY: usize = 16;

pub(super) struct Work<'a> {
    pub plan: &'a Plan,
    config: &'a Config,
    pub scenario: &'a Scenario,
    index: usize,
    /// This shard's units, counted from the scenario's first.
    units: Range<u64>,
    blocks: u64,
    pub controls: &'a Controls,
    pub lattice: OutcomeLattice,
    pub outcomes: Option<EnumeratedOutcomes>,
}

impl<'a> Work<'a> {
    pub fn new(plan: &'a Plan, index: usize, units: Range<u64>, controls: &'a Controls) -> Self {
        let (config, scenario) = (&plan.config, &plan.tallied()[index]);
        let lattice = OutcomeLattice::new(scenario.experiment, config.toys.0);
        let outcomes = EnumeratedOutcomes::new(&lattice, scenario.level, scenario.range);
        Self {
            plan,
            config,
            scenario,
            index,
            units,
            blocks: config.toys.0.div_ceil(BLOCK),
            controls,
            lattice,
            outcomes,
        }
    }

    fn own<'s>(&self, state: &'s mut State) -> &'s mut ScenarioState {
        state.scenarios.entry(self.index).or_default()
    }

    fn all_units(&self) -> u64 {
        self.scenario.mus.len() as u64 * self.blocks
    }

    /// This shard's blocks at one point.
    fn blocks_at(&self, point: usize) -> Range<u64> {
        let first = point as u64 * self.blocks;
        let within = |unit: u64| unit.clamp(first, first + self.blocks) - first;
        within(self.units.start)..within(self.units.end)
    }

    fn streams(&self, point: usize) -> Streams {
        self.lattice.experiment.streams(self.config.seed.0, self.scenario.mus[point])
    }

    fn points_at_once(&self) -> usize {
        let judged_singly = self.scenario.methods.iter().any(|studied| studied.sharing == Sharing::Never);
        if judged_singly && !self.lattice.is_discrete() {
            1
        } else if self.lattice.experiment.has_auxiliary() {
            POINTS_AT_ONCE_WITH_AUXILIARY
        } else {
            POINTS_AT_ONCE
        }
    }

    pub fn run(&self, state: &mut State, observer: Observer) -> Result<()> {
        // A rough split of the time, for the progress bar alone.
        let tabulating =
            if self.outcomes.is_some() && self.lattice.experiment.has_auxiliary() { 0.8 } else { 0.0 };
        self.tabulate(state, &mut |state, done| observer(state, tabulating * done))?;
        let observer =
            &mut |state: &State, done: f64| observer(state, tabulating + (1.0 - tabulating) * done);

        let whole = self.units == (0..self.all_units());
        // A shard holds only some of the enumerated outcomes' intervals, so its tallies wait for the merge.
        let mut judge = (whole || self.outcomes.is_none()).then(|| self.judge(self.own(state)));
        let points = (self.units.start / self.blocks) as usize..self.units.end.div_ceil(self.blocks) as usize;
        let at_once = self.points_at_once();
        let pending: Vec<usize> =
            points.clone().filter(|point| !self.own(state).judged.contains_key(point)).collect();
        for (step, group) in pending.chunks(at_once).enumerate() {
            let before = points.len() - pending.len() + step * at_once;
            let overall = |done: f64| (before as f64 + done * group.len() as f64) / points.len() as f64;
            self.draw(group, state, &mut |state, done| observer(state, overall(0.9 * done)))?;
            if let Some(judge) = &mut judge {
                self.judge_group(judge, group, self.own(state))?;
            }
            observer(state, overall(1.0))?;
        }
        if whole {
            let finished = summary::finish(self, self.own(state))?;
            *self.own(state) = ScenarioState { finished: Some(finished), ..ScenarioState::default() };
        } else if self.units.start == 0 {
            self.own(state).for_figures = summary::ahead_of_the_merge(self)?;
        }
        observer(state, 1.0)
    }

    /// Computes this shard's part of the outcomes.
    fn tabulate(&self, state: &mut State, observer: Observer) -> Result<()> {
        /// A large prime scatters the outcomes, so that every shard gets cheap and dear ones alike.
        const SCATTER: u64 = 2_654_435_761;
        let Some(outcomes) = &self.outcomes else { return Ok(()) };
        let methods = &self.scenario.methods;
        for (position, studied) in methods.iter().enumerate() {
            let known = self.own(state).intervals.entry(position).or_default();
            let is_own = |&place: &usize| self.units.contains(&(place as u64 * SCATTER % self.all_units()));
            let pending: Vec<usize> =
                (0..outcomes.size()).filter(is_own).filter(|place| !known.contains_key(place)).collect();
            let size = studied
                .method
                .batch_size()
                .unwrap_or(INTERVALS_PER_THREAD * rayon::current_num_threads())
                .max(1);
            for (step, places) in pending.chunks(size).enumerate() {
                let observations: Vec<_> =
                    places.iter().map(|&place| self.lattice.data(outcomes.site(place))).collect();
                let answers = ask(
                    studied.method.as_ref(),
                    &observations,
                    self.scenario.level,
                    self.lattice.experiment.parameter(),
                    self.controls,
                )?;
                self.own(state)
                    .intervals
                    .entry(position)
                    .or_default()
                    .extend(places.iter().copied().zip(answers));
                observer(
                    state,
                    (position as f64 + (step * size) as f64 / pending.len() as f64) / methods.len() as f64,
                )?;
            }
        }
        Ok(())
    }

    fn judge(&self, state: &ScenarioState) -> CoverageCounter<'_> {
        let evaluators = self.scenario.methods.iter().enumerate().map(|(position, studied)| {
            let tabulated = self.outcomes.iter().zip(state.intervals.get(&position));
            let known = tabulated.flat_map(|(outcomes, answers)| {
                answers
                    .range(..outcomes.size())
                    .map(|(&place, answer)| (outcomes.site(place), answer.clone()))
            });
            Evaluator {
                method: studied.method.as_ref(),
                sharing: if self.lattice.is_discrete() { Sharing::Sound } else { studied.sharing },
                level: self.scenario.level,
                lattice: &self.lattice,
                controls: self.controls,
                known: known.collect(),
            }
        });
        CoverageCounter::new(&self.lattice, self.config.every_toy, evaluators.collect())
    }

    /// Draws this shard's missing blocks at these points.
    fn draw(&self, points: &[usize], state: &mut State, observer: Observer) -> Result<()> {
        let done =
            |point: &usize| state.scenarios[&self.index].tallies.get(point).map_or(0, |drawn| drawn.blocks);
        let missing = points.iter().map(|point| {
            let own = self.blocks_at(*point);
            (*point, own.start.saturating_add(done(point)).min(own.end)..own.end)
        });
        let missing: Vec<_> = missing.filter(|(_, blocks)| !blocks.is_empty()).collect();
        let source =
            |point: usize| Source::new(self.lattice.axes(self.scenario.mus[point]), self.config.sampler);
        let sources: Vec<_> =
            missing.par_iter().map(|&(point, _)| (source(point), self.streams(point))).collect();
        let total: u64 = missing.iter().map(|(_, blocks)| blocks.end - blocks.start).sum();
        let mut queue = missing
            .iter()
            .enumerate()
            .flat_map(|(slot, (_, blocks))| blocks.clone().map(move |block| (slot, block)));
        let mut drawn = 0;
        while drawn < total {
            let wave: Vec<_> =
                queue.by_ref().take(BLOCKS_PER_THREAD * rayon::current_num_threads()).collect();
            let by_point: Vec<_> = wave.chunk_by(|a, b| a.0 == b.0).collect();
            let per_point = by_point.par_iter().with_max_len(1).map(|blocks| {
                let slot = blocks[0].0;
                let (source, streams) = &sources[slot];
                let tallies = blocks.par_iter().with_max_len(1).map(|&(_, block)| {
                    self.controls.check()?;
                    Ok(source.draw(
                        BLOCK.min(self.config.toys.0 - block * BLOCK),
                        &mut streams.named(&[block as i64]),
                    ))
                });
                let tally = tallies.try_reduce(Vec::new, |a, b| -> Result<_> { Ok(merged(a, b)) })?;
                Ok((missing[slot].0, Blocks { blocks: blocks.len() as u64, tally }))
            });
            for (point, blocks) in per_point.collect::<Result<Vec<_>>>()? {
                self.own(state).tallies.entry(point).or_default().add(blocks);
            }
            drawn += wave.len() as u64;
            observer(state, drawn as f64 / total as f64)?;
        }
        Ok(())
    }

    /// Judges those of the points whose toys all belong to this shard.
    fn judge_group(
        &self,
        judge: &mut CoverageCounter,
        points: &[usize],
        state: &mut ScenarioState,
    ) -> Result<()> {
        let points: Vec<usize> =
            points.iter().copied().filter(|&point| self.blocks_at(point) == (0..self.blocks)).collect();
        let drawn: Vec<_> = points
            .iter()
            .map(|&point| Drawn {
                mu: self.scenario.mus[point],
                tally: &state.tallies[&point].tally,
                streams: self.streams(point),
            })
            .collect();
        if drawn.iter().any(|point| {
            point.tally.iter().map(|entry| u128::from(entry.1)).sum::<u128>()
                != u128::from(self.config.toys.0)
        }) {
            refuse!("the saved work does not hold the config's number of toys");
        }
        let mut by_method: Vec<_> = judge.judge(&drawn)?.into_iter().map(Vec::into_iter).collect();
        let estimators: Vec<_> =
            drawn.par_iter().map(|point| estimator::summary(&self.lattice, point.mu, point.tally)).collect();
        for (point, estimator) in points.into_iter().zip(estimators) {
            state.tallies.remove(&point);
            state.judged.insert(
                point,
                Judged { estimator, points: by_method.iter_mut().filter_map(Iterator::next).collect() },
            );
        }
        Ok(())
    }
}
