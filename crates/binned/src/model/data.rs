//! Data sets, and the drawing of toys.

use rand::Rng;
use rand_distr::{Distribution, Poisson, StandardNormal};

use super::check::MAX_VALUE;
use super::description::{Constraint, Parameter};

/// What an experiment records: the observed data, a toy, or Asimov data.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Data {
    /// The count in each bin, channel after channel.
    pub counts: Vec<f64>,
    /// The auxiliary measurement of each constrained parameter, in the order of the parameters.
    pub auxiliary: Vec<f64>,
}

impl Data {
    /// Becomes a copy of `other` without allocating.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.counts.clone_from(&other.counts);
        self.auxiliary.clone_from(&other.auxiliary);
    }
}

/// Draws toys at one set of true values: the counts and the auxiliary measurements.
#[derive(Debug, Clone)]
pub struct Sampler {
    counts: Vec<Law>,
    auxiliary: Vec<Law>,
}

#[derive(Debug, Clone, Copy)]
enum Law {
    Zero,
    Poisson(Poisson<f64>),
    Gaussian { mean: f64, sigma: f64 },
}

impl Law {
    fn of_count(mean: f64) -> Self {
        if mean > MAX_VALUE {
            // Whole numbers run out here, and the skew is below 1e-7.
            return Self::Gaussian { mean, sigma: mean.sqrt() };
        }
        Poisson::new(mean).map_or(Self::Zero, Self::Poisson)
    }

    fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match self {
            Self::Zero => 0.0,
            Self::Poisson(law) => law.sample(rng),
            Self::Gaussian { mean, sigma } => {
                let pull: f64 = StandardNormal.sample(rng);
                mean + sigma * pull
            }
        }
    }
}

impl Sampler {
    pub(super) fn new(expected: &Data, parameters: &[Parameter]) -> Self {
        let constraints = parameters.iter().map(|parameter| parameter.constraint);
        let auxiliary =
            constraints.filter(|constraint| *constraint != Constraint::None).zip(&expected.auxiliary);
        Self {
            counts: expected.counts.iter().map(|&mean| Law::of_count(mean)).collect(),
            auxiliary: auxiliary
                .map(|(constraint, &mean)| match constraint {
                    Constraint::Gaussian { sigma, .. } => Law::Gaussian { mean, sigma },
                    _ => Law::of_count(mean),
                })
                .collect(),
        }
    }

    /// A new toy.
    pub fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> Data {
        let mut toy = Data::default();
        self.draw_into(rng, &mut toy);
        toy
    }

    /// Overwrites `toy` with a new one, reusing its memory.
    pub fn draw_into<R: Rng + ?Sized>(&self, rng: &mut R, toy: &mut Data) {
        toy.counts.clear();
        toy.counts.extend(self.counts.iter().map(|law| law.draw(rng)));
        toy.auxiliary.clear();
        toy.auxiliary.extend(self.auxiliary.iter().map(|law| law.draw(rng)));
    }
}
