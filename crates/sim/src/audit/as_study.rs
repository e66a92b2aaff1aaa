//! An audited table as a study, so that it gets the same result files and report.

use std::sync::Arc;

use methods::{Builtin, Method};

use super::case::Case;
use super::outcome::{Finding, Verdict};
use crate::error::{Result, refuse_any};
use crate::grid::spanning;
use crate::keys::values::Many;
use crate::plan::{Engine, Scenario, Sharing, StudiedMethod};
use crate::{Config, Plan};

const POINTS: usize = 60;

/// Each scenario runs over its own range of mu. The config records their settings and the toys' seed.
pub(crate) fn plan(
    audited: &[(&Case, &Finding)],
    against: Option<&'static Builtin>,
    is_gated: impl Fn(Verdict) -> bool,
    adjust: impl Fn(Config) -> Config,
) -> Result<Plan> {
    let cases = || audited.iter().map(|(case, _)| case);
    let mut scenarios = Vec::new();
    for (case, finding) in audited {
        let mut methods = vec![StudiedMethod {
            method: Arc::new(case.as_printed()),
            gated: is_gated(finding.verdict),
            sharing: Sharing::Sound,
        }];
        methods.extend(against.map(|builtin| StudiedMethod {
            method: Arc::new(*builtin),
            gated: false,
            sharing: Sharing::Sound,
        }));
        let range = finding.mu_range;
        scenarios.push(Scenario {
            level: case.level,
            experiment: case.experiment,
            mus: spanning(range.0, range.1, POINTS),
            range,
            methods,
        });
    }
    let (levels, models): (_, Vec<_>) = cases().map(|case| (case.level, case.experiment.model)).unzip();
    let mut config =
        adjust(Config::describing_models("the audited table", levels, &models, scenarios[0].range, POINTS));
    config.methods = Many::distinct(
        cases().map(|case| case.name.clone()).chain(against.map(|builtin| builtin.name().into())),
    );
    let excepted = scenarios.iter().flat_map(|scenario| &scenario.methods).filter(|studied| !studied.gated);
    config.gate.except = Many::distinct(excepted.map(|studied| studied.method.name().into()));
    let mut problems = Vec::new();
    config.check_settings(&mut problems);
    refuse_any(problems.iter().map(|problem| config.describe(problem)).collect())?;
    Ok(Plan {
        config,
        engine: Engine::Tallying(scenarios),
        comparison: None,
        warnings: Vec::new(),
        own_code: None,
    })
}
