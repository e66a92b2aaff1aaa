//! The search for one end of an interval: the outermost mu that is accepted, gaps included.

use libm::log;
use methods::Level;

use super::Calibrated;
use super::margin::{Margin, Shift};
use crate::{Analysis, Asymptotic, Failure};

/// If mu is still accepted this many times farther out than the first guess, the data set no upper limit.
const FARTHEST: f64 = 1e6;
/// No search needs nearly so many values of mu.
const MOST_TESTED: usize = 400;
/// The shortest step of the look for accepted values beyond a gap, as a share of the distance from the estimate.
const SHORTEST_STEP: f64 = 0.01;

/// Which end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

/// Where a search starts. Distances are counted outwards from the estimate, which is taken to be accepted.
#[derive(Debug, Clone, Copy)]
pub(super) struct Start {
    pub side: Side,
    pub estimate: f64,
    pub distance: f64,
    /// How far that guess may be off.
    pub step: f64,
}

impl Start {
    /// Starts where a formula puts the end.
    pub fn new(analysis: &mut Analysis, test: Calibrated, level: Level, side: Side) -> Result<Self, Failure> {
        let is_like_cls = test != Calibrated::FeldmanCousins && side == Side::Upper;
        let guess = analysis.interval(if is_like_cls { Asymptotic::Cls } else { Asymptotic::Wilks }, level);
        let end =
            guess.ok().and_then(|guess| if side == Side::Upper { guess.upper() } else { guess.lower() });
        Ok(Self::towards(end, analysis.mu_hat()?, side, analysis.model().mu_scale()))
    }

    pub fn towards(end: Option<f64>, estimate: f64, side: Side, scale: f64) -> Self {
        let distance = end.map(|end| (end - estimate).abs()).filter(|distance| distance.is_normal());
        let distance = distance.unwrap_or(scale);
        Self { side, estimate, distance, step: 0.15 * distance }
    }

    /// Starts again where an earlier search ended.
    pub fn around(self, end: f64, error: f64) -> Self {
        let start = Self::towards(Some(end), self.estimate, self.side, self.distance);
        Self { step: error.clamp(0.01 * start.distance, start.step), ..start }
    }

    fn mu(&self, distance: f64) -> f64 {
        if self.side == Side::Upper { self.estimate + distance } else { self.estimate - distance }
    }

    fn farthest(&self) -> f64 {
        if self.side == Side::Upper { FARTHEST * self.distance } else { self.estimate }
    }
}

/// Where a margin crosses 0.
#[derive(Debug, Clone, Copy)]
pub(super) enum Crossing {
    /// `within` is the search's own uncertainty, if the margin jumps there.
    At { mu: f64, within: f64 },
    /// Every mu is accepted, however large.
    Never,
    /// Every larger mu is accepted, but only because the toys are too few to reject any.
    Unresolved,
}

#[derive(Debug, Clone, Copy)]
struct Tested {
    distance: f64,
    margin: Margin,
}

enum Next {
    Test(f64),
    Done(Crossing),
}

/// The values of mu that have been tested on one side, nearest first.
pub(super) struct Search {
    start: Start,
    /// How finely a jump is placed, as a share of its mu or of its distance, whichever is less.
    resolution: f64,
    /// The logarithm of 1 / alpha, by which a margin falls from the estimate to the end.
    fall: f64,
    tested: Vec<Tested>,
}

impl Search {
    pub fn new(start: Start, level: Level, resolution: f64) -> Self {
        Self { start, resolution, fall: -log(level.miss()), tested: Vec::new() }
    }

    /// The outermost crossing, had the toys fluctuated by `shift`. What earlier calls tested is used again.
    pub fn crossing<E: From<Failure>>(
        &mut self,
        shift: Shift,
        mut margin_at: impl FnMut(f64) -> Result<Margin, E>,
    ) -> Result<Crossing, E> {
        while self.tested.len() < MOST_TESTED {
            let distance = match self.next(shift) {
                Next::Test(distance) => distance.min(self.start.farthest()),
                Next::Done(crossing) => return Ok(crossing),
            };
            let tested = Tested { distance, margin: margin_at(self.start.mu(distance))? };
            self.tested.insert(self.tested.partition_point(|other| other.distance < distance), tested);
        }
        Err(Failure::NoEnd.into())
    }

