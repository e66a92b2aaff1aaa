//! The engine for outcomes that cannot be tallied: each toy is drawn from a stream of its own and judged alone.
//!
//! The unit of work is a single toy. Threads take blocks of whatever size suits the clock.

mod block_size;
mod blocks;

use std::collections::BTreeMap;
use std::ops::Range;

use super::Observer;
use super::state::{Shard, SimulationState, State};
use crate::error::{Error, Result};
use crate::models::{Outline, Simulation};
use crate::result::{MethodResult, ScenarioResult, Worst};
use crate::toys::counts::ToyCounts;
use crate::{Config, Controls};

/// Consecutive toys at one point of one scenario.
#[derive(Clone)]
struct Stretch {
    scenario: usize,
    point: usize,
    toys: Range<u64>,
}

/// The shard's toys, whether done or not.
fn stretches(simulations: &[Simulation], toys: u64, shard: Shard) -> Vec<Stretch> {
    let grids = simulations.iter().map(|simulation| simulation.outline.mus.len()).enumerate();
    let points: Vec<_> =
        grids.flat_map(|(scenario, points)| (0..points).map(move |point| (scenario, point))).collect();
    let own = shard.of(points.len() as u64 * toys);
    let at_point = |(index, (scenario, point)): (u64, (usize, usize))| {
        let within = |unit: u64| unit.clamp(index * toys, (index + 1) * toys) - index * toys;
        Stretch { scenario, point, toys: within(own.start)..within(own.end) }
    };
    (0..).zip(points).map(at_point).filter(|stretch| !stretch.toys.is_empty()).collect()
}

/// Adds to `state` what it lacks of `shard`.
pub(super) fn advance(
    simulations: &[Simulation],
    toys: u64,
    shard: Shard,
    state: &mut State,
    controls: &Controls,
    observer: Observer,
) -> Result<()> {
    let mut pending = stretches(simulations, toys, shard);
    let size = |stretches: &[Stretch]| {
        stretches.iter().map(|stretch| stretch.toys.end - stretch.toys.start).sum::<u64>()
    };
    let total = size(&pending);
    for stretch in &mut pending {
        let outline = &simulations[stretch.scenario].outline;
        let own = state
            .simulations
            .entry(stretch.scenario)
            .or_insert_with(|| SimulationState::new(outline.clone()));
        // A shard does its toys in order, so their number says which are done.
        stretch.toys.start =
            stretch.toys.start.saturating_add(own.toys_at(stretch.point)).min(stretch.toys.end);
    }
    pending.retain(|stretch| !stretch.toys.is_empty());
    let mut done = total - size(&pending);
    blocks::run(simulations, pending, controls, &mut |block, counts| {
        state.simulations.entry(block.scenario).and_modify(|own| own.add(block.point, counts));
        done += block.toys.end - block.toys.start;
        observer(state, done as f64 / total as f64)
    })
}

fn scenario_result(
    outline: Outline,
    mut counts: BTreeMap<usize, Vec<ToyCounts>>,
    config: &Config,
) -> Option<ScenarioResult> {
    let Outline { level, model, mus, methods, workspace, laws } = outline;
    let method_result = |(place, name): (usize, String)| {
        let point = |(index, &mu): (usize, &f64)| {
            let own = std::mem::take(counts.get_mut(&index)?.get_mut(place)?);
            let law = laws.get(index).and_then(|by_method| by_method.get(place)?.clone());
            (own.toys() == config.toys.0).then(|| own.into_point(mu, law))
        };
        let points = mus.iter().enumerate().map(point).collect::<Option<Vec<_>>>()?;
        Some(MethodResult {
            gated: !config.gate.except.values.contains(&name),
            name,
            passed: false,
            worst: Worst::of_toys(&points)?,
            shortest: points.iter().filter_map(|point| point.length.min).min_by(f64::total_cmp),
            points,
            curve: Vec::new(),
            intervals: Vec::new(),
            limit_by_background: Vec::new(),
            diagnosis: None,
        })
    };
    Some(ScenarioResult {
        cl: level.0.cl(),
        level,
        model,
        mu_range: (*mus.first()?, *mus.last()?),
        workspace,
        truncation: None,
        estimator: Vec::new(),
        methods: methods.into_iter().enumerate().map(method_result).collect::<Option<_>>()?,
    })
}

/// The scenarios of a state that holds every toy.
pub(super) fn results(
    simulations: BTreeMap<usize, SimulationState>,
    config: &Config,
) -> Result<Vec<ScenarioResult>> {
    let in_place = |(place, (index, own)): (usize, (usize, SimulationState))| {
        scenario_result(own.outline, own.counts, config).filter(|_| place == index)
    };
    let results: Option<Vec<_>> = simulations.into_iter().enumerate().map(in_place).collect();
    results.ok_or_else(|| Error::Input("the saved work does not hold the config's number of toys".into()))
}
