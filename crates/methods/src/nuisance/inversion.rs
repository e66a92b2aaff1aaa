//! Inverts a profile-likelihood test whose p-value jumps with mu.
//!
//! Two measurements give no order of swaps to search, so the hull is approached from outside. A stretch of
//! mu is skipped only if it is still rejected when every outcome that is extreme at either of its ends is
//! counted, which finds accepted slivers that a grid would step over.

use libm::log;

use super::profile::statistic;
use crate::numerics::solve::{NoRoot, root, root_above, try_root_from};
use crate::{Background, Interval, Level};

/// Stretches per end: short enough that an outcome swaps rank at most once in each.
const STRETCHES: usize = 10;
/// Statistics this close count as tied, and a tie is as extreme as the observation.
pub(super) const TIE: f64 = 1e-12;

/// For each value of one measurement, the range of the other that fits better than the observation.
pub(super) type Better = Vec<(f64, f64)>;

pub(super) trait Test {
    fn better(&self, s: f64) -> Result<Better, NoRoot>;
    /// The p-value minus its threshold, if `better` is the set of better outcomes at the signal `s`.
    fn excess(&self, better: &Better, s: f64) -> f64;
    /// The narrowest sliver worth looking for, as a share of a stretch.
    fn resolution(&self) -> f64;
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

struct Probe {
    s: f64,
    better: Better,
    excess: f64,
}

fn probe(test: &impl Test, s: f64) -> Result<Probe, NoRoot> {
    let better = test.better(s)?;
    Ok(Probe { s, excess: test.excess(&better, s), better })
}

fn outermost(test: &impl Test, outside: f64, best: f64) -> Result<f64, NoRoot> {
    let mut outer = probe(test, outside)?;
    if outer.excess > 0.0 || outside == best {
        return Ok(outside);
    }
    let narrowest = (best - outside).abs() / STRETCHES as f64 * test.resolution();
    for stretch in 1..=STRETCHES {
        let inner = probe(test, best + (outside - best) * (STRETCHES - stretch) as f64 / STRETCHES as f64)?;
        if let Some(end) = search(test, &outer, &inner, narrowest)? {
            return Ok(end);
        }
        outer = inner;
    }
    Ok(best)
}

/// The accepted point nearest to `outer`, which is itself rejected.
fn search(test: &impl Test, outer: &Probe, inner: &Probe, narrowest: f64) -> Result<Option<f64>, NoRoot> {
    if (outer.s - inner.s).abs() <= narrowest {
        let tolerance = 1e-12 * outer.s.max(inner.s);
        return (inner.excess > 0.0)
            .then(|| {
                let end = try_root_from(
                    |s| Ok::<_, NoRoot>(probe(test, s)?.excess),
                    (outer.s, outer.excess),
                    (inner.s, inner.excess),
                    tolerance,
                )?;
                // Rounding outward closes the gap between ends that coincide.
                Ok(end + (4.0 * tolerance).copysign(outer.s - inner.s))
            })
            .transpose();
    }
    if inner.excess <= 0.0 {
        let throughout: Better =
            outer.better.iter().zip(&inner.better).map(|(a, b)| (a.0.max(b.0), a.1.min(b.1))).collect();
        if test.excess(&throughout, inner.s) <= 0.0 && test.excess(&throughout, outer.s) <= 0.0 {
            return Ok(None);
        }
    }
    let middle = probe(test, (outer.s + inner.s) / 2.0)?;
    match search(test, outer, &middle, narrowest)? {
        None => search(test, &middle, inner, narrowest),
        found => Ok(found),
    }
}
