//! The intervals that a result keeps for its figures, so that a report needs no method.

use methods::{Level, Method};

use super::evaluator::ask;
use crate::Controls;
use crate::error::Result;
use crate::models::Experiment;
use crate::result::{Observed, finite_ends};

/// A limit that shrinks without end is 0 in the limit, not the tiny value at which the method stops.
const VANISHING: f64 = 1e-100;

pub(crate) fn intervals(
    method: &dyn Method,
    level: Level,
    experiment: &Experiment,
    values: &[f64],
    controls: &Controls,
) -> Result<Vec<Observed>> {
    let data: Vec<_> = values.iter().map(|&value| experiment.typical(value)).collect();
    let answers = values.iter().zip(ask(method, &data, level, experiment.parameter(), controls)?);
    let found =
        answers.filter_map(|(&observation, answer)| Some((observation, finite_ends(answer.found()?))));
    Ok(found.map(|(observation, (lower, upper))| Observed { observation, lower, upper }).collect())
}

/// The least length among the likely observations and, for a built-in method, the deepest deficit.
pub(super) fn shortest(
    name: &str,
    level: Level,
    experiment: &Experiment,
    intervals: &[Observed],
) -> Option<f64> {
    let sigma = experiment.law(0.0).sigma();
    let deficit = experiment.typical(if sigma.is_some() { f64::MIN } else { 0.0 });
    let deepest = methods::find(name).and_then(|builtin| builtin.interval_for(&deficit, level)).ok();
    let deepest = deepest.map(|interval| interval.length());
    let deepest = deepest.map(|length| if length < VANISHING * sigma.unwrap_or(1.0) { 0.0 } else { length });
    let lengths =
        intervals.iter().filter_map(|row| row.lower.map_or(Some(0.0), |lower| Some(row.upper? - lower)));
    lengths.chain(deepest).filter(|length| length.is_finite()).min_by(f64::total_cmp)
}

/// The upper limit for no events against a known background. Only built-in methods can be asked.
pub(super) fn limit_by_background(
    name: &str,
    level: Level,
    experiment: &Experiment,
    controls: &Controls,
) -> Result<Vec<(f64, Option<f64>)>> {
    let Ok(builtin) = methods::find(name) else { return Ok(Vec::new()) };
    let (backgrounds, data): (Vec<_>, Vec<_>) = experiment.no_events_by_background().into_iter().unzip();
    let answers = backgrounds.into_iter().zip(ask(builtin, &data, level, experiment.parameter(), controls)?);
    let limits = answers.filter_map(|(b, answer)| Some((b, answer.found()?.upper())));
    // An interval with no upper end sets no limit, and would be read back as empty.
    Ok(limits.filter(|(_, limit)| limit.is_none_or(f64::is_finite)).collect())
}
