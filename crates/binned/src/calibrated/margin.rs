//! How far one mu is from changing its verdict, and how far the toys' scatter could move that.

use std::f64::consts::FRAC_1_SQRT_2;

use libm::{exp, log};
use methods::Level;

use super::tally::allowed_outside;
use super::toys::{Drawn, Observed, above_edge};
use super::{Calibrated, ROUNDING};

/// The toys' fluctuations, in standard errors towards acceptance, at which a margin is kept.
pub(super) const SHIFTS: [f64; 5] = [-4.0, -2.0, 0.0, 2.0, 4.0];
/// With few events a p-value is a sawtooth in mu. Its logarithm climbs by less than this along a tooth.
const TOOTH: f64 = 1.2;
/// The same for CLs, whose tails are on one side only.
const TOOTH_OF_CLS: f64 = 0.3;

/// A fluctuation of the toys: a position in `SHIFTS`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shift {
    Inwards = 1,
    None = 2,
    Outwards = 3,
}

/// The logarithm of a p-value over alpha, which is positive where mu is accepted.
///
/// Toys that could not be fitted count towards acceptance, and against it only in the inward shifts. So they
/// lengthen an interval and add to its errors.
#[derive(Debug, Clone, Copy)]
pub(super) struct Margin {
    shifted: [f64; 5],
    /// How much it may climb at values of mu that are farther out.
    pub climb: f64,
    /// No toy was as extreme as the data, so the margin can fall no further.
    pub is_at_floor: bool,
}

/// The relative error of a `count` among `total`.
pub(super) fn relative_error(count: f64, total: f64) -> f64 {
    ((1.0 - count / total).max(0.0) / count.max(1.0)).sqrt()
}

impl Margin {
    /// Only CLs reads `background`.
    pub fn new(
        test: Calibrated,
        level: Level,
        observed: Observed,
        tested: &Drawn,
        background: &Drawn,
    ) -> Self {
        let (total, at_least) = (f64::from(tested.toys()) + 1.0, tested.at_least(observed));
        // Half way between the last count that rejects and the first that accepts.
        let threshold = f64::from(allowed_outside(level, tested.toys())) + 0.5;
        let extreme = |shift: f64| at_least + if shift < 0.0 { 0.0 } else { tested.failed.into() };
        let error = relative_error(at_least, total);
        let (shifted, climb) = match test {
            Calibrated::FeldmanCousins => {
                (SHIFTS.map(|shift| log(extreme(shift) / threshold) + shift * error), TOOTH)
            }
            Calibrated::Cls => {
                let without_signal = background.at_least(observed);
                let error = libm::hypot(error, relative_error(without_signal, total));
                let margin = |shift: f64| {
                    let without_signal =
                        without_signal + if shift < 0.0 { background.failed.into() } else { 0.0 };
                    log(extreme(shift) / (level.miss() * without_signal)) + ROUNDING + shift * error
                };
                (SHIFTS.map(margin), TOOTH_OF_CLS)
            }
            Calibrated::MandelkernSchultz => {
                return Belt::new(observed, tested).margin(allowed_outside(level, tested.toys()));
            }
        };
        Self { shifted, climb, is_at_floor: at_least == 1.0 }
    }

    /// Adds the scatter of the data's own statistic, given the margins with that statistic at each of `SHIFTS`.
    pub fn combined(margins: [Self; 5]) -> Self {
        let own = margins[Shift::None as usize];
        let centre = own.at(Shift::None);
        let shifted = std::array::from_fn(|index| {
            let moved = libm::hypot(own.shifted[index] - centre, margins[index].at(Shift::None) - centre);
            centre + moved.copysign(SHIFTS[index])
        });
        Self { shifted, ..own }
    }

    /// Whether the largest shifts leave the verdict as it is.
    pub fn is_beyond_doubt(&self) -> bool {
        let [lowest, .., highest] = self.shifted;
        (lowest > 0.0) == (highest > 0.0)
    }

    pub fn at(&self, shift: Shift) -> f64 {
        self.shifted[shift as usize]
    }

    pub fn error(&self) -> f64 {
        (self.at(Shift::Outwards) - self.at(Shift::Inwards)) / 4.0
    }
}

