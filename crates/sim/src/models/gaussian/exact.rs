//! Exact coverage for the Gaussian model, for a method whose ends are monotone between known knots.
//!
//! At each mu the x that cover are found by inverting the ends. Along mu the miss probability is smooth but
//! for kinks and jumps at the values that the ends take at knots and on plateaus. So it is sampled there and
//! on a fine grid, and its highest peaks are refined.

use methods::numerics::normal::{above, below, between};
use methods::numerics::solve::{maximum, root_from};
use methods::{Error, Interval, Level, Method};

use super::{observation, standard_error};
use crate::Model;
use crate::exact::{Exact, Question, Side, Trace};

/// Measurements farther than this many sigmas from mu hold under 1e-23.
const REACH: f64 = 10.0;
const SAMPLES_PER_SIGMA: i32 = 8;
const SAMPLES_ACROSS: usize = 200;
const REFINED_PEAKS: usize = 6;

struct Inverter<'a> {
    method: &'a dyn Method,
    level: Level,
    model: &'a Model,
    /// Both sides of each stretch on which an end falls. Elsewhere the ends only rise.
    breaks: Vec<f64>,
    failed: std::cell::Cell<bool>,
}

impl Inverter<'_> {
    fn interval(&self, x: f64) -> Interval {
        match self.method.interval(&observation(self.model, x), self.level) {
            Ok(interval) | Err(Error::Unlisted { assumed: interval }) => interval,
            Err(_) => {
                self.failed.set(true);
                Interval::EMPTY
            }
        }
    }

    /// The ends at `x`, with an empty interval below every other.
    fn ends(&self, x: f64) -> (f64, f64) {
        self.interval(x).ends().unwrap_or((f64::NEG_INFINITY, f64::NEG_INFINITY))
    }

    /// The part of `from..=to` where the monotone `margin` is at least 0.
    fn satisfying(&self, margin: impl Fn(f64) -> f64, from: f64, to: f64) -> (f64, f64) {
        // A margin of exactly 0 can be a whole plateau, which the root must not stop on.
        let signed = |x: f64| match margin(x) {
            0.0 => f64::MIN_POSITIVE,
            other => other,
        };
        let (left, right) = ((from, signed(from)), (to, signed(to)));
        let crossing = || {
            root_from(signed, left, right, 1e-14 * standard_error(self.model)).unwrap_or_else(|_| {
                self.failed.set(true);
                from
            })
        };
        match (left.1 > 0.0, right.1 > 0.0) {
            (true, true) => (from, to),
            (false, false) => (to, from),
            (true, false) => (from, crossing()),
            (false, true) => (crossing(), to),
        }
    }

    fn miss(&self, mu: f64) -> f64 {
        let sigma = standard_error(self.model);
        let (least, most) = (mu - REACH * sigma, mu + REACH * sigma);
        let inner = &self.breaks
            [self.breaks.partition_point(|&x| x <= least)..self.breaks.partition_point(|&x| x < most)];
        let (mut missed, mut covered_to) = (0.0, None);
        for (&from, &to) in [least].iter().chain(inner).zip(inner.iter().chain([&most])) {
            let reaches_down = self.satisfying(|x| mu - self.ends(x).0, from, to);
            let reaches_up = self.satisfying(|x| self.ends(x).1 - mu, from, to);
            let (first, last) = (
                (reaches_down.0.max(reaches_up.0) - mu) / sigma,
                (reaches_down.1.min(reaches_up.1) - mu) / sigma,
            );
            if first < last {
                missed += covered_to.map_or_else(|| below(first), |gap_from| between(gap_from, first));
                covered_to = Some(last);
            }
        }
        covered_to.map_or(1.0, |last| missed + above(last))
    }

    /// The values of mu worth sampling, ascending.
    fn samples(&self, knots: &[f64], question: Question) -> Vec<(f64, Side)> {
        let (start, stop) = question.range;
        let sigma = standard_error(self.model);
        let told = sigma
            * self
                .model
                .assumed_sigma
                .zip(self.model.sigma)
                .map_or(1.0, |(assumed, actual)| assumed / actual);
        let steps = |from: i32, to: i32, unit: f64| {
            (from * SAMPLES_PER_SIGMA..=to * SAMPLES_PER_SIGMA)
                .map(move |i| unit * f64::from(i) / f64::from(SAMPLES_PER_SIGMA))
        };
        let across = (0..SAMPLES_ACROSS).map(|i| start + (stop - start) * i as f64 / SAMPLES_ACROSS as f64);
        let mut samples: Vec<_> = across
            .chain(steps(0, 16, sigma))
            .chain([stop])
            .chain(question.mus.iter().copied())
            .map(|mu| (mu, Side::At))
            .collect();
        let mut latest = (f64::NAN, f64::NAN);
        let lattice: Vec<f64> = if knots.is_empty() { steps(-8, 16, told).collect() } else { knots.into() };
        for (lower, upper) in lattice.into_iter().filter_map(|x| self.interval(x).ends()) {
            for (end, before, outside) in [(lower, latest.0, Side::Below), (upper, latest.1, Side::Above)]
                .into_iter()
                .filter(|(end, ..)| (start..=stop).contains(end))
            {
                let nudge = 1e-13 * end.max(sigma);
                samples.push((end, Side::At));
                if end == before {
                    samples.extend([(end - nudge, Side::Below), (end + nudge, Side::Above)]);
                } else if !knots.is_empty() {
                    // A table's end can stay level beside a single row, too.
                    samples.push((if outside == Side::Below { end - nudge } else { end + nudge }, outside));
                }
            }
            latest = (lower, upper);
        }
        samples.retain(|(mu, _)| (start..=stop).contains(mu));
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        samples.dedup_by_key(|sample| sample.0);
        samples
    }
}

