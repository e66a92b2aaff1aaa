//! The intervals that a result keeps for its figures, so that a report needs no method.

use methods::numerics::poisson::{quantile, upper_quantile};
use methods::{Level, Method, Observation};

use super::evaluator::ask;
use crate::Controls;
use crate::error::Result;
use crate::grid::spanning;
use crate::result::{Observed, finite_ends};
use crate::{Kind, Model};

const MAX_OBSERVATIONS: usize = 200;
const BACKGROUNDS: usize = 240;

/// The values of n or x that the range of mu makes likely.
pub(crate) fn likely(model: &Model, (start, stop): (f64, f64)) -> Vec<f64> {
    const TAIL: f64 = 1e-4;
    if model.kind == Kind::Gaussian {
        return spanning(
            start - 4.0 * model.standard_error(),
            stop + 4.0 * model.standard_error(),
            MAX_OBSERVATIONS,
        );
    }
    let (first, last) =
        (quantile(TAIL, model.mean_count(start)), upper_quantile(TAIL, model.mean_count(stop)).max(3));
    (first..=last).step_by((last - first) as usize / MAX_OBSERVATIONS + 1).map(|n| n as f64).collect()
}

pub(crate) fn intervals(
    method: &dyn Method,
    level: Level,
    model: &Model,
    values: &[f64],
    controls: &Controls,
) -> Result<Vec<Observed>> {
    let observations: Vec<_> = values.iter().map(|&value| model.typical(value)).collect();
    let answers = values.iter().zip(ask(method, &observations, level, controls)?);
    let found =
        answers.filter_map(|(&observation, answer)| Some((observation, finite_ends(answer.found()?))));
    Ok(found.map(|(observation, (lower, upper))| Observed { observation, lower, upper }).collect())
}

/// The least length among the likely observations and, for a built-in method, the deepest deficit.
pub(super) fn shortest(name: &str, level: Level, model: &Model, intervals: &[Observed]) -> Option<f64> {
    let deficit = model.typical(if model.kind == Kind::Gaussian { f64::MIN } else { 0.0 });
    let deepest = methods::find(name)
        .and_then(|builtin| builtin.interval(&deficit, level))
        .ok()
        .map(|interval| interval.length());
    // Limits that shrink without end are 0 in the limit, not the 1e-150 at which the method stops.
    let deepest = deepest.map(|length| if length < 1e-100 { 0.0 } else { length });
    let lengths =
        intervals.iter().filter_map(|row| row.lower.map_or(Some(0.0), |lower| Some(row.upper? - lower)));
    lengths.chain(deepest).filter(|length| length.is_finite()).min_by(f64::total_cmp)
}

/// The upper limit for no events against a known background. Only built-in methods can be asked.
pub(super) fn limit_by_background(
    name: &str,
    level: Level,
    model: &Model,
    controls: &Controls,
) -> Result<Vec<(f64, Option<f64>)>> {
    let Some(builtin) =
        methods::find(name).ok().filter(|_| model.kind == Kind::Poisson && !model.has_auxiliary())
    else {
        return Ok(Vec::new());
    };
    let backgrounds = spanning(
        0.0,
        (2.0 * model.true_background() * model.measurements as f64).clamp(6.0, 24.0).ceil(),
        BACKGROUNDS,
    );
    let observations: Vec<_> = backgrounds.iter().map(|&b| Observation::poisson(0, b)).collect();
    let answers = backgrounds.into_iter().zip(ask(builtin, &observations, level, controls)?);
    Ok(answers.filter_map(|(b, answer)| Some((b, answer.found()?.upper()))).collect())
}