    fn next(&self, shift: Shift) -> Next {
        let Start { side, distance: guess, step, .. } = self.start;
        let at_zero = Next::Done(Crossing::At { mu: 0.0, within: 0.0 });
        match (side, self.tested.len()) {
            (Side::Lower, _) if self.start.estimate == 0.0 => return at_zero,
            (Side::Lower, 0) => return Next::Test(self.start.estimate),
            (Side::Upper, 0) => return Next::Test(guess),
            _ => {}
        }
        let accepted = self.tested.iter().rposition(|tested| tested.margin.at(shift) > 0.0);
        let rejected = &self.tested[accepted.map_or(0, |position| position + 1)..];
        match (accepted.map(|position| self.tested[position]), rejected.first()) {
            (Some(inner), None) => match side {
                Side::Lower => at_zero,
                Side::Upper if inner.distance >= self.start.farthest() => Next::Done(Crossing::Never),
                Side::Upper if inner.margin.is_at_floor && inner.distance > 2.0 * guess => {
                    Next::Done(Crossing::Unresolved)
                }
                Side::Upper => Next::Test(inner.distance + step.max(2.0 * (inner.distance - guess))),
            },
            (None, Some(outer)) if outer.distance > guess => Next::Test(guess),
            (None, Some(outer)) if outer.distance > self.resolution * guess => Next::Test(
                (outer.distance - step.max(2.0 * (guess - outer.distance))).max(outer.distance / 3.0),
            ),
            (Some(inner), Some(&outer)) => match self.between(inner, outer, shift) {
                Next::Done(crossing) => self.beyond(rejected, shift).map_or(Next::Done(crossing), Next::Test),
                closer => closer,
            },
            (None, _) => {
                Next::Done(Crossing::At { mu: self.start.estimate, within: self.resolution * guess })
            }
        }
    }

    /// Closes in on a crossing until the toys' scatter or the resolution makes it pointless.
    fn between(&self, inner: Tested, outer: Tested, shift: Shift) -> Next {
        let (high, low) = (inner.margin.at(shift), outer.margin.at(shift));
        let (width, share) = (outer.distance - inner.distance, high / (high - low));
        let mu = self.start.mu(inner.distance + share * width);
        // The shifted crossings only serve the error, so they may be rougher.
        let near = if shift == Shift::None { 0.3 } else { 0.8 };
        let is_near = |tested: Tested| tested.margin.at(shift).abs() <= near * tested.margin.error();
        // A margin that falls much faster than a smooth one has a jump, across which nothing can be interpolated.
        let is_steep = (high - low) * outer.distance > 8.0 * self.fall * width;
        if width <= self.resolution * mu.clamp(0.1 * outer.distance, outer.distance) {
            Next::Done(Crossing::At { mu, within: width / 2.0 })
        } else if !is_steep && width <= 0.1 * outer.distance && (is_near(inner) || is_near(outer)) {
            Next::Done(Crossing::At { mu, within: 0.0 })
        } else {
            Next::Test(inner.distance + width * if is_steep { 0.5 } else { share.clamp(0.15, 0.85) })
        }
    }

    /// The next place past a rejected value at which the margin may have climbed back to 0.
    ///
    /// With few events it climbs gently and drops in jumps. So a low margin clears a long stretch beyond it.
    fn beyond(&self, rejected: &[Tested], shift: Shift) -> Option<f64> {
        for (position, tested) in rejected.iter().enumerate() {
            let depth = -tested.margin.at(shift);
            if depth >= tested.margin.climb
                || tested.margin.is_at_floor
                || tested.distance >= self.start.farthest()
            {
                return None;
            }
            let cleared = tested.distance * (depth / self.fall).max(SHORTEST_STEP);
            if rejected.get(position + 1).is_none_or(|next| next.distance > tested.distance + 1.2 * cleared) {
                return Some(tested.distance + cleared);
            }
        }
        None
    }
}
