//! Inverts a profile-likelihood test whose p-value jumps with mu.
//!
//! Two measurements give no order of swaps to search, so the hull is approached from outside. A stretch of
//! mu is skipped only if it is still rejected when every outcome that is extreme at either of its ends is
//! counted, which finds accepted slivers that a grid would step over.

use libm::log;

use super::profile::statistic;
use crate::numerics::solve::{NoRoot, root, root_above, root_from, try_root_from};
use crate::{Background, Interval, Level};

/// Stretches per end: short enough that an outcome swaps rank at most once in each.
const STRETCHES: usize = 10;
/// Statistics this close count as tied, and a tie is as extreme as the observation.
const TIE: f64 = 1e-12;

/// The statistic below which an outcome fits the signal `s` better than the observation does.
pub(super) fn statistic_to_beat(n: f64, background: Background, s: f64) -> f64 {
    statistic(n, background, s) * (1.0 - TIE) - TIE
}

/// For each value of one measurement, the range of the other that fits better than the observation.
pub(super) type Better<Edge> = Vec<(Edge, Edge)>;

/// The test at one signal count.
pub(super) struct Probe<Edge> {
    pub s: f64,
    pub better: Better<Edge>,
    excess: f64,
}

/// The probes on either side of a new one, as far as there are any. They save most of its work.
#[derive(Clone, Copy)]
pub(super) enum Neighbours<'a, Edge> {
    None,
    One(&'a Probe<Edge>),
    Both(&'a Probe<Edge>, &'a Probe<Edge>),
}

pub(super) trait Test {
    type Edge: Copy + PartialOrd;
    /// The relative precision of an end.
    const PRECISION: f64;

    /// The narrowest sliver worth looking for, as a share of a stretch.
    fn resolution(&self) -> f64 {
        1e-7
    }

    fn better(&self, s: f64, neighbours: Neighbours<Self::Edge>) -> Result<Better<Self::Edge>, NoRoot>;
    /// The p-value minus its threshold, if `better` is the set of better outcomes at the signal `s`.
    fn excess(&self, better: &Better<Self::Edge>, s: f64) -> f64;
    /// A signal up to which the better outcomes are those of `outer`, and past which they are those of
    /// `inner`, if there is one.
    fn only_swap(&self, outer: &Probe<Self::Edge>, inner: &Probe<Self::Edge>) -> Option<f64>;
}

/// The signal counts between which the answer must lie, and the best fit.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub least: f64,
    pub best: f64,
    pub most: f64,
}

impl Span {
    /// Each tail of the statistic t is about exp(-t) at most, so t beyond ln(8 / miss) is surely rejected.
    pub fn new(n: u64, background: Background, level: Level) -> Result<Self, NoRoot> {
        let count = n as f64;
        let slack = |s: f64| log(8.0 / level.miss()) - statistic(count, background, s);
        let best = (count - background.estimate()).max(0.0);
        let least = if slack(0.0) >= 0.0 { 0.0 } else { root(slack, 0.0, best)? };
        Ok(Self { least, best, most: root_above(slack, best, count.sqrt() + 1.0)? })
    }

    /// The hull of the accepted signal counts.
    pub fn invert(self, test: &impl Test) -> Result<Interval, NoRoot> {
        Ok(Interval::cut(outermost(test, self.least, self.best)?, outermost(test, self.most, self.best)?))
    }
}

fn probe<T: Test>(test: &T, s: f64, neighbours: Neighbours<T::Edge>) -> Result<Probe<T::Edge>, NoRoot> {
    let better = test.better(s, neighbours)?;
    Ok(Probe { s, excess: test.excess(&better, s), better })
}

