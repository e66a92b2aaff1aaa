//! The exact p-value of the profile likelihood ratio for a count and a sideband count.

use std::ops::RangeInclusive;

use super::inversion::{Better, TIE};
use super::profile::statistic;
use crate::mixture::count_law::CountLaw;
use crate::numerics::poisson::{pmf, quantile, upper_quantile};
use crate::numerics::solve::first_true;
use crate::{Background, Level};

/// Outcomes rarer than this share of the miss probability are left out of the sums.
const NEGLIGIBLE: f64 = 1e-11;
pub(super) const RESOLUTION: f64 = 1e-7;

/// The counts that matter for any Poisson mean from `least` to `most`.
pub(super) fn likely_counts(least: f64, most: f64, level: Level) -> RangeInclusive<u64> {
    let tail = NEGLIGIBLE * level.miss();
    quantile(tail, least)..=upper_quantile(tail, most)
}

/// The Poisson probabilities of `counts`, by recurrence outward from the mode.
pub(super) fn probabilities(counts: &RangeInclusive<u64>, mean: f64) -> Vec<f64> {
    let (first, last) = (*counts.start(), *counts.end());
    let top = ((mean as u64).clamp(first, last) - first) as usize;
    let mut terms = vec![0.0; (last - first) as usize + 1];
    terms[top] = pmf(first + top as u64, mean);
    for i in top + 1..terms.len() {
        terms[i] = terms[i - 1] * (mean / (first + i as u64) as f64);
    }
    for i in (0..top).rev() {
        terms[i] = terms[i + 1] * ((first + i as u64 + 1) as f64 / mean);
    }
    terms
}

pub(super) struct SidebandOutcomes {
    n: u64,
    y: u64,
    tau: f64,
    sidebands: RangeInclusive<u64>,
}

impl SidebandOutcomes {
    /// Prepares for true backgrounds from `least` to `most`.
    pub fn new(n: u64, y: u64, tau: f64, (least, most): (f64, f64), level: Level) -> Self {
        Self { n, y, tau, sidebands: likely_counts(tau * least, tau * most, level) }
    }

    /// For each sideband count, the half-open run of counts that fit `s` better than the observation.
    pub fn better(&self, s: f64) -> Better {
        let misfit =
            |n: u64, count: u64| statistic(n as f64, Background::Sideband { count, tau: self.tau }, s);
        let observed = misfit(self.n, self.y) * (1.0 - TIE) - TIE;
        let (mut first, mut end) = (0, 0);
        let runs = self.sidebands.clone().map(|y| {
            // The statistic falls with n up to the expected count and rises after it.
            let turn = (s + y as f64 / self.tau) as u64 + 1;
            first = first_true(0, first, |n| n >= turn || misfit(n, y) < observed);
            end = first_true(turn, end, |n| misfit(n, y) >= observed);
            (first as f64, end as f64)
        });
        runs.collect()
    }

    /// The probability of an outcome that is not in `better`, at signal `s` and background `b`.
    pub fn p_value(&self, better: &Better, s: f64, b: f64) -> f64 {
        let (under, from) = CountLaw::poisson_up_to(s + b, u64::MAX).tails();
        let index = |n: f64| (n as usize).min(under.len() - 1);
        let rows = probabilities(&self.sidebands, self.tau * b).into_iter().zip(better);
        rows.map(|(weight, &(first, end))| {
            weight * if first < end { under[index(first)] + from[index(end)] } else { 1.0 }
        })
        .sum()
    }
}