/// `None` if the method gives no knots or fails somewhere.
pub(super) fn coverage(
    model: &Model,
    method: &dyn Method,
    level: Level,
    question: Question,
) -> Option<Exact> {
    let knots = method.gaussian_knots()?;
    let mut inverter = Inverter { method, level, model, breaks: Vec::new(), failed: false.into() };
    let falls = |pair: &&[f64]| {
        let (left, right) = (inverter.ends(pair[0]), inverter.ends(pair[1]));
        right.0 < left.0 || right.1 < left.1
    };
    let outer = [knots.first(), knots.last()];
    inverter.breaks =
        knots.windows(2).filter(falls).flatten().chain(outer.into_iter().flatten()).copied().collect();
    inverter.breaks.sort_by(f64::total_cmp);
    inverter.breaks.dedup();

    let mut samples: Vec<_> = inverter
        .samples(knots, question)
        .into_iter()
        .map(|(mu, side)| (mu, side, inverter.miss(mu)))
        .collect();
    let stands_out = |three: &&[(f64, Side, f64)]| {
        three[1].2 >= three[0].2.max(three[2].2) && three[1].2 > three[0].2.min(three[2].2) * (1.0 + 1e-9)
    };
    let mut peaks: Vec<_> = samples.windows(3).filter(stands_out).collect();
    peaks.sort_by(|a, b| b[1].2.total_cmp(&a[1].2));
    let refined: Vec<_> = peaks
        .iter()
        .take(REFINED_PEAKS)
        .map(|three| maximum(|mu| inverter.miss(mu), three[0].0, three[2].0, 50))
        .collect();
    samples.extend(refined.into_iter().map(|(mu, miss)| (mu, Side::At, miss)));
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (mut trace, mut misses) = (Trace::new(question), Vec::new());
    for (mu, side, miss) in samples {
        let miss =
            trace.advance(mu, side, |other| if other == mu { miss } else { inverter.miss(other) }).ok()?;
        if question.mus.get(misses.len()) == Some(&mu) {
            misses.push(miss);
        }
    }
    (!inverter.failed.get()).then(|| trace.finish(misses))
}
