//! Drawing and fitting calibration toys.

use std::ops::{AddAssign, Range};

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use sha2::{Digest, Sha256};

use super::Calibrated;
use crate::{Analysis, Data, Effort, Error, Failure, Fitter, Model, Sampler, Settings, TIE};

/// An estimate is known only to the root of the fit's tolerance, so its fits go further than those for t.
const FOR_ESTIMATES: Settings = Settings { tolerance: 1e-8, ..Settings::QUICK };
/// Estimates this close, in statistical errors, may be equal in truth. It is ten times what the fits may miss by.
const TIE_OF_ESTIMATES: f64 = 1e-3;

/// The calibration toys that an answer took.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Spent {
    /// How many were drawn.
    pub toys: u64,
    /// How many of those could not be fitted.
    pub failed: u64,
}

impl AddAssign for Spent {
    fn add_assign(&mut self, other: Self) {
        self.toys += other.toys;
        self.failed += other.failed;
    }
}

/// What an ensemble is for. Each has its own random numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Drawn at the mu that is tested.
    Tested,
    /// Drawn at mu = 0, for the denominator of CLs.
    Background,
    /// Drawn at mu = 0, to stand in for the data in an expected limit.
    Expected,
}

/// An endless numbered list of toys, and the statistic that is wanted of each.
#[derive(Debug)]
pub struct Ensemble {
    test: Calibrated,
    mu: f64,
    truth: Vec<f64>,
    sampler: Sampler,
    role: Role,
    seed: u64,
}

impl Ensemble {
    /// The toys for testing `mu` on the data that `analysis` holds.
    pub(super) fn new(
        analysis: &mut Analysis,
        test: Calibrated,
        mu: f64,
        role: Role,
        seed: u64,
    ) -> Result<Self, Failure> {
        let truth = analysis.fit_at(if role == Role::Tested { mu } else { 0.0 })?.values.clone();
        let sampler = analysis.model().sampler(&truth).map_err(|_| Failure::NotFinite)?;
        // Only a deficit sets an upper limit, and q is t for deficits alone.
        let test =
            if (test, role) == (Calibrated::FeldmanCousins, Role::Expected) { Calibrated::Cls } else { test };
        Ok(Self { test, mu, truth, sampler, role, seed })
    }

    /// The stream does not depend on mu, so that neighbouring values get like toys and a p-value varies smoothly.
    fn stream(&self, index: u32) -> Pcg64Mcg {
        let hash = Sha256::new_with_prefix(b"calibration toy")
            .chain_update(self.seed.to_le_bytes())
            .chain_update([self.role as u8])
            .chain_update(index.to_le_bytes())
            .finalize();
        Pcg64Mcg::from_seed(std::array::from_fn(|position| hash[position]))
    }
}

/// The estimate of mu, which a belt needs to be one function of the data for toys and data alike.
///
/// A parameter with no constraint can make a whole range of mu fit equally well, and a fit then stays near its start.
/// So the fit from the model's own start counts, unless that from `near` is better.
fn estimate(fitter: &mut Fitter, data: &Data, near: &[f64]) -> Result<f64, Failure> {
    let model = fitter.model();
    let (mu, deviance) = fitter.fit(data, None, near).map(|fit| (fit.mu, fit.deviance))?;
    if model.free_nuisances().next().is_none() {
        return Ok(mu);
    }
    let from_start = fitter.fit(data, None, model.start()).ok();
    Ok(from_start.filter(|fit| fit.deviance < deviance + TIE).map_or(mu, |fit| fit.mu))
}

/// The statistic of the data, and how near to it that of a toy counts as equal.
#[derive(Debug, Clone, Copy)]
pub(super) struct Observed {
    pub value: f64,
    pub tie: f64,
}

impl Observed {
    pub fn new(analysis: &mut Analysis, test: Calibrated, mu: f64) -> Result<Self, Failure> {
        Ok(match test {
            Calibrated::FeldmanCousins => Self { value: analysis.t(mu)?, tie: TIE },
            Calibrated::Cls => Self { value: analysis.q(mu)?, tie: TIE },
            Calibrated::MandelkernSchultz => {
                analysis.fit_at(mu)?;
                let (model, start) = (analysis.model(), analysis.best_fit()?.values.clone());
                let value = estimate(&mut Fitter::new(model, FOR_ESTIMATES), analysis.data(), &start)?;
                let statistical_error = (model.mu_scale() * (model.mu_scale() + mu)).sqrt();
                Self { value, tie: TIE_OF_ESTIMATES * statistical_error }
            }
        })
    }
}

