//! Exact coverage when every measurement is a count.
//!
//! Between neighbouring interval ends the outcomes that miss are a fixed set, so one sweep over the ends
//! sees both sides of every jump. A set with holes can also peak between ends, so the slope is followed too.

use std::collections::BTreeSet;

use methods::Interval;
use methods::numerics::solve::{NoRoot, root_from};

use super::trace::Trace;
use super::{Exact, Question, Side};
use crate::format::number::without_negative_zero;
use crate::law::Law;

/// Weights are summed as integers of this unit, so that adding and removing one leaves no residue.
const UNIT: f64 = (1u128 << 100) as f64;
/// The slope is sampled this often in the stabilised mean: a tenth of a standard deviation.
const SLOPE_STEP: f64 = 0.05;
/// Points across the range that keep the outline's arcs smooth.
const ARC_POINTS: f64 = 200.0;

/// The intervals of a run of counts. The counts beyond each end of the run behave as that end does.
pub(crate) struct Outcomes<'a> {
    /// The law of the count at each mu.
    pub law: &'a dyn Fn(f64) -> Law,
    pub first_count: u64,
    /// The probability of each combination of auxiliary counts, and of those left out, which count as misses.
    pub auxiliary: &'a [f64],
    pub left_out: f64,
    pub size: usize,
    /// By count, then by auxiliary combination. Each is asked for once, since there may be millions.
    pub interval: &'a dyn Fn(usize) -> Interval,
}

/// For each count, the weight of its outcomes that miss.
struct Missing {
    first_count: u64,
    weights: Vec<u128>,
    /// The rows whose weight differs from the row before.
    steps: BTreeSet<usize>,
}

impl Missing {
    fn change(&mut self, row: usize, by: i128) {
        self.weights[row] = self.weights[row].wrapping_add_signed(by);
        for row in (row.max(1)..=row + 1).filter(|&row| row < self.weights.len()) {
            if self.weights[row] == self.weights[row - 1] {
                self.steps.remove(&row)
            } else {
                self.steps.insert(row)
            };
        }
    }

    fn weight(&self, row: usize) -> f64 {
        self.weights[row] as f64 / UNIT
    }

    fn probability(&self, law: Law) -> f64 {
        let starts = [0].into_iter().chain(self.steps.iter().copied());
        let ends = self.steps.iter().map(|&row| Some((self.first_count + row as u64) as f64)).chain([None]);
        let runs = starts.zip(ends).filter(|&(row, _)| self.weights[row] > 0).map(|(row, end)| {
            let first = if row == 0 { 0.0 } else { (self.first_count + row as u64) as f64 };
            let mass = match end {
                None => law.at_least(first),
                Some(end) if end == first + 1.0 => law.probability_of(first as u64),
                Some(end) if first > law.mean() => law.at_least(first) - law.at_least(end),
                Some(end) => law.below(end) - law.below(first),
            };
            self.weight(row) * mass
        });
        without_negative_zero(runs.sum())
    }

    fn slope(&self, law: Law) -> f64 {
        let rise = |row: usize| {
            (self.weight(row) - self.weight(row - 1)) * law.flow_past(self.first_count + row as u64 - 1)
        };
        self.steps.iter().map(|&row| rise(row)).sum()
    }
}

/// Traces the open stretch between two ends, with a point at every turn.
fn cross(
    trace: &mut Trace,
    missing: &Missing,
    law: &dyn Fn(f64) -> Law,
    question: Question,
    (from, to): (f64, f64),
) -> Result<(), NoRoot> {
    let (miss, slope) = (|mu: f64| missing.probability(law(mu)), |mu: f64| missing.slope(law(mu)));
    trace.advance(from, Side::Above, miss)?;
    let for_slope = if missing.steps.len() < 2 {
        0.0
    } else {
        (law(to).stabilised_mean() - law(from).stabilised_mean()) / SLOPE_STEP
    };
    let parts =
        for_slope.max((to - from) / (question.range.1 - question.range.0) * ARC_POINTS).ceil().max(1.0)
            as usize;
    let mut before = (from, slope(from));
    for part in 1..=parts {
        let (mu, side) = if part == parts {
            (to, Side::Below)
        } else {
            (from + (to - from) * part as f64 / parts as f64, Side::At)
        };
        let here = (mu, slope(mu));
        if before.1.signum() != here.1.signum() && before.1 != 0.0 && here.1 != 0.0 {
            trace.advance(root_from(slope, before, here, 1e-10 * mu)?, Side::At, miss)?;
        }
        trace.advance(mu, side, miss)?;
        before = here;
    }
    Ok(())
}

pub(crate) fn coverage(outcomes: &Outcomes, question: Question) -> Result<Exact, NoRoot> {
    /// Intervals are closed, so at one mu they open, then it is looked at, then they close.
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    enum Event {
        Opens(u32),
        Look,
        Closes(u32),
    }
    let (start, stop) = question.range;
    let width = outcomes.auxiliary.len();
    let weight = |index: usize| (outcomes.auxiliary[index % width] * UNIT) as i128;
    let total = (0..width).map(weight).sum::<i128>() as u128 + (outcomes.left_out * UNIT) as u128;
    let mut missing = Missing {
        first_count: outcomes.first_count,
        weights: vec![total; outcomes.size / width],
        steps: BTreeSet::new(),
    };
    let mut events: Vec<(f64, Event)> =
        question.mus.iter().chain([&start, &stop]).map(|&mu| (mu, Event::Look)).collect();
    for index in 0..outcomes.size {
        if let Some((lower, upper)) =
            (outcomes.interval)(index).ends().filter(|&(lower, upper)| lower <= stop && upper >= start)
        {
            // There may be millions, so those that are open from the start get no event for it.
            if lower <= start {
                missing.change(index / width, -weight(index));
            } else {
                events.push((lower, Event::Opens(index as u32)));
            }
            events.push((upper.min(stop), Event::Closes(index as u32)));
        }
    }
    events.sort_unstable_by(|a, b| {
        without_negative_zero(a.0).total_cmp(&without_negative_zero(b.0)).then(a.1.cmp(&b.1))
    });

    let (mut trace, mut misses, mut previous) = (Trace::new(question), Vec::new(), start);
    for group in events.chunk_by(|a, b| a.0 == b.0) {
        let mu = group[0].0;
        if mu > previous {
            cross(&mut trace, &missing, outcomes.law, question, (previous, mu))?;
        }
        for (_, event) in group {
            if let Event::Opens(index) = *event {
                missing.change(index as usize / width, -weight(index as usize));
            }
        }
        let miss = trace.advance(mu, Side::At, |mu| missing.probability((outcomes.law)(mu)))?;
        if question.mus.get(misses.len()) == Some(&mu) {
            misses.push(miss);
        }
        for (_, event) in group {
            if let Event::Closes(index) = *event {
                missing.change(index as usize / width, weight(index as usize));
            }
        }
        previous = mu;
    }
    Ok(trace.finish(misses))
}
