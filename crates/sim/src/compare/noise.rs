//! Tells a real change from Monte Carlo noise and rounding.

use methods::numerics::{binomial, normal};

use super::Shift;
use crate::gate;
use crate::result::Point;

/// Exact values closer than this share of the miss probability are the same.
pub(super) const SAME: f64 = 1e-7;
/// The length of a continuous model is taken at cell centres, which differ with the number of toys.
const SAME_LENGTH: f64 = 1e-4;

pub(super) struct Tests {
    /// Each test's share of the false-alarm probability.
    pub threshold: f64,
    pub miss: f64,
    pub allowed: f64,
}

impl Tests {
    pub fn coverage(&self, old: &Point, new: &Point) -> Shift {
        let real = match (old.exact_miss, new.exact_miss) {
            (Some(a), Some(b)) => (a - b).abs() > SAME * self.miss,
            (Some(exact), None) => gate::agreement(new, exact) < self.threshold,
            (None, Some(exact)) => gate::agreement(old, exact) < self.threshold,
            (None, None) => {
                // Given their total, the misses split as the toys do, with a little less scatter than this.
                let (a, b) = (old.toys - old.covered, new.toys - new.covered);
                let share = new.toys as f64 / (old.toys as f64 + new.toys as f64);
                2.0 * binomial::at_least(b, a.saturating_add(b), share).min(binomial::at_most(
                    b,
                    a.saturating_add(b),
                    share,
                )) < self.threshold
            }
        };
        Shift { old: old.best_coverage(), new: new.best_coverage(), mu: Some(new.mu), real }
    }

    /// For an exact coverage, which unlike a miss probability is rounded near 1.
    pub fn is_below_nominal(&self, coverage: f64) -> bool {
        1.0 - coverage > self.allowed + f64::EPSILON
    }

    pub fn falls_short(&self, point: &Point) -> bool {
        point.exact_miss.map_or_else(
            || gate::compatibility(point, self.allowed) < self.threshold,
            |miss| miss > self.allowed,
        )
    }

    pub fn length(&self, pairs: &[(&Point, &Point)]) -> Option<Shift> {
        /// With fewer toys the mean's error is too uncertain to test against.
        const ENOUGH: u64 = 100;
        let (mut old, mut new, mut variance, mut real) = (0.0, 0.0, 0.0, false);
        let beyond_noise = |a: f64, b: f64, variance: f64| {
            (a - b).abs()
                > normal::point_above(self.threshold / 2.0) * variance.sqrt() + SAME_LENGTH * a.abs()
        };
        let fewer_toys = |(a, b): &(&Point, &Point)| a.toys_with_intervals().min(b.toys_with_intervals());
        for pair @ (a, b) in pairs {
            let means = (a.length.bounded_mean?, b.length.bounded_mean?);
            // A sample can miss a rare outcome altogether, and then understates its own scatter.
            let (sd, toys) = (a.length.bounded_sd?.max(b.length.bounded_sd?), fewer_toys(pair) as f64);
            let scatter =
                sd * sd * (1.0 / a.toys_with_intervals() as f64 + 1.0 / b.toys_with_intervals() as f64)
                    + (2.0 * means.0 / toys) * (2.0 * means.0 / toys);
            real |= fewer_toys(pair) >= ENOUGH && beyond_noise(means.0, means.1, scatter);
            (old, new, variance) = (old + means.0, new + means.1, variance + scatter);
        }
        let count = pairs.len() as f64;
        real |= pairs.iter().all(|pair| fewer_toys(pair) >= ENOUGH) && beyond_noise(old, new, variance);
        (!pairs.is_empty()).then_some(Shift { old: old / count, new: new / count, mu: None, real })
    }
}
