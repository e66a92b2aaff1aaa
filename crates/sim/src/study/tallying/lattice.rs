//! Where a scenario's measurements can fall.
//!
//! An outcome has up to three coordinates: the main measurement, and those of the background and the
//! efficiency. A count is its own coordinate. A continuous measurement is tallied in cells of a lattice
//! that all methods and all values of mu share.

use methods::Data;

use crate::law::Law;
use crate::models::Experiment;

/// Counts, and cell numbers for continuous measurements.
pub(crate) type Outcome = [i64; 3];
/// Counts, and positions in units of 1 / [`CELL`] of a cell.
pub(crate) type Site = [i64; 3];
pub(crate) const CELL: i64 = 1 << 30;

#[derive(Clone, Copy)]
pub(crate) struct OutcomeLattice {
    pub experiment: Experiment,
    /// The laws at mu = 0, whose means are the origins of the continuous coordinates.
    at_zero: [Law; 3],
    cells_per_sigma: f64,
}

impl OutcomeLattice {
    pub fn new(experiment: Experiment, toys: u64) -> Self {
        // The error of a cell goes as its width squared, so this keeps it in step with the toys' own error.
        let matched = (2.0 * (toys as f64).sqrt().sqrt()) as u64;
        let cells = match experiment.continuous() {
            [_, true, true] => (matched / 4).clamp(4, 64),
            [true, false, false] => 512,
            _ => matched.clamp(16, 512),
        };
        Self { experiment, at_zero: experiment.laws(0.0), cells_per_sigma: f64::from(1 << cells.ilog2()) }
    }

    /// The law of each coordinate, with a continuous one in units of a cell.
    pub fn axes(&self, mu: f64) -> [Law; 3] {
        let laws = self.experiment.laws(mu);
        std::array::from_fn(|axis| match laws[axis] {
            Law::Normal { mean, sigma } => Law::Normal {
                mean: (mean - self.at_zero[axis].mean()) / sigma * self.cells_per_sigma,
                sigma: self.cells_per_sigma,
            },
            count => count,
        })
    }

    /// Which coordinates are continuous.
    pub fn continuous(&self) -> [bool; 3] {
        self.at_zero.map(|law| law.sigma().is_some())
    }

    pub fn is_discrete(&self) -> bool {
        self.continuous() == [false; 3]
    }

    /// The measured values at a site.
    pub fn values(&self, site: Site) -> [f64; 3] {
        std::array::from_fn(|axis| match self.at_zero[axis] {
            Law::Normal { mean, sigma } => {
                mean + site[axis] as f64 / (CELL as f64 * self.cells_per_sigma) * sigma
            }
            _ => site[axis] as f64,
        })
    }

    pub fn data(&self, site: Site) -> Data {
        self.experiment.data(self.values(site))
    }
}
