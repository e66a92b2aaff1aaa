//! Where a scenario's measurements can fall.
//!
//! An outcome has up to three coordinates: the main measurement, and those of the background and the
//! efficiency. A count is its own coordinate. A continuous measurement is tallied in cells of a lattice
//! that all methods and all values of mu share.

use methods::Observation;

use crate::law::Law;
use crate::{Kind, Model};

/// Counts, and cell numbers for continuous measurements.
pub(crate) type Outcome = [i64; 3];
/// Counts, and positions in units of 1 / [`CELL`] of a cell.
pub(crate) type Site = [i64; 3];
pub(crate) const CELL: i64 = 1 << 30;

#[derive(Clone, Copy)]
pub(crate) struct OutcomeLattice {
    pub model: Model,
    cells_per_sigma: f64,
}

impl OutcomeLattice {
    pub fn new(model: Model, toys: u64) -> Self {
        // The error of a cell goes as its width squared, so this keeps it in step with the toys' own error.
        let matched = (2.0 * (toys as f64).sqrt().sqrt()) as u64;
        let cells = match (model.kind, model.background_sigma.and(model.efficiency_sigma)) {
            (Kind::Gaussian, _) => 512,
            (_, None) => matched.clamp(16, 512),
            (_, Some(_)) => (matched / 4).clamp(4, 64),
        };
        Self { model, cells_per_sigma: f64::from(1 << cells.ilog2()) }
    }

    pub fn axes(&self, mu: f64) -> [Law; 3] {
        let model = &self.model;
        let centred = Law::Normal { mean: 0.0, sigma: self.cells_per_sigma };
        let main = match model.kind {
            Kind::Poisson => Law::Poisson { mean: model.mean_count(mu) },
            Kind::Gaussian => Law::Normal {
                mean: mu / model.standard_error() * self.cells_per_sigma,
                sigma: self.cells_per_sigma,
            },
        };
        let sideband = model.tau.map(|tau| Law::Poisson { mean: tau * model.true_background() });
        let trials =
            model.efficiency_trials.map(|trials| Law::Binomial { trials, p: model.true_efficiency() });
        let measured = |counted: Option<Law>, sigma: Option<f64>| {
            counted.or(sigma.map(|_| centred)).unwrap_or(Law::Fixed)
        };
        [main, measured(sideband, model.background_sigma), measured(trials, model.efficiency_sigma)]
    }

    /// Which coordinates are continuous.
    pub fn continuous(&self) -> [bool; 3] {
        [
            self.model.kind == Kind::Gaussian,
            self.model.background_sigma.is_some(),
            self.model.efficiency_sigma.is_some(),
        ]
    }

    pub fn is_discrete(&self) -> bool {
        self.continuous() == [false; 3]
    }

    /// The measured values at a site.
    pub fn values(&self, site: Site) -> [f64; 3] {
        let model = &self.model;
        let value = |axis: usize, origin: f64, sigma: Option<f64>| {
            let position = site[axis] as f64;
            sigma.map_or(position, |sigma| origin + position / (CELL as f64 * self.cells_per_sigma) * sigma)
        };
        [
            value(0, 0.0, (model.kind == Kind::Gaussian).then(|| model.standard_error())),
            value(1, model.true_background(), model.background_sigma),
            value(2, model.true_efficiency(), model.efficiency_sigma),
        ]
    }

    pub fn observation(&self, site: Site) -> Observation {
        self.model.observation(self.values(site))
    }
}
