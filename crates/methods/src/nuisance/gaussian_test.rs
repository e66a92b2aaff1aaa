//! The exact p-value of the profile likelihood ratio for a count and a Gaussian estimate of its background.

use std::ops::RangeInclusive;

use super::count_sums::{likely_counts, probabilities};
use super::inversion::{Better, Neighbours, Probe, Span, Test, statistic_to_beat};
use super::profile::{physical, positive_root};
use crate::numerics::solve::{NoRoot, root_from};
use crate::numerics::tabulated::{LOG_TABLE, LogTable, NORMAL_TABLE};
use crate::{Background, Level};

/// Gaussian estimates beyond this many sigmas hold under 1e-19.
const REACH: f64 = 9.1;
/// The error that each count may add to the p-value, as a share of the miss probability. A count that is rarer
/// than this is taken as extreme, whatever its estimate.
const ERROR_PER_COUNT: f64 = 1e-9;
/// A last step of d sigmas in Newton's method misplaces about this share of a count's probability, times d^2.
const ERROR_PER_STEP: f64 = 0.1;
/// That holds for steps up to this many sigmas.
const LONGEST_LAST_STEP: f64 = 0.03;
/// From a neighbour's edge the method needs three or four steps. If this many fail, a bracketed search takes over.
const MAX_STEPS: usize = 6;
/// The range of a count with which no estimate fits better.
const NO_RANGE: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);

pub(super) struct GaussianTest {
    n: f64,
    estimate: f64,
    sigma: f64,
    miss: f64,
    counts: RangeInclusive<u64>,
    /// The estimates that matter at any signal of the span.
    least: f64,
    most: f64,
    log: &'static LogTable,
}

/// The outcomes with one count, at one signal.
struct Row<'a> {
    test: &'a GaussianTest,
    n: f64,
    s: f64,
    to_beat: f64,
    /// A step this short ends the search for an edge.
    last_step: f64,
}

impl GaussianTest {
    pub fn new(n: u64, estimate: f64, sigma: f64, span: Span, level: Level) -> Self {
        let best_background = |s: f64| physical(n as f64, Background::Gaussian { estimate, sigma }, s).b;
        let (least, most) = (best_background(span.most), best_background(span.least));
        Self {
            n: n as f64,
            estimate,
            sigma,
            miss: level.miss(),
            counts: likely_counts(span.least + most, span.most + least, level),
            least: least - REACH * sigma,
            most: most + REACH * sigma,
            log: &LOG_TABLE,
        }
    }

    fn background(&self) -> Background {
        Background::Gaussian { estimate: self.estimate, sigma: self.sigma }
    }
}

impl Row<'_> {
    /// How much better than the observation this estimate fits, and the derivative of that.
    #[inline(always)]
    fn slack(&self, estimate: f64) -> (f64, f64) {
        let (n, s, variance) = (self.n, self.s, self.test.sigma * self.test.sigma);
        // This is `profile::statistic`, with the two likelihoods under one logarithm.
        let mean_at = |s: f64| positive_root(s + estimate - variance, n * variance).max(s);
        let (best_mean, best_b) =
            if n < estimate { (mean_at(0.0), mean_at(0.0)) } else { (n, estimate.max(0.0)) };
        let (mean, precision) = (mean_at(s), variance.recip());
        let b = mean - s;
        let from_count =
            mean - best_mean + if n == 0.0 { 0.0 } else { n * self.test.log.ln(best_mean / mean) };
        let slope = (b - best_b) * precision;
        (self.to_beat - from_count - slope * ((b + best_b) / 2.0 - estimate), slope)
    }

    /// The edge on the side of `end`, if `guess` leads to it. An edge at `end` itself stays if it still holds.
    #[inline(always)]
    fn edge_near(&self, guess: f64, end: f64) -> Option<f64> {
        let GaussianTest { least, most, sigma, .. } = *self.test;
        let inward = if end == least { 1.0 } else { -1.0 };
        let mut estimate = guess;
        for _ in 0..MAX_STEPS {
            estimate = estimate.clamp(least, most);
            let (slack, slope) = self.slack(estimate);
            if estimate == end && slack > 0.0 {
                return Some(end);
            }
            if slope * inward <= 0.0 {
                return None;
            }
            let step = -slack / slope;
            estimate += step;
            // Below 0 the statistic can level off, and the error of a step grows as the slope shrinks.
            let steepness = if estimate < 0.0 { (slope.abs() * sigma).min(1.0) } else { 1.0 };
            if step * step < self.last_step * self.last_step * steepness {
                return Some(estimate);
            }
        }
        None
    }

    /// The estimates that fit better than the observation, given a guess at their range.
    fn better(&self, guess: (f64, f64)) -> Result<(f64, f64), NoRoot> {
        let GaussianTest { least, most, sigma, .. } = *self.test;
        let near = |edge: f64, end: f64| if guess.0 < guess.1 { self.edge_near(edge, end) } else { None };
        let (from, to) = (near(guess.0, least), near(guess.1, most));
        if let (Some(from), Some(to)) = (from, to) {
            return Ok((from, to));
        }
        // The statistic falls with the estimate up to n - s and rises after it.
        let turn = (self.n - self.s).clamp(least, most);
        let slack = |estimate: f64| self.slack(estimate).0;
        let inside = (turn, slack(turn));
        if inside.1 <= 0.0 {
            return Ok(NO_RANGE);
        }
        // Start where a parabola would cross, but no lower than the inflections at 0 and n: under them the
        // statistic levels off, and Newton's method would run away.
        let half_width = (2.0 * inside.1 * (self.n + sigma * sigma)).sqrt();
        let search = |start: f64, end: f64| {
            if let Some(edge) = self.edge_near(start, end) {
                return Ok(edge);
            }
            match (end, slack(end)) {
                (_, at_end) if at_end > 0.0 => Ok(end),
                outside => root_from(slack, outside, inside, self.last_step * self.last_step / sigma),
            }
        };
        Ok((
            from.map_or_else(|| search((turn - half_width).max(0.0), least), Ok)?,
            to.map_or_else(|| search((turn + half_width).max(self.n), most), Ok)?,
        ))
    }
}

