//! Sets a scenario's exact coverage beside its judged points.

use rayon::prelude::*;

use super::census::Census;
use super::state::ScenarioState;
use super::{Controls, views};
use crate::Kind;
use crate::config::values::One;
use crate::error::{Error, Result};
use crate::exact::{self, Exact, Question};
use crate::plan::Scenario;
use crate::result::{MethodResult, Point, ScenarioResult, Side, Worst};

fn exact_coverage(
    scenario: &Scenario,
    position: usize,
    census: Option<&Census>,
    state: &ScenarioState,
) -> Option<Exact> {
    // A study reports the worst value alone, so no shortfall need be traced.
    let question =
        Question { model: &scenario.model, mus: &scenario.mus, range: scenario.range, allowed: 1.0 };
    if scenario.model.kind == Kind::Gaussian {
        return exact::gaussian::coverage(
            scenario.entrants[position].method.as_ref(),
            scenario.level,
            question,
        );
    }
    let (census, answers) = (census?, state.intervals.get(&position)?);
    let intervals =
        answers.range(..census.size()).map(|(_, answer)| answer.interval()).collect::<Option<Vec<_>>>()?;
    census.coverage(&intervals, question)
}

fn worst_of_toys(points: &[Point]) -> Option<Worst> {
    let point = points.iter().min_by_key(|point| point.covered)?;
    let miss = point.toys.checked_sub(point.covered)? as f64 / point.toys as f64;
    Some(Worst { coverage: point.coverage, mu: point.mu, exact: false, miss, side: Side::At })
}

pub(super) fn finish(
    scenario: &Scenario,
    census: Option<&Census>,
    state: &ScenarioState,
    controls: &Controls,
) -> Result<ScenarioResult> {
    let (level, model) = (scenario.level, &scenario.model);
    let misfit = || Error::Input("the saved work does not fit its config".into());
    let exacts: Vec<_> = (0..scenario.entrants.len())
        .into_par_iter()
        .map(|position| exact_coverage(scenario, position, census, state))
        .collect();
    let likely = views::likely(model, scenario.range);
    let methods = scenario.entrants.iter().zip(exacts).enumerate().map(|(position, (entrant, exact))| {
        let points =
            (0..scenario.mus.len()).map(|point| state.judged.get(&point)?.points.get(position).cloned());
        let mut points = points.collect::<Option<Vec<_>>>().ok_or_else(misfit)?;
        for (point, &miss) in points.iter_mut().zip(exact.iter().flat_map(|exact| &exact.misses)) {
            (point.exact_coverage, point.exact_miss) = (Some(1.0 - miss), Some(miss));
        }
        let name = entrant.method.name();
        let intervals = views::intervals(entrant.method.as_ref(), level, model, &likely, controls)?;
        Ok(MethodResult {
            name: name.into(),
            gated: entrant.gated,
            passed: false,
            worst: exact
                .as_ref()
                .map(|exact| exact.worst)
                .or_else(|| worst_of_toys(&points))
                .ok_or_else(misfit)?,
            shortest: views::shortest(name, level, model, &intervals),
            points,
            curve: exact.map(|exact| exact.curve).unwrap_or_default(),
            intervals,
            limit_by_background: views::limit_by_background(name, level, model, controls)?,
        })
    });
    Ok(ScenarioResult {
        cl: level.cl(),
        level: One(level),
        model: *model,
        mu_range: scenario.range,
        truncation: census.map(Census::truncation),
        estimator: state.judged.values().filter_map(|judged| judged.estimator.clone()).collect(),
        methods: methods.collect::<Result<_>>()?,
    })
}