/// Draws and fits toys on one thread, without allocating.
#[derive(Debug)]
pub struct ToyFitter<'m> {
    analysis: Analysis<'m>,
    estimator: Fitter<'m>,
    toy: Data,
}

impl<'m> ToyFitter<'m> {
    /// A fitter for the toys of `model`.
    pub fn new(model: &'m Model) -> Self {
        let analysis = Analysis::new(model, Settings::QUICK);
        Self { analysis, estimator: Fitter::new(model, FOR_ESTIMATES), toy: Data::default() }
    }

    /// The statistic of one toy, or `None` if its fit failed. It depends on nothing but the arguments.
    pub fn statistic(&mut self, ensemble: &Ensemble, index: u32) -> Option<f64> {
        ensemble.sampler.draw_into(&mut ensemble.stream(index), &mut self.toy);
        self.analysis.load(&self.toy, &ensemble.truth);
        match ensemble.test {
            Calibrated::FeldmanCousins => self.analysis.t(ensemble.mu),
            Calibrated::Cls => self.analysis.q(ensemble.mu),
            Calibrated::MandelkernSchultz => estimate(&mut self.estimator, &self.toy, &ensemble.truth),
        }
        .ok()
    }

    pub(super) fn effort(&self) -> Effort {
        let (mut effort, more) = (self.analysis.effort(), self.estimator.effort());
        effort.fits += more.fits;
        effort.evaluations += more.evaluations;
        effort
    }
}

/// Whatever fits the toys: one [`ToyFitter`], or one on each of many threads.
pub trait Workers {
    /// Why the work ended early.
    type Error: From<Failure> + From<Error>;

    /// The [`ToyFitter::statistic`] of each of these toys, in order.
    fn statistics(&mut self, ensemble: &Ensemble, toys: Range<u32>) -> Result<Vec<Option<f64>>, Self::Error>;

    /// Says that roughly so many more toys will be asked for, for a progress bar.
    fn expect(&mut self, _toys: u64) {}
}

impl Workers for ToyFitter<'_> {
    type Error = Error;

    fn statistics(&mut self, ensemble: &Ensemble, toys: Range<u32>) -> Result<Vec<Option<f64>>, Error> {
        Ok(toys.map(|index| self.statistic(ensemble, index)).collect())
    }
}

/// The statistics of the first toys of an ensemble.
#[derive(Debug, Default)]
pub(super) struct Drawn {
    /// Those of the toys that were fitted, from the largest down.
    pub sorted: Vec<f64>,
    pub failed: u32,
}

impl Drawn {
    pub fn toys(&self) -> u32 {
        self.sorted.len() as u32 + self.failed
    }

    pub fn spent(&self) -> Spent {
        Spent { toys: self.toys().into(), failed: self.failed.into() }
    }

    /// Goes on until there are so many `toys`.
    pub fn extend<W: Workers>(
        &mut self,
        workers: &mut W,
        ensemble: &Ensemble,
        toys: u32,
    ) -> Result<(), W::Error> {
        workers.statistics(ensemble, self.toys()..toys).map(|statistics| self.add(statistics))
    }

    pub fn add(&mut self, statistics: impl IntoIterator<Item = Option<f64>>) {
        for statistic in statistics {
            self.sorted.extend(statistic);
            self.failed += u32::from(statistic.is_none());
        }
        self.sorted.sort_unstable_by(|a, b| b.total_cmp(a));
    }

    /// The value that this share of the toys exceed, with the share moved by `shift` of its standard errors.
    pub fn with_tail(&self, tail: f64, shift: f64) -> f64 {
        let count = self.sorted.len() as f64;
        let rank = tail * count + shift * (tail * (1.0 - tail) * count).sqrt();
        self.sorted.get(rank as usize).or(self.sorted.last()).copied().unwrap_or(0.0)
    }

    /// How many are at least as large as the data's, with the data as one of them.
    pub fn at_least(&self, observed: Observed) -> f64 {
        1.0 + self.sorted.partition_point(|&value| value >= observed.value - observed.tie) as f64
    }

    /// How many toys are at most as large as `bound`.
    pub fn at_most(&self, bound: f64) -> f64 {
        (self.sorted.len() - self.sorted.partition_point(|&value| value > bound)) as f64
    }
}

/// How many of the `sorted` values lie above the lowest edge that leaves at most `allowed` above it.
pub(super) fn above_edge(sorted: &[f64], allowed: usize, tie: f64) -> usize {
    sorted.get(allowed).map_or(sorted.len(), |edge| sorted.partition_point(|&value| value > edge + tie))
}