fn outermost<T: Test>(test: &T, outside: f64, best: f64) -> Result<f64, NoRoot> {
    if outside == best {
        return Ok(outside);
    }
    let mut outer = probe(test, outside, Neighbours::None)?;
    if outer.excess > 0.0 {
        return Ok(outside);
    }
    let search = Search { test, narrowest: (best - outside).abs() / STRETCHES as f64 * test.resolution() };
    for stretch in 1..=STRETCHES {
        let s = best + (outside - best) * (STRETCHES - stretch) as f64 / STRETCHES as f64;
        let inner = probe(test, s, Neighbours::One(&outer))?;
        if let Some(end) = search.first_accepted(&outer, &inner)? {
            // Rounding outward closes the gap between ends that coincide.
            return Ok(end + (4.0 * T::PRECISION * end).copysign(outside - best));
        }
        outer = inner;
    }
    Ok(best)
}

struct Search<'a, T> {
    test: &'a T,
    narrowest: f64,
}

impl<T: Test> Search<'_, T> {
    /// The accepted point nearest to `outer`, which is itself rejected.
    fn first_accepted(&self, outer: &Probe<T::Edge>, inner: &Probe<T::Edge>) -> Result<Option<f64>, NoRoot> {
        let between = |s: f64| probe(self.test, s, Neighbours::Both(outer, inner));
        let is_narrow = (outer.s - inner.s).abs() <= self.narrowest;
        if inner.excess <= 0.0 && (is_narrow || self.rejected_throughout(outer, inner)) {
            return Ok(None);
        }
        if let Some(swap) = self.test.only_swap(outer, inner) {
            return self.around_a_swap(outer, swap, inner);
        }
        if is_narrow {
            let tolerance = T::PRECISION * outer.s.min(inner.s);
            let excess = |s: f64| between(s).map(|probe| probe.excess);
            return try_root_from(excess, (outer.s, outer.excess), (inner.s, inner.excess), tolerance)
                .map(Some);
        }
        let middle = between(outer.s + (inner.s - outer.s) * split(outer.excess, inner.excess))?;
        match self.first_accepted(outer, &middle)? {
            None => self.first_accepted(&middle, inner),
            found => Ok(found),
        }
    }

    /// The probability outside a fixed set of outcomes is U-shaped in the signal, so the two ends bound it.
    fn rejected_throughout(&self, outer: &Probe<T::Edge>, inner: &Probe<T::Edge>) -> bool {
        let rows = outer.better.iter().zip(&inner.better);
        let throughout = rows
            .map(|(a, b)| (if a.0 > b.0 { a.0 } else { b.0 }, if a.1 < b.1 { a.1 } else { b.1 }))
            .collect();
        [inner, outer]
            .iter()
            .all(|end| throughout == end.better || self.test.excess(&throughout, end.s) <= 0.0)
    }

    /// On each side of the only swap between two probes, the p-value is smooth.
    fn around_a_swap(
        &self,
        outer: &Probe<T::Edge>,
        swap: f64,
        inner: &Probe<T::Edge>,
    ) -> Result<Option<f64>, NoRoot> {
        let crossing = |better: &Better<T::Edge>, from: (f64, f64), to: (f64, f64)| {
            root_from(|s| self.test.excess(better, s), from, to, T::PRECISION * from.0.min(to.0)).map(Some)
        };
        let before = self.test.excess(&outer.better, swap);
        if before > 0.0 {
            return crossing(&outer.better, (outer.s, outer.excess), (swap, before));
        }
        let after = self.test.excess(&inner.better, swap);
        if after > 0.0 {
            return Ok(Some(swap));
        }
        if inner.excess > 0.0 {
            crossing(&inner.better, (swap, after), (inner.s, inner.excess))
        } else {
            Ok(None)
        }
    }
}

/// Where to cut a stretch, as a share of the way in.
fn split(outer_excess: f64, inner_excess: f64) -> f64 {
    const TOWARDS_MIDDLE: f64 = 0.125;
    let aim = if inner_excess > 0.0 {
        // Where a straight line would cross the threshold.
        outer_excess / (outer_excess - inner_excess)
    } else {
        // The nearer a part is to the threshold, the shorter it must be before it can be skipped.
        1.0 / (1.0 + (inner_excess / outer_excess.min(-f64::MIN_POSITIVE)).sqrt())
    };
    // Going a little past a crossing leaves it in the short part, and every cut makes headway.
    aim + (0.5 - aim) * TOWARDS_MIDDLE
}