/// The counts that place the data in the belt of Mandelkern and Schultz. The data are one of the estimates.
pub(super) struct Belt {
    sorted: Vec<f64>,
    tie: f64,
    total: f64,
    failed: f64,
    at_least: f64,
    at_most: f64,
    zeros: f64,
}

impl Belt {
    pub fn new(observed: Observed, toys: &Drawn) -> Self {
        let Observed { value, tie } = observed;
        let mut sorted = toys.sorted.clone();
        sorted.insert(sorted.partition_point(|&other| other > value), value);
        Self {
            sorted,
            tie,
            total: f64::from(toys.toys()) + 1.0,
            failed: toys.failed.into(),
            at_least: toys.at_least(observed),
            at_most: 1.0 + toys.at_most(value + tie),
            zeros: f64::from(value <= tie) + toys.at_most(tie),
        }
    }

    fn moved(&self, count: f64, shift: f64) -> f64 {
        count * exp(shift * relative_error(count, self.total))
    }

    /// The count above the high edge, had the upper tail held `shift` standard errors more.
    fn above(&self, half: f64, shift: f64) -> f64 {
        let rank = self.moved(half, -shift).round();
        above_edge(&self.sorted, rank as usize, self.tie) as f64 * half / rank.max(1.0)
    }

    /// A count in the lower tail plus that above the high edge. The shift is shared between the two in the way
    /// that moves their sum the most, because the second jumps when the edge passes a run of equal estimates.
    fn with_above(&self, count: f64, half: f64, shift: f64) -> f64 {
        const EVEN: f64 = FRAC_1_SQRT_2;
        let shares = [(1.0, 0.0), (EVEN, EVEN), (EVEN, -EVEN), (0.0, 1.0), (0.0, -1.0)];
        let sums = shares.map(|(low, high)| self.moved(count, low * shift) + self.above(half, high * shift));
        sums.into_iter().reduce(if shift < 0.0 { f64::min } else { f64::max }).unwrap_or(count)
    }

    /// The margins to the belt's low edge and to its high edge, if so many estimates may lie outside it.
    fn sides(&self, allowed: u32, shift: f64) -> (f64, f64) {
        let (half, threshold) = (f64::from(allowed / 2), f64::from(allowed) + 0.5);
        let (for_it, against_it) = if shift < 0.0 { (0.0, self.failed) } else { (self.failed, 0.0) };
        let low = log(self.with_above(self.at_most + for_it, half, shift) / threshold);
        let at_least = self.moved(self.at_least + for_it, shift);
        let is_central = log(threshold / self.with_above(self.zeros + against_it, half, -shift).max(0.5));
        (low, log(at_least / (half + 0.5)).min(log(at_least / threshold).max(is_central)))
    }

    pub fn in_nearer_tail(&self) -> f64 {
        self.at_least.min(self.at_most) + self.failed
    }

    /// The least alpha from which on the data lie outside the belt.
    pub fn p_value(&self, shift: f64) -> f64 {
        let is_inside = |&allowed: &u32| {
            let (low, high) = self.sides(allowed, shift);
            low.min(high) > 0.0
        };
        // No belt that leaves out more than twice the nearer tail holds the data.
        let most = (2.0 * self.moved(self.in_nearer_tail(), shift.max(0.0)) + 1.0).min(self.total - 1.0);
        f64::from((0..=most as u32).rfind(is_inside).unwrap_or(0) + 1) / self.total
    }

    fn margin(&self, allowed: u32) -> Margin {
        let shifted = SHIFTS.map(|shift| {
            let (low, high) = self.sides(allowed, shift);
            low.min(high)
        });
        // Whatever the high edge does farther out, it leaves no more than half of the allowance above it.
        let half = f64::from(allowed / 2);
        let low = log((self.at_most + self.failed + half) / (f64::from(allowed) + 0.5));
        let high = log((self.at_least + self.failed) / (half + 0.5));
        let climb = (low.min(high) - shifted[Shift::None as usize]).max(0.0);
        Margin { shifted, climb, is_at_floor: self.at_least.min(self.at_most) == 1.0 }
    }
}
