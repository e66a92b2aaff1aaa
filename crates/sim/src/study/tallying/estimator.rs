//! The constrained estimator max(0, x) or max(0, n - b): from the toys, and exactly.

use methods::Observation;
use methods::numerics::normal::{above, density};

use super::lattice::OutcomeLattice;
use super::sampler::Tally;
use super::subcell::Subcell;
use crate::result::{Estimator, Moments};
use crate::{Kind, Model};

fn estimate(model: &Model, measured: f64) -> f64 {
    match model.observation([measured, 0.0, 0.0]) {
        Observation::Gaussian { x, .. } => x.max(0.0),
        Observation::Poisson(count) => {
            (measured - count.total_background().estimate()).max(0.0)
                / (count.measurements as f64 * count.efficiency.estimate())
        }
    }
}

fn moments(weighted: &[(f64, f64)]) -> Moments {
    let total: f64 = weighted.iter().map(|entry| entry.1).sum();
    let average = |f: &dyn Fn(f64) -> f64| {
        weighted.iter().map(|&(value, weight)| f(value) * weight).sum::<f64>() / total
    };
    let mean = average(&|value| value);
    Moments {
        mean,
        variance: average(&|value| (value - mean) * (value - mean)),
        probability_zero: average(&|value| f64::from(value == 0.0)),
    }
}

/// The closed forms in Mandelkern and Schultz, arXiv:hep-ex/9910041, section 4.
pub(crate) fn gaussian(mu: f64, sigma: f64) -> Moments {
    let pull = mu / sigma;
    let (zero, peak) = (above(pull), density(pull));
    let variance = (1.0 + pull * pull * zero) * (1.0 - zero) - pull * (1.0 - 2.0 * zero) * peak - peak * peak;
    Moments {
        mean: sigma * peak + mu * (1.0 - zero),
        variance: sigma * sigma * variance,
        probability_zero: zero,
    }
}

/// `None` with auxiliary measurements, where the estimator need not exist.
pub(super) fn summary(lattice: &OutcomeLattice, mu: f64, tally: &Tally) -> Option<Estimator> {
    let model = &lattice.model;
    if model.has_auxiliary() {
        return None;
    }
    let measured = |outcome| lattice.values(Subcell::cell(outcome, lattice.continuous()).centre())[0];
    let toys: Vec<_> =
        tally.iter().map(|&(outcome, toys)| (estimate(model, measured(outcome)), toys as f64)).collect();
    let exact = match model.kind {
        Kind::Gaussian => gaussian(mu, model.standard_error()),
        Kind::Poisson => {
            let [axis, ..] = lattice.axes(mu);
            let counts = axis.bulk(1e-20);
            moments(
                &counts
                    .clone()
                    .map(|n| estimate(model, n as f64))
                    .zip(axis.probabilities(counts))
                    .collect::<Vec<_>>(),
            )
        }
    };
    Some(Estimator { mu, toys: moments(&toys), exact })
}
