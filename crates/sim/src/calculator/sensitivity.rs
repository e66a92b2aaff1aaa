//! The upper limits expected when there is no signal.

use methods::numerics::normal::{above, below};
use methods::{Builtin, Level, Method};
use rayon::prelude::*;
use serde::Serialize;

use crate::error::Result;
use crate::law::Law;
use crate::models::Experiment;

/// The bands' edges, in sigmas.
const BANDS: [f64; 5] = [-2.0, -1.0, 0.0, 1.0, 2.0];

/// An empty interval counts as a limit of 0.
#[derive(Serialize)]
pub(crate) struct Sensitivity {
    pub mean: f64,
    pub minus_2_sigma: f64,
    pub minus_1_sigma: f64,
    pub median: f64,
    pub plus_1_sigma: f64,
    pub plus_2_sigma: f64,
    pub empty_probability: f64,
}

pub(crate) fn expected(method: &Builtin, level: Level, experiment: &Experiment) -> Result<Sensitivity> {
    /// Cells per sigma for the Gaussian mean. Their edges fall on 0 and on flip-flop's jump.
    const CELLS: f64 = 4096.0;
    let limit = |measured: f64| -> Result<Option<f64>> {
        Ok(method.interval_for(&experiment.typical(measured), level)?.upper())
    };
    let sigma = experiment.law(0.0).sigma();
    let (axis, offset, unit) = match sigma {
        None => (experiment.law(0.0), 0.0, 1.0),
        Some(sigma) => (Law::Normal { mean: 0.0, sigma: CELLS }, 0.5, sigma / CELLS),
    };
    let outcomes: Vec<_> = axis.bulk(1e-15).zip(axis.probabilities(axis.bulk(1e-15))).collect();
    let limits = outcomes
        .par_iter()
        .map(|&(outcome, probability)| Ok((limit((outcome as f64 + offset) * unit)?, probability)));
    let mut limits = limits.collect::<Result<Vec<_>>>()?;
    limits.sort_by(|a, b| a.0.unwrap_or(0.0).total_cmp(&b.0.unwrap_or(0.0)));

    let quantile = |sigmas: f64| match sigma {
        // A Gaussian limit never falls with x, so its quantiles are the limits at the quantiles of x.
        Some(sigma) => limit(sigmas * sigma).map(|limit| limit.unwrap_or(0.0)),
        None => {
            let mut seen = 0.0;
            let reached = limits.iter().find(|entry| {
                seen += entry.1;
                seen >= below(sigmas)
            });
            Ok(reached.and_then(|entry| entry.0).unwrap_or(0.0))
        }
    };
    let empty_probability = match sigma {
        Some(sigma) if limit(f64::MIN)?.is_none() => {
            let is_empty = |sigmas: f64| {
                if matches!(limit(-sigmas * sigma), Ok(None)) { 1.0 } else { -1.0 }
            };
            above(methods::numerics::solve::root(is_empty, -1.0, 40.0)?)
        }
        _ => limits.iter().filter(|entry| entry.0.is_none()).map(|entry| entry.1).sum::<f64>() + 0.0,
    };
    let [minus_2_sigma, minus_1_sigma, median, plus_1_sigma, plus_2_sigma] = BANDS.map(quantile);
    Ok(Sensitivity {
        mean: limits.iter().map(|(limit, probability)| limit.unwrap_or(0.0) * probability).sum(),
        minus_2_sigma: minus_2_sigma?,
        minus_1_sigma: minus_1_sigma?,
        median: median?,
        plus_1_sigma: plus_1_sigma?,
        plus_2_sigma: plus_2_sigma?,
        empty_probability,
    })
}
