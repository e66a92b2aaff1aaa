//! The scenarios of a model whose outcome is a few numbers.

use std::sync::Arc;

use methods::{Data, Method};

use super::sources::{Source, line_up, read_tables};
use super::{Engine, Planned, Scenario, StudiedMethod, fits_the_limits, one_by_one, settle_names};
use crate::Config;
use crate::config::Sampler;
use crate::keys::Problem;

/// More problems than this are not listed.
const ENOUGH_PROBLEMS: usize = 20;

/// What plays no part in the study, or less of one than it seems to.
fn warnings(config: &Config, scenarios: &[Scenario]) -> Vec<String> {
    let mut warnings: Vec<String> = Vec::new();
    for scenario in scenarios {
        // An observed count of 0 has warnings of its own, which hold for that outcome alone.
        let Data::Signal(observation) = scenario.experiment.typical(1.0) else { continue };
        let builtins =
            scenario.methods.iter().filter_map(|studied| methods::find(studied.method.name()).ok());
        for warning in builtins.flat_map(|builtin| builtin.warnings(&observation, scenario.level)) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }
    if scenarios.iter().all(|scenario| scenario.experiment.is_discrete()) {
        let declared = scenarios
            .iter()
            .flat_map(|scenario| &scenario.methods)
            .any(|studied| studied.method.is_monotone());
        let idle = [(config.every_toy, "`every_toy`"), (declared, "the declaration of monotone ends")];
        let named = idle.into_iter().filter_map(|(given, name)| given.then_some(name));
        warnings.extend(
            named.map(|name| format!("{name} plays no part, since every count gets its own interval")),
        );
    }
    if config.length_toys.is_some() && config.sampler != Sampler::ToyByToy {
        warnings.push("`length_toys` plays no part, since every toy of this model gets a length".into());
    }
    if config.calibration_toys.is_some() {
        warnings.push("`calibration_toys` plays no part, since this model's methods need no toys".into());
    }
    warnings
}

pub(super) fn plan(
    config: &mut Config,
    own: Vec<Arc<dyn Method>>,
    problems: &mut Vec<Problem>,
) -> Option<Planned> {
    let mut unlisted = read_tables(config, problems);
    unlisted.extend(own.into_iter().map(|method| (method.name().into(), Source::Own(method))));
    let sources = line_up(config, unlisted, problems);
    settle_names(
        config,
        sources.iter().map(|(name, _)| name.clone()).collect(),
        |name| methods::find(name).ok().map(|builtin| builtin.name()),
        problems,
    );
    let models = config.model.expand(config.cl.values.len(), problems);
    let (mus, range) = config.resolve_grid().map_err(|problem| problems.push(problem)).unwrap_or_default();
    if !fits_the_limits(config, config.cl.values.len() * models.len() * mus.len(), problems) {
        return None;
    }

    let experiments: Vec<_> = models.iter().filter_map(|model| model.experiment()).collect();
    let mut scenarios = Vec::new();
    for (&level, &experiment) in
        config.cl.values.iter().flat_map(|level| experiments.iter().map(move |one| (level, one)))
    {
        let mut methods = Vec::new();
        for (name, source) in &sources {
            match source.method_for(name, level, &experiment, range) {
                Ok(method) => {
                    let gated = !config.gate.except.values.contains(name);
                    methods.push(StudiedMethod { method, gated, sharing: source.sharing(&experiment) })
                }
                Err(problem) if problems.len() > ENOUGH_PROBLEMS || problems.contains(&problem) => {}
                Err(problem) => problems.push(problem),
            }
        }
        let mus = if problems.is_empty() { mus.clone() } else { Vec::new() };
        scenarios.push(Scenario { level, experiment, mus, range, methods });
    }
    let warnings = warnings(config, &scenarios);
    let engine = match config.sampler {
        Sampler::ToyByToy => {
            Engine::ToyByToy(scenarios.into_iter().map(|one| one_by_one::simulation(one, config)).collect())
        }
        _ => Engine::Tallying(scenarios),
    };
    Some(Planned { engine, warnings })
}
