//! The verdict on one mu from counts of toys, of which some may be unknown: not yet drawn, or not fitted.

use std::ops::RangeInclusive;

use methods::Level;

use super::ROUNDING;
use super::toys::{Observed, above_edge};

/// What a test says of one value of mu.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// It is in the interval.
    Accepted,
    /// It is rejected, and lies below the estimate.
    TooLow,
    /// It is rejected, and lies above the estimate.
    TooHigh,
    /// The toys that could not be fitted might have settled it either way.
    Undecided,
}

/// How many of N toys and the data may lie outside the belt.
pub(super) fn allowed_outside(level: Level, toys: u32) -> u32 {
    (level.miss() * (f64::from(toys) + 1.0) * (1.0 + ROUNDING)) as u32
}

/// The count of toys that are at least as extreme as the data, with the data as one of them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tail {
    least: u32,
    most: u32,
}

impl Tail {
    /// Before any of the `toys` is known. No statistic is negative, so data at 0 are matched by all.
    pub fn new(observed: Observed, toys: u32) -> Self {
        Self { least: if observed.value <= observed.tie { toys + 1 } else { 1 }, most: toys + 1 }
    }

    pub fn add(&mut self, is_extreme: bool) {
        match is_extreme {
            true => self.least = self.most.min(self.least + 1),
            false => self.most -= 1,
        }
    }

    /// Whether the tail holds more than `allowed`, if that is certain.
    pub fn exceeds(self, allowed: u32) -> Option<bool> {
        certain(self.least > allowed, self.most > allowed)
    }

    /// Whether CLs is alpha or more, if that is certain.
    pub fn is_share_of(self, background: Self, level: Level) -> Option<bool> {
        let holds = |tested: u32, background: u32| {
            f64::from(tested) >= level.miss() * f64::from(background) * (1.0 - ROUNDING)
        };
        certain(holds(self.least, background.most), holds(self.most, background.least))
    }
}

fn certain(at_worst: bool, at_best: bool) -> Option<bool> {
    (at_worst == at_best).then_some(at_worst)
}

/// Where the toys' estimates lie, for the belt of Mandelkern and Schultz. The data are one of them.
#[derive(Debug)]
pub(super) struct Estimates<'a> {
    observed: Observed,
    allowed: u32,
    known: &'a mut Vec<f64>,
    unknown: u32,
    at_least: u32,
    at_most: u32,
    zeros: u32,
    /// How many lie above the high edge of the central region. Equal estimates stay on one side of it.
    above: RangeInclusive<u32>,
}

impl<'a> Estimates<'a> {
    pub fn new(observed: Observed, allowed: u32, toys: u32, known: &'a mut Vec<f64>) -> Self {
        known.clear();
        let above = 0..=allowed / 2;
        let mut this =
            Self { observed, allowed, known, unknown: toys + 1, at_least: 0, at_most: 0, zeros: 0, above };
        this.add(observed.value);
        this
    }

    pub fn add(&mut self, estimate: f64) {
        let Observed { value, tie } = self.observed;
        self.known.push(estimate);
        self.unknown -= 1;
        self.at_least += u32::from(estimate >= value - tie);
        self.at_most += u32::from(estimate <= value + tie);
        self.zeros += u32::from(estimate <= tie);
    }

    /// Narrows down the count above the high edge, once few estimates are unknown.
    pub fn place_high_edge(&mut self) {
        self.known.sort_unstable_by(|a, b| b.total_cmp(a));
        let half = self.allowed / 2;
        let above = |allowed: u32| above_edge(self.known, allowed as usize, self.observed.tie) as u32;
        self.above = half.checked_sub(self.unknown).map_or(0, above)..=half.min(above(half) + self.unknown);
    }

    pub fn verdict(&self) -> Verdict {
        let (allowed, unknown) = (self.allowed, self.unknown);
        let (fewest_above, most_above) = (*self.above.start(), *self.above.end());
        // Every estimate is at least 0.
        let at_least = self.at_least + if self.observed.value <= self.observed.tie { unknown } else { 0 };
        let is_over_belt = |at_least: u32, zeros_and_above: u32| {
            let is_one_sided = zeros_and_above > allowed;
            at_least <= if is_one_sided { allowed } else { allowed / 2 }
        };
        let over = certain(
            is_over_belt(self.at_least + unknown, self.zeros + fewest_above),
            is_over_belt(at_least, self.zeros + unknown + most_above),
        );
        // The zeros are among `at_most`, so this cannot hold where the belt is one-sided.
        let under =
            certain(self.at_most + unknown + most_above <= allowed, self.at_most + fewest_above <= allowed);
        match (over, under) {
            (Some(true), _) => Verdict::TooLow,
            (_, Some(true)) => Verdict::TooHigh,
            (Some(false), Some(false)) => Verdict::Accepted,
            _ => Verdict::Undecided,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The belt as the paper words it, on the toys and the data together.
    fn by_definition(observed: u8, toys: &[u8], allowed: usize) -> Verdict {
        let all: Vec<u8> = toys.iter().copied().chain([observed]).collect();
        let above = |edge: u8| all.iter().filter(|&&value| value > edge).count();
        let below = |edge: u8| all.iter().filter(|&&value| value < edge).count();
        let mut high = (0..).find(|&edge| 2 * above(edge) <= allowed).unwrap();
        let low = (0..=high).rfind(|&edge| below(edge) + above(high) <= allowed).unwrap();
        if low == 0 {
            high = (0..).find(|&edge| above(edge) <= allowed).unwrap();
        }
        match observed {
            _ if observed > high => Verdict::TooLow,
            _ if observed < low => Verdict::TooHigh,
            _ => Verdict::Accepted,
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 3000, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn a_verdict_from_some_estimates_is_that_of_all(
            observed in 0..12u8, toys in prop::collection::vec(0..12u8, 24), allowed in 2..12u32, failed in 0..3usize
        ) {
            let expected = by_definition(observed, &toys, allowed as usize);
            let mut known = vec![];
            let observed = Observed { value: observed.into(), tie: 1e-3 };
            let mut estimates = Estimates::new(observed, allowed, 24, &mut known);
            for &toy in &toys[failed..] {
                prop_assert!([expected, Verdict::Undecided].contains(&estimates.verdict()));
                estimates.add(toy.into());
            }
            estimates.place_high_edge();
            let verdict = estimates.verdict();
            prop_assert!(verdict == expected || (failed > 0 && verdict == Verdict::Undecided));
        }
    }

    #[test]
    fn a_failed_toy_that_could_turn_the_verdict_leaves_none() {
        let (observed, level) = (Observed { value: 3.0, tie: 0.0 }, Level::new(0.9).unwrap());
        let tail = |extreme: u32, failed: u32| {
            let mut tail = Tail::new(observed, 99);
            (0..99 - failed).for_each(|index| tail.add(index < extreme));
            tail
        };
        let allowed = allowed_outside(level, 99);
        let verdicts =
            [(9, 0), (10, 0), (9, 1), (8, 1), (10, 1)].map(|(k, failed)| tail(k, failed).exceeds(allowed));
        assert_eq!(verdicts, [Some(false), Some(true), None, Some(false), Some(true)]);
        assert_eq!(tail(4, 0).is_share_of(tail(49, 0), level), Some(true));
        assert_eq!(tail(4, 0).is_share_of(tail(50, 0), level), Some(false));
        assert_eq!(tail(4, 0).is_share_of(tail(49, 1), level), None);
        assert_eq!(tail(4, 1).is_share_of(tail(50, 0), level), None);
    }
}
