//! The plain sampler: one `rand_distr` call per measurement.

use rand_distr::{Binomial, Distribution, Poisson, StandardNormal};
use rustc_hash::FxHashMap;

use super::{Generator, Tally};
use crate::law::Law;

fn sampler(axis: Law) -> Box<dyn Fn(&mut Generator) -> i64> {
    match axis {
        Law::Fixed => Box::new(|_| 0),
        // Of the means that a plan lets through, rand_distr refuses only 0.
        Law::Poisson { mean } => {
            let law = Poisson::new(mean).ok();
            Box::new(move |generator| law.map_or(0, |law| law.sample(generator) as i64))
        }
        Law::Binomial { trials, p } => {
            let law = Binomial::new(trials, p).expect("the plan keeps an efficiency between 0 and 1");
            Box::new(move |generator| law.sample(generator) as i64)
        }
        Law::Normal { mean, sigma } => Box::new(move |generator| {
            let pull: f64 = StandardNormal.sample(generator);
            (mean + sigma * pull).floor() as i64
        }),
    }
}

pub(super) fn draw(axes: [Law; 3], toys: u64, generator: &mut Generator) -> Tally {
    let samplers = axes.map(sampler);
    let mut counts = FxHashMap::default();
    for _ in 0..toys {
        *counts.entry(samplers.each_ref().map(|sample| sample(generator))).or_insert(0) += 1;
    }
    let mut tally: Tally = counts.into_iter().collect();
    tally.sort_unstable();
    tally
}
