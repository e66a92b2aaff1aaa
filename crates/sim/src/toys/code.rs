//! What the user's own code must do to judge toys that cannot be tallied.

use std::time::Duration;

use methods::Level;

use crate::Error;

/// An interval's two ends, either of which may be infinite. `None` is the empty interval.
pub type Ends = Option<(f64, f64)>;

/// Your own methods for a custom or a binned model. Hand it to `Plan::with_toy_code`.
///
/// Several threads call it at once. What it says of a toy must not depend on the batch that the toy comes in.
pub trait ToyCode: Send + Sync {
    /// The names that the methods go by in results.
    fn methods(&self) -> Vec<String>;

    /// Each method's intervals for these toys. An error stops the run.
    fn intervals(&self, toys: &Toys, level: Level) -> Result<Vec<Intervals>, Error>;

    /// How many toys of a custom model one seed draws.
    fn toys_per_seed(&self) -> u64 {
        1
    }

    /// The most toys that one call may get.
    fn largest_batch(&self) -> u64 {
        1 << 16
    }

    /// For code that is started anew for each call: the longest that a call may take.
    fn time_limit(&self) -> Option<Duration> {
        None
    }
}

/// A batch of toys.
#[derive(Debug, Clone)]
pub enum Toys {
    /// Of a custom model, for the code to draw.
    Seeded {
        /// The true value.
        mu: f64,
        /// Each is below 2^53, so that a double holds it.
        seeds: Vec<u64>,
        /// How many toys they draw together. The last seed may draw fewer than the others.
        toys: usize,
    },
    /// Of a binned model, already drawn.
    Binned {
        /// The bins, then the parameters that the auxiliary values measure.
        names: Vec<String>,
        /// How many of the names are bins.
        bins: usize,
        /// Toy after toy, a value for each name.
        values: Vec<f64>,
    },
}

impl Toys {
    /// How many there are.
    pub fn count(&self) -> usize {
        match self {
            Self::Seeded { toys, .. } => *toys,
            Self::Binned { names, values, .. } => values.len() / names.len().max(1),
        }
    }
}

/// One method's answers to a batch.
#[derive(Debug, Clone, Default)]
pub struct Intervals {
    /// For each toy its interval, or why it has none.
    pub ends: Vec<Result<Ends, String>>,
    /// What helps to find the cause of the first failure, such as a traceback.
    pub details: String,
}