impl Test for GaussianTest {
    type Edge = f64;
    const PRECISION: f64 = 1e-9;

    /// An error of a tenth of a count smooths the p-value, so that slivers are wide. A smaller one does less.
    fn resolution(&self) -> f64 {
        (0.01 * self.sigma).clamp(1e-7, 1e-3)
    }

    /// For each count, the background estimates that fit `s` better than the observation.
    fn better(&self, s: f64, neighbours: Neighbours<f64>) -> Result<Better<f64>, NoRoot> {
        let to_beat = statistic_to_beat(self.n, self.background(), s);
        let weights = probabilities(&self.counts, s + physical(self.n, self.background(), s).b);
        let mut better: Better<f64> = Vec::with_capacity(weights.size_hint().0);
        for (n, weight) in self.counts.clone().zip(weights) {
            let allowed_error = ERROR_PER_COUNT * self.miss / weight;
            if allowed_error > 1.0 {
                better.push(NO_RANGE);
                continue;
            }
            let last_step = (allowed_error / ERROR_PER_STEP).sqrt().min(LONGEST_LAST_STEP) * self.sigma;
            let (guess, doubt) = guess(s, neighbours, &better);
            let outcomes = Row { test: self, n: n as f64, s, to_beat, last_step };
            better.push(if doubt < last_step { guess } else { outcomes.better(guess)? });
        }
        Ok(better)
    }

    fn excess(&self, better: &Better<f64>, s: f64) -> f64 {
        let b = physical(self.n, self.background(), s).b;
        let (normal, per_sigma) = (&*NORMAL_TABLE, self.sigma.recip());
        let outside = |&(from, to): &(f64, f64)| {
            if from < to {
                normal.above((b - from) * per_sigma) + normal.above((to - b) * per_sigma)
            } else {
                1.0
            }
        };
        let rows = probabilities(&self.counts, s + b).zip(better);
        rows.map(|(weight, range)| weight * outside(range)).sum::<f64>() - self.miss
    }

    /// The edges move with the signal, so there are no single swaps.
    fn only_swap(&self, _: &Probe<f64>, _: &Probe<f64>) -> Option<f64> {
        None
    }
}

/// A guess at the range of the count that follows the `earlier` ones, and the width in counts of the stretch
/// that it interpolates across. Its error goes as the square of that width, as after a step of Newton's method.
fn guess(s: f64, neighbours: Neighbours<f64>, earlier: &[(f64, f64)]) -> ((f64, f64), f64) {
    let row = earlier.len();
    let moved = |range: (f64, f64), from: (f64, f64), to: (f64, f64), share: f64| {
        (range.0 + (to.0 - from.0) * share, range.1 + (to.1 - from.1) * share)
    };
    let extrapolated = match (neighbours, earlier) {
        (Neighbours::Both(outer, inner), _)
            if outer.better[row] != NO_RANGE && inner.better[row] != NO_RANGE =>
        {
            let (a, b, across) = (outer.better[row], inner.better[row], inner.s - outer.s);
            let width = across.abs() + (a.0 - b.0).abs() + (a.1 - b.1).abs();
            return (moved(a, a, b, (s - outer.s) / across), width);
        }
        // The edges are smooth in the count, and so is their move from one signal to the next.
        (Neighbours::One(near), &[.., previous]) if near.better[row] != NO_RANGE => {
            moved(near.better[row], near.better[row - 1], previous, 1.0)
        }
        (Neighbours::One(near), []) => near.better[row],
        (_, &[.., before, previous]) => moved(previous, before, previous, 1.0),
        _ => NO_RANGE,
    };
    (extrapolated, f64::INFINITY)
}
