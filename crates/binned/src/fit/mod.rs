//! The fitter: the maximum of the likelihood within the bounds, with mu held or free.

mod descent;
mod lanes;
mod layout;
mod memory;
mod objective;
mod packing;
mod position;
mod release;
mod ridges;
mod sample;
mod starts;
mod step;
mod symmetric;
mod system;
mod term;
#[cfg(test)]
mod tests;
mod wells;
mod yields;

use pulp::{Arch, Simd, WithSimd};

use descent::Descent;
pub(crate) use layout::Layout;
pub use layout::MAX_DERIVATIVES;
pub(crate) use term::EMPTY_BELOW;
use wells::Wells;

use crate::{Data, Failure, Model};

/// By default a fit ends when the next step promises to lower -2 ln L by less than this.
pub const TOLERANCE: f64 = 1e-5;
/// Two values of -2 ln L, or of a statistic, that differ by less than this may be equal in truth.
pub const TIE: f64 = 1e-4;

/// How carefully to fit.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// A fit ends when the next step promises to lower -2 ln L by less than this.
    pub tolerance: f64,
    /// How many seeded starts [`Fitter::search`] tries beside the given one. A very large model gets fewer.
    pub restarts: u32,
    /// Whether it tries many more if those show that there are several minima.
    pub persists: bool,
    /// The seed of those starts.
    pub seed: u64,
    /// Whether to use the processor's widest vector instructions. The results are the same bits either way.
    pub vector_instructions: bool,
}

impl Settings {
    /// For toys: one start for each fit.
    pub const QUICK: Self =
        Self { tolerance: TOLERANCE, restarts: 0, persists: false, seed: 0, vector_instructions: true };
    /// For the observed data: more digits, and a search for lower minima.
    pub const CAREFUL: Self = Self { tolerance: 1e-9, restarts: 8, persists: true, ..Self::QUICK };

    /// The same, with so many seeded starts beside the given one.
    pub const fn with_restarts(self, restarts: u32, seed: u64) -> Self {
        Self { restarts, seed, ..self }
    }
}

/// A fit that converged.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Fit {
    /// The value of each of the model's parameters.
    pub values: Vec<f64>,
    /// The value of mu, which is among them too.
    pub mu: f64,
    /// -2 ln L, counted from a model that meets every count and auxiliary value exactly.
    /// [`Model::twice_nll`] gives it with its constants.
    pub deviance: f64,
}

impl Fit {
    /// Becomes a copy of `other` without allocating.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.values.clone_from(&other.values);
        (self.mu, self.deviance) = (other.mu, other.deviance);
    }
}

/// The work that a fitter has done since it was made.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Effort {
    /// Fits that were asked for. Each may descend from several starts.
    pub fits: u64,
    /// Evaluations of the likelihood with its derivatives.
    pub evaluations: u64,
    /// Fits whose seeded starts ended in different minima. There may then be a lower one than they found.
    pub with_several_minima: u64,
}

/// Fits one model to any number of data sets, without allocating. Make one for each thread.
///
/// A result depends only on the model, the settings and the arguments, never on earlier fits.
#[derive(Debug)]
pub struct Fitter<'m> {
    model: &'m Model,
    settings: Settings,
    arch: Arch,
    descent: Descent,
    wells: Wells,
    fit: Fit,
    fits: u64,
    with_several_minima: u64,
}

impl<'m> Fitter<'m> {
    /// A fitter for `model`.
    pub fn new(model: &'m Model, settings: Settings) -> Self {
        let arch = if settings.vector_instructions { Arch::new() } else { Arch::Scalar };
        let fit = Fit { values: model.start().to_vec(), ..Fit::default() };
        Self {
            model,
            settings,
            arch,
            descent: Descent::new(&model.layout),
            wells: Wells::new(&model.layout),
            fit,
            fits: 0,
            with_several_minima: 0,
        }
    }

    /// The model that it fits.
    pub fn model(&self) -> &'m Model {
        self.model
    }

    /// How carefully it fits.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The work done so far.
    pub fn effort(&self) -> Effort {
        Effort {
            fits: self.fits,
            evaluations: self.descent.evaluations,
            with_several_minima: self.with_several_minima,
        }
    }

    /// The minimum that is reached from `start`, at this `mu` or, with `None`, over mu >= 0.
    ///
    /// Fixed parameters keep the model's values whatever `start` says. If the descent fails, other starts are
    /// tried before the failure is returned.
    pub fn fit(&mut self, data: &Data, mu: Option<f64>, start: &[f64]) -> Result<&Fit, Failure> {
        self.best_of(data, mu, start, 0)
    }

    /// The lowest of the minima that are reached from `start` and from the settings' seeded starts.
    pub fn search(&mut self, data: &Data, mu: Option<f64>, start: &[f64]) -> Result<&Fit, Failure> {
        self.best_of(data, mu, start, self.settings.restarts)
    }

    fn check(&self, data: &Data, mu: Option<f64>, start: &[f64]) -> Result<(), Failure> {
        let (observed, layout) = (self.model.observed(), &self.model.layout);
        let is_finite = |values: &[f64]| values.iter().fold(true, |all, value| all & value.is_finite());
        let suits = (data.counts.len(), data.auxiliary.len())
            == (observed.counts.len(), observed.auxiliary.len())
            && start.len() == layout.slots.len()
            && [&data.counts, &data.auxiliary, start, mu.as_slice()].into_iter().all(is_finite)
            && data.counts.iter().chain(&mu).all(|&value| value >= 0.0)
            && layout.poissons.iter().all(|measured| data.auxiliary[measured.position] >= 0.0);
        if suits { Ok(()) } else { Err(Failure::BadInput) }
    }

    /// Writes the Asimov data of a fit's `values`, and returns their deviance at those values.
    pub(crate) fn write_asimov(&mut self, values: &[f64], data: &mut Data) -> f64 {
        struct Evaluate<'a>(&'a mut Descent, &'a Layout);
        impl WithSimd for Evaluate<'_> {
            type Output = ();

            fn with_simd<S: Simd>(self, simd: S) {
                self.0.objective.yields.evaluate(simd, self.1, &self.0.at.point);
            }
        }
        self.descent.place(&self.model.layout, None, values);
        self.descent.evaluations += 1;
        self.arch.dispatch(Evaluate(&mut self.descent, &self.model.layout));
        let yields = &self.descent.objective.yields.totals;
        self.model.write_expected(yields, values, data);
        2.0 * data
            .counts
            .iter()
            .zip(yields)
            .map(|(&count, &mean)| term::Term::new(count).value(mean))
            .sum::<f64>()
    }
}
