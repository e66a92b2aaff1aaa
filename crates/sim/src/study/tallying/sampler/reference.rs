//! The plain sampler: one `rand_distr` call per measurement.

use rustc_hash::FxHashMap;

use super::{Generator, Tally};
use crate::law::Law;

pub(super) fn draw(axes: [Law; 3], toys: u64, generator: &mut Generator) -> Tally {
    let samplers = axes.map(Law::sampler);
    let mut counts = FxHashMap::default();
    for _ in 0..toys {
        *counts.entry(samplers.each_ref().map(|sample| sample(generator).floor() as i64)).or_insert(0) += 1;
    }
    let mut tally: Tally = counts.into_iter().collect();
    tally.sort_unstable();
    tally
}
