//! Sizes a thread's next block by the time that its last ones took.

use std::time::Duration;

use crate::toys::source::Pace;

/// One quick toy says little of the next, so a block is at most this many times the last.
const GROWTH: f64 = 4.0;
/// Each step costs a program another start, so its steps are bolder.
const GROWTH_OF_PROGRAMS: f64 = 32.0;
/// A program should spend about this many times as long on its toys as on starting.
const WORK_PER_START: f64 = 10.0;
/// The share of the time limit that a block is meant to take, and that it would take at worst.
const USUAL_SHARE: f64 = 0.3;
const WORST_SHARE: f64 = 0.8;

#[derive(Default)]
pub(super) struct BlockSize {
    /// The scenario and the point of the last block.
    place: Option<(usize, usize)>,
    size: u64,
    /// In seconds. It bounds the time that a program takes to start.
    quickest: Option<f64>,
}

impl BlockSize {
    /// A thread takes no more than its `fair_share` of the toys that are left, unless that is a mere sliver.
    pub fn at(&self, place: (usize, usize), pace: Pace, fair_share: u64) -> u64 {
        // The first toys of a point may cost far more than the last of the one before, as when they get lengths.
        let size = if self.place == Some(place) || pace.time_limit.is_some() { self.size } else { 1 };
        size.min(fair_share.max(size / 8)).max(1)
    }

    pub fn learn(&mut self, place: (usize, usize), toys: u64, took: Duration, pace: Pace) {
        let (took, target) = (took.as_secs_f64().max(1e-9), pace.target.as_secs_f64());
        let start = *self.quickest.insert(self.quickest.map_or(took, |quickest| quickest.min(took)));
        let factor = match pace.time_limit.map(|limit| limit.as_secs_f64()) {
            None => (target / took).min(GROWTH),
            Some(limit) => {
                let for_toys = target.max(WORK_PER_START * start).min(USUAL_SHARE * (limit - start));
                // The quickest block may have been all toys and no start.
                let safe = (WORST_SHARE * limit / took).max(1.0);
                (for_toys / (took - start).max(1e-9)).min(GROWTH_OF_PROGRAMS).min(safe)
            }
        };
        let size = ((toys as f64 * factor) as u64).clamp(1, pace.largest_block);
        // The end of a point cuts a block short, which says nothing against longer ones.
        self.size = if factor >= 1.0 && pace.time_limit.is_some() { size.max(self.size) } else { size };
        self.place = Some(place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time that a program takes for these toys, over that of the toys alone, and its longest run.
    fn simulated(start: f64, per_toy: f64, mut toys: u64) -> (f64, f64) {
        let pace = Pace::for_own_code(1_000_000, Some(Duration::from_secs(60)));
        let (mut sizes, ideal, mut runs) = (BlockSize::default(), per_toy * toys as f64, Vec::new());
        while toys > 0 {
            let size = sizes.at((0, 0), pace, toys).min(toys);
            let took = start + per_toy * size as f64;
            sizes.learn((0, 0), size, Duration::from_secs_f64(took), pace);
            runs.push(took);
            toys -= size;
        }
        (runs.iter().sum::<f64>() / ideal, runs.into_iter().fold(0.0, f64::max))
    }

    #[test]
    fn slow_starts_are_spread_over_many_toys_and_slow_toys_stay_within_the_limit() {
        for (start, per_toy, toys) in
            [(0.02, 1e-4, 1e6), (1.0, 1e-3, 1e6), (3.0, 0.1, 1e4), (0.1, 10.0, 100.0)]
        {
            let (cost, longest) = simulated(start, per_toy, toys as u64);
            assert!(cost < 1.25 && longest < 50.0, "{start} {per_toy}: {cost} {longest}");
        }
        let (cost, longest) = simulated(20.0, 0.01, 100_000);
        assert!(cost < 3.5 && longest < 50.0, "{cost} {longest}");
    }
}
