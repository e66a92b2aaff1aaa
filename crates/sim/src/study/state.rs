//! The work done so far. A checkpoint and a shard are both this, written to disk.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::tallying::evaluator::Answer;
use super::tallying::sampler::{Tally, merged};
use crate::models::Outline;
use crate::plan::OwnCode;
use crate::result::{Estimator, Observed, Point, ScenarioResult};
use crate::toys::counts::ToyCounts;

/// Part `index` of `count`, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };
    pub const MAX_COUNT: u32 = 100_000;

    pub fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.index) && self.count <= Self::MAX_COUNT
    }

    /// This shard's part of `units` consecutive units of work.
    pub fn of(self, units: u64) -> Range<u64> {
        let edge = |index: u32| (u128::from(units) * u128::from(index) / u128::from(self.count)) as u64;
        edge(self.index - 1)..edge(self.index)
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct State {
    /// The tallying engine's.
    pub(super) scenarios: BTreeMap<usize, ScenarioState>,
    /// The toy-by-toy engine's.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) simulations: BTreeMap<usize, SimulationState>,
    /// The plan's, for a merge that has no source of toys to make the plan from.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub own_code: Option<OwnCode>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SimulationState {
    pub outline: Outline,
    /// By place in the grid, then by method.
    pub counts: BTreeMap<usize, Vec<ToyCounts>>,
}

impl SimulationState {
    pub fn new(outline: Outline) -> Self {
        Self { outline, counts: BTreeMap::new() }
    }

    pub fn toys_at(&self, point: usize) -> u64 {
        self.counts.get(&point).and_then(|methods| methods.first()).map_or(0, ToyCounts::toys)
    }

    pub fn add(&mut self, point: usize, counts: Vec<ToyCounts>) {
        let own = self.counts.entry(point).or_insert_with(|| vec![ToyCounts::default(); counts.len()]);
        own.iter_mut().zip(counts).for_each(|(own, counts)| own.absorb(counts));
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct ScenarioState {
    /// By method, then by place among the enumerated outcomes.
    pub intervals: BTreeMap<usize, BTreeMap<usize, Answer>>,
    /// By place in the grid, until the point is judged.
    pub tallies: BTreeMap<usize, Blocks>,
    pub judged: BTreeMap<usize, Judged>,
    /// By method: the intervals for the figures, where a merge would have no code to ask for them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub for_figures: BTreeMap<usize, Vec<Observed>>,
    /// Replaces all of the above.
    pub finished: Option<ScenarioResult>,
}

/// The first `blocks` of a shard's blocks at one point.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Blocks {
    pub blocks: u64,
    pub tally: Tally,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Judged {
    pub estimator: Option<Estimator>,
    /// By method.
    pub points: Vec<Point>,
}

impl Blocks {
    pub fn add(&mut self, other: Self) {
        self.blocks = self.blocks.saturating_add(other.blocks);
        self.tally = merged(std::mem::take(&mut self.tally), other.tally);
    }
}

impl State {
    /// Adds the work of another shard.
    pub fn absorb(&mut self, other: Self) {
        for (index, theirs) in other.simulations {
            let ours = self.simulations.entry(index).or_insert_with(|| SimulationState::new(theirs.outline));
            theirs.counts.into_iter().for_each(|(point, counts)| ours.add(point, counts));
        }
        for (index, theirs) in other.scenarios {
            let ours = self.scenarios.entry(index).or_default();
            for (method, answers) in theirs.intervals {
                ours.intervals.entry(method).or_default().extend(answers);
            }
            for (point, blocks) in theirs.tallies {
                ours.tallies.entry(point).or_default().add(blocks);
            }
            ours.judged.extend(theirs.judged);
            ours.for_figures.extend(theirs.for_figures);
            ours.finished = ours.finished.take().or(theirs.finished);
        }
    }
}
