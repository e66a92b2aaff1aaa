//! What the toy-by-toy engine asks of a model.

use std::ops::Range;
use std::time::Duration;

use super::counts::ToyCounts;
use crate::Controls;
use crate::error::Result;

/// Draws the toys of one scenario, and judges them with each of its methods.
pub(crate) trait ToySource: Send + Sync {
    /// The counts, by method, of the toys with these numbers at one point of the grid.
    ///
    /// A toy must depend on its number alone, never on the block that it comes in. A toy that fails is counted;
    /// an error stops the run.
    fn run(&self, point: usize, toys: Range<u64>, controls: &Controls) -> Result<Vec<ToyCounts>>;

    fn pace(&self) -> Pace {
        Pace::default()
    }

    /// Roughly the seconds that this many toys at every point take on one core, if a short trial can tell.
    fn rough_seconds(&self, _toys: u64, _: &Controls) -> Option<f64> {
        None
    }
}

/// How the toys are cut into blocks. It has no effect on the result.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// Blocks grow until one takes about this long.
    pub target: Duration,
    pub largest_block: u64,
    /// Whether blocks may run side by side.
    pub is_parallel: bool,
    /// Blocks end at multiples of this.
    pub drawn_together: u64,
    /// Set where each block starts a program, which must finish within it.
    pub time_limit: Option<Duration>,
}

impl Default for Pace {
    fn default() -> Self {
        Self {
            target: Duration::from_millis(50),
            largest_block: 1 << 16,
            is_parallel: true,
            drawn_together: 1,
            time_limit: None,
        }
    }
}

impl Pace {
    /// For a method that takes one call at a time, each with a large fixed cost.
    pub fn for_batches(largest_block: u64) -> Self {
        Self { target: Duration::from_secs(5), largest_block, is_parallel: false, ..Self::default() }
    }

    /// For a program, or with no time limit for functions in another process.
    pub fn for_own_code(largest_block: u64, time_limit: Option<Duration>) -> Self {
        let target = Duration::from_millis(if time_limit.is_some() { 1000 } else { 200 });
        Self { target, largest_block, time_limit, ..Self::default() }
    }
}
