//! The engine for outcomes of up to three numbers: toys are tallied, and each distinct outcome is judged once.

mod bounds;
mod counter;
pub(crate) mod enumerated;
mod estimator;
pub(super) mod evaluator;
mod explain;
pub(crate) mod figure_data;
pub(crate) mod lattice;
pub(super) mod sampler;
mod singly;
mod spot_check;
mod subcell;
mod summary;
mod work;

use self::sampler::BLOCK;
use self::work::Work;
use super::Observer;
use super::state::{Shard, State};
use crate::error::Result;
use crate::plan::Scenario;
use crate::{Controls, Plan};

/// Adds to `state` what it lacks of `shard`. The unit of work is one block of toys at one point.
pub(super) fn advance(
    plan: &Plan,
    shard: Shard,
    state: &mut State,
    controls: &Controls,
    observer: Observer,
) -> Result<()> {
    let blocks = plan.config.toys.0.div_ceil(BLOCK);
    let units = |scenario: &Scenario| scenario.mus.len() as u64 * blocks;
    // Only the user's code can judge its toys, and a merge runs without it, so shards then take whole points.
    let together = if plan.own_code.is_some() { blocks } else { 1 };
    let own = shard.of(plan.tallied().iter().map(units).sum::<u64>() / together);
    let (own, mut offset) = (own.start * together..own.end * together, 0);
    for (index, scenario) in plan.tallied().iter().enumerate() {
        let (first, end) = (own.start.max(offset), own.end.min(offset + units(scenario)));
        if first < end && state.scenarios.entry(index).or_default().finished.is_none() {
            let overall = |done: f64| {
                ((first - own.start) as f64 + done * (end - first) as f64) / (own.end - own.start) as f64
            };
            let observer = &mut |state: &State, done: f64| observer(state, overall(done));
            Work::new(plan, index, first - offset..end - offset, controls).run(state, observer)?;
        }
        offset += units(scenario);
    }
    Ok(())
}
