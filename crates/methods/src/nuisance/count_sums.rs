//! Poisson probabilities over the counts that matter to a p-value.

use std::array::from_fn;
use std::ops::RangeInclusive;

use libm::log;

use crate::Level;
use crate::numerics::poisson::{pmf, quantile, upper_quantile};

/// Outcomes rarer than this share of the miss probability are left out of the sums.
const NEGLIGIBLE: f64 = 1e-11;

/// The counts that matter for any Poisson mean from `least` to `most`.
pub(super) fn likely_counts(least: f64, most: f64, level: Level) -> RangeInclusive<u64> {
    let tail = NEGLIGIBLE * level.miss();
    quantile(tail, least)..=upper_quantile(tail, most)
}

/// The Poisson probabilities of `counts`, by recurrence. They are likely counts for a mean some standard
/// deviations from this one at most, so the first cannot underflow.
pub(super) fn probabilities(counts: &RangeInclusive<u64>, mean: f64) -> impl Iterator<Item = f64> + use<> {
    let (mut next, mut count) = (pmf(*counts.start(), mean), *counts.start() as f64);
    (*counts.start()..counts.end() + 1).map(move |_| {
        let term = next;
        count += 1.0;
        next *= mean / count;
        term
    })
}

/// Both tails of a few Poisson laws with neighbouring means. They lie side by side, so that one vector
/// instruction steps several of them.
pub(super) struct Tails<const LAWS: usize> {
    first: u32,
    /// P(N < k) and P(N >= k), for k from `first` up.
    under: Vec<[f64; LAWS]>,
    from: Vec<[f64; LAWS]>,
}

/// Minus the log of the probability that [`Tails`] may leave out on each side.
pub(super) fn depth(level: Level) -> f64 {
    -log(NEGLIGIBLE * level.miss())
}

impl<const LAWS: usize> Tails<LAWS> {
    /// `means` ascend.
    pub fn new(means: [f64; LAWS], depth: f64) -> Self {
        // Bernstein's inequality bounds each tail, at less cost than its quantile.
        let reach = |mean: f64| (2.0 * depth * mean).sqrt();
        let first = (means[0] - reach(means[0])) as u32;
        let last = (means[LAWS - 1] + reach(means[LAWS - 1]) + 2.0 * depth / 3.0) as u32;
        let length = (last - first) as usize + 2;
        let (mut under, mut from) = (vec![[0.0; LAWS]; length], vec![[0.0; LAWS]; length]);

        let (mut term, mut sum) = (means.map(|mean| pmf(first.into(), mean)), [0.0; LAWS]);
        let mut count = f64::from(first);
        for (under, from) in under.iter_mut().zip(&mut from) {
            (*under, *from) = (sum, term);
            count += 1.0;
            let per_count = count.recip();
            sum = from_fn(|law| sum[law] + term[law]);
            term = from_fn(|law| term[law] * (means[law] * per_count));
        }
        let mut sum = [0.0; LAWS];
        for from in from.iter_mut().rev() {
            sum = from_fn(|law| sum[law] + from[law]);
            *from = sum;
        }
        Self { first, under, from }
    }

    /// The probability of a count outside the half-open run.
    #[inline]
    pub fn outside(&self, (first, end): (u32, u32)) -> [f64; LAWS] {
        if first >= end {
            return [1.0; LAWS];
        }
        let index = |count: u32| (count.saturating_sub(self.first) as usize).min(self.under.len() - 1);
        let (under, from) = (self.under[index(first)], self.from[index(end)]);
        from_fn(|law| under[law] + from[law])
    }
}
