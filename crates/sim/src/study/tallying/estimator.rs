//! The estimator within the parameter's bounds, such as max(0, n - b): from the toys, and exactly.

use super::lattice::OutcomeLattice;
use super::sampler::Tally;
use super::subcell::Subcell;
use crate::result::{Estimator, Moments};

/// Counts rarer than this add nothing to the exact moments.
const NEGLIGIBLE: f64 = 1e-20;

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

/// `None` with auxiliary measurements, where the estimator need not exist.
pub(super) fn summary(lattice: &OutcomeLattice, mu: f64, tally: &Tally) -> Option<Estimator> {
    let experiment = &lattice.experiment;
    if experiment.has_auxiliary() {
        return None;
    }
    let measured = |outcome| lattice.values(Subcell::cell(outcome, lattice.continuous()).centre())[0];
    let toys: Vec<_> =
        tally.iter().map(|&(outcome, toys)| (experiment.estimate(measured(outcome)), toys as f64)).collect();
    let exact = experiment.exact_estimator(mu).unwrap_or_else(|| {
        let counts = experiment.law(mu).bulk(NEGLIGIBLE);
        let estimates = counts.clone().map(|count| experiment.estimate(count as f64));
        moments(&estimates.zip(experiment.law(mu).probabilities(counts)).collect::<Vec<_>>())
    });
    Some(Estimator { mu, toys: moments(&toys), exact })
}
