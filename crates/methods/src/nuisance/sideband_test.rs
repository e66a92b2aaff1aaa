//! The exact p-value of the profile likelihood ratio for a count and a sideband count.

use std::array::from_fn;
use std::ops::RangeInclusive;

use super::count_sums::{self, Tails, likely_counts, probabilities};
use super::inversion::{Better, Neighbours, Probe, statistic_to_beat};
use super::profile::{positive_root, statistic};
use crate::numerics::solve::{first_true, root_from};
use crate::numerics::tabulated::{LOG_TABLE, LogTable};
use crate::{Background, Level};

/// The relative precision of an end.
pub(super) const PRECISION: f64 = 1e-12;
/// A generous bound on the rounding of the quick form of the statistic, per count.
const ROUGHNESS: f64 = 1e-12;
/// The run of a sideband count with which no count fits better.
const NO_RUN: (u32, u32) = (0, 0);

pub(super) struct SidebandOutcomes {
    n: u64,
    y: u64,
    tau: f64,
    sidebands: RangeInclusive<u64>,
    depth: f64,
    log: &'static LogTable,
}

impl SidebandOutcomes {
    /// Prepares for true backgrounds from `least` to `most`.
    pub fn new(n: u64, y: u64, tau: f64, (least, most): (f64, f64), level: Level) -> Self {
        let sidebands = likely_counts(tau * least, tau * most, level);
        Self { n, y, tau, sidebands, depth: count_sums::depth(level), log: &LOG_TABLE }
    }

    fn to_beat(&self, s: f64) -> f64 {
        statistic_to_beat(self.n as f64, Background::Sideband { count: self.y, tau: self.tau }, s)
    }

    fn statistic(&self, n: u64, y: u64, s: f64) -> f64 {
        statistic(n as f64, Background::Sideband { count: y, tau: self.tau }, s)
    }

    /// Whether the statistic is below `to_beat`. A quick form of it settles all but the closest calls.
    #[inline(always)]
    fn beats(&self, n: u64, y: u64, s: f64, to_beat: f64) -> bool {
        let (count, sideband, tau) = (f64::from(n as u32), f64::from(y as u32), self.tau);
        let (total, share) = (count + sideband, 1.0 / (1.0 + tau));
        let b = positive_root(total * share - s, sideband * s * share);
        let (best_mean, best_b) =
            if count * tau < sideband { (total * share, total * share) } else { (count, sideband / tau) };
        let gain = |k: f64, best: f64, here: f64| if k == 0.0 { 0.0 } else { k * self.log.ln(best / here) };
        let rough = gain(count, best_mean, s + b)
            + gain(sideband, best_b, b)
            + (s + b - best_mean)
            + tau * (b - best_b);
        if (rough - to_beat).abs() > ROUGHNESS * (total + s + 1.0) {
            rough < to_beat
        } else {
            self.statistic(n, y, s) < to_beat
        }
    }

    /// For each sideband count, the half-open run of counts that fit `s` better than the observation.
    pub fn better(&self, s: f64, neighbours: Neighbours<u32>) -> Better<u32> {
        let to_beat = self.to_beat(s);
        // An edge moves by about 1 / tau from row to row, and a search is quickest from just below it.
        let stride = (0.9 / self.tau) as u64;
        let (mut first, mut end) = (0, 0);
        let runs = self.sidebands.clone().enumerate().map(|(row, y)| {
            // The statistic falls with n up to the expected count and rises after it.
            let turn = (s + y as f64 / self.tau) as u64 + 1;
            let has_begun = |n: u64| n >= turn || self.beats(n, y, s, to_beat);
            let has_ended = |n: u64| n >= turn && !self.beats(n, y, s, to_beat);
            (first, end) = match neighbours {
                Neighbours::Both(a, b) if a.better[row] != NO_RUN && b.better[row] != NO_RUN => {
                    let (share, a, b) = ((s - a.s) / (b.s - a.s), a.better[row], b.better[row]);
                    (edge_between(a.0, b.0, share, has_begun), edge_between(a.1, b.1, share, has_ended))
                }
                _ => (first_true(0, first + stride, has_begun), first_true(turn, end + stride, has_ended)),
            };
            if first < end { (first as u32, end as u32) } else { NO_RUN }
        });
        runs.collect()
    }

    /// The signal at which the one outcome that tells two probes apart swaps rank with the observation.
    pub fn only_swap(&self, outer: &Probe<u32>, inner: &Probe<u32>) -> Option<f64> {
        let rows = self.sidebands.clone().zip(outer.better.iter().zip(&inner.better));
        let mut changed = rows.filter(|(_, (a, b))| a != b);
        let Some((y, (a, b))) = changed.next() else { return Some(inner.s) };
        if changed.next().is_some() {
            return None;
        }
        let (a, b) = (a.0..a.1, b.0..b.1);
        let mut swapped = a.clone().filter(|n| !b.contains(n)).chain(b.clone().filter(|n| !a.contains(n)));
        let (Some(n), None) = (swapped.next(), swapped.next()) else { return None };
        let lead = |s: f64| self.to_beat(s) - self.statistic(n.into(), y, s);
        let tolerance = PRECISION * outer.s.min(inner.s);
        root_from(lead, (outer.s, lead(outer.s)), (inner.s, lead(inner.s)), tolerance).ok()
    }

    /// The probability of each sideband count at the true background `b`.
    pub fn weights(&self, b: f64) -> Vec<f64> {
        probabilities(&self.sidebands, self.tau * b).collect()
    }

    /// The probability of an outcome that is not in `better`, at signal `s` and background `b`.
    pub fn p_value(&self, better: &Better<u32>, s: f64, b: f64) -> f64 {
        self.p_values(better, s, [b], self.weights(b).as_chunks().0)[0]
    }

    /// The same at neighbouring backgrounds, in ascending order, whose [`Self::weights`] lie side by side.
    pub fn p_values<const LAWS: usize>(
        &self,
        better: &Better<u32>,
        s: f64,
        backgrounds: [f64; LAWS],
        weights: &[[f64; LAWS]],
    ) -> [f64; LAWS] {
        let tails = Tails::new(backgrounds.map(|b| s + b), self.depth);
        better.iter().zip(weights).fold([0.0; LAWS], |sum, (&run, weight)| {
            let outside = tails.outside(run);
            from_fn(|law| sum[law] + weight[law] * outside[law])
        })
    }
}

/// The first count at which `holds`, `share` of the way from a probe where that is `a` to one where it is `b`.
/// No outcome swaps rank twice in between, so only the counts between `a` and `b` are in doubt.
fn edge_between(a: u32, b: u32, share: f64, holds: impl Fn(u64) -> bool) -> u64 {
    let (least, most) = (u64::from(a.min(b)), u64::from(a.max(b)));
    if least == most {
        return least;
    }
    let guess = f64::from(a) + (f64::from(b) - f64::from(a)) * share;
    first_true(least, guess as u64, |n| n >= most || holds(n))
}
