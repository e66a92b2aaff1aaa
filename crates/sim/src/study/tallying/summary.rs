//! Sets a scenario's exact coverage beside its judged points.

use std::collections::BTreeMap;

use methods::Method;
use rayon::prelude::*;

use super::enumerated::EnumeratedOutcomes;
use super::explain::Answered;
use super::figure_data;
use super::work::Work;
use crate::error::{Error, Result, refuse};
use crate::exact::{Exact, Question};
use crate::gate;
use crate::keys::values::One;
use crate::plan::Sharing;
use crate::result::diagnosis::Diagnosis;
use crate::result::{MethodResult, Observed, ScenarioResult, Worst};
use crate::study::state::ScenarioState;

/// One method's exact coverage, where there is one, and for an outside method its diagnosis.
fn exact_coverage(
    work: &Work,
    position: usize,
    state: &ScenarioState,
) -> Result<(Option<Exact>, Option<Diagnosis>)> {
    let (scenario, studied) = (work.scenario, &work.scenario.methods[position]);
    // Only a diagnosis needs the shortfalls traced.
    let question = Question { mus: &scenario.mus, range: scenario.range, allowed: 1.0 };
    let (Some(outcomes), Some(answers)) = (&work.outcomes, state.intervals.get(&position)) else {
        let exact = work.lattice.experiment.exact_coverage(studied.method.as_ref(), scenario.level, question);
        return Ok((exact, None));
    };
    let intervals = answers.range(..outcomes.size()).map(|(_, answer)| answer.interval());
    let Some(intervals) = intervals.collect::<Option<Vec<_>>>() else {
        return match work.plan.comparison.filter(|_| studied.sharing != Sharing::Sound) {
            None => Ok((None, None)),
            Some(comparison) => Err(Error::Failed(format!(
                "`{}` gave no interval for some outcomes, so it cannot be compared with `{}`",
                studied.method.name(),
                comparison.against.name()
            ))),
        };
    };
    let Some(exact) = outcomes.coverage(&|index| intervals[index], question) else { return Ok((None, None)) };
    if studied.sharing == Sharing::Sound {
        return Ok((Some(exact), None));
    }
    let allowed = gate::allowed_miss(scenario.level, work.plan.config.gate.tolerance.0);
    let answered = Answered { scenario, lattice: &work.lattice, outcomes, intervals: &intervals, allowed };
    let diagnosis =
        answered.explain(exact.worst.miss, work.plan.comparison.map(|comparison| comparison.against))?;
    Ok((Some(exact), diagnosis))
}

/// What [`finish`] would ask of the user's own methods.
pub(super) fn ahead_of_the_merge(work: &Work) -> Result<BTreeMap<usize, Vec<Observed>>> {
    let (scenario, experiment) = (work.scenario, &work.lattice.experiment);
    let own = scenario.methods.iter().enumerate().filter(|(_, studied)| studied.sharing != Sharing::Sound);
    own.map(|(position, studied)| {
        let method = studied.method.as_ref();
        if !experiment.is_discrete() && method.gaussian_knots().is_some() {
            refuse!(
                "`{}` has an exact coverage, which a merge cannot compute; run the study whole",
                method.name()
            );
        }
        let likely = experiment.likely(scenario.range);
        Ok((position, figure_data::intervals(method, scenario.level, experiment, &likely, work.controls)?))
    })
    .collect()
}

pub(super) fn finish(work: &Work, state: &ScenarioState) -> Result<ScenarioResult> {
    let (scenario, outcomes, controls) = (work.scenario, work.outcomes.as_ref(), work.controls);
    let (level, experiment) = (scenario.level, &work.lattice.experiment);
    let misfit = || Error::Input("the saved work does not fit its config".into());
    let exacts: Vec<_> = (0..scenario.methods.len())
        .into_par_iter()
        .map(|position| exact_coverage(work, position, state))
        .collect::<Result<_>>()?;
    let likely = experiment.likely(scenario.range);
    let methods =
        scenario.methods.iter().zip(exacts).enumerate().map(|(position, (studied, (exact, diagnosis)))| {
            let points =
                (0..scenario.mus.len()).map(|point| state.judged.get(&point)?.points.get(position).cloned());
            let mut points = points.collect::<Option<Vec<_>>>().ok_or_else(misfit)?;
            for (point, &miss) in points.iter_mut().zip(exact.iter().flat_map(|exact| &exact.misses)) {
                (point.exact_coverage, point.exact_miss) = (Some(1.0 - miss), Some(miss));
            }
            let name = studied.method.name();
            let intervals = match state.for_figures.get(&position) {
                Some(intervals) => intervals.clone(),
                None => {
                    figure_data::intervals(studied.method.as_ref(), level, experiment, &likely, controls)?
                }
            };
            Ok(MethodResult {
                name: name.into(),
                gated: studied.gated,
                passed: false,
                worst: exact
                    .as_ref()
                    .map(|exact| exact.worst)
                    .or_else(|| Worst::of_toys(&points))
                    .ok_or_else(misfit)?,
                shortest: figure_data::shortest(name, level, experiment, &intervals),
                points,
                curve: exact.map(|exact| exact.curve).unwrap_or_default(),
                intervals,
                diagnosis,
                limit_by_background: figure_data::limit_by_background(name, level, experiment, controls)?,
            })
        });
    Ok(ScenarioResult {
        cl: level.cl(),
        level: One(level),
        model: experiment.model,
        mu_range: scenario.range,
        workspace: None,
        truncation: outcomes.map(EnumeratedOutcomes::truncation),
        estimator: state.judged.values().filter_map(|judged| judged.estimator.clone()).collect(),
        methods: methods.collect::<Result<_>>()?,
    })
}
