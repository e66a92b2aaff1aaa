//! The scenarios of a model whose outcomes cannot be tallied.

use std::sync::Arc;

use methods::Method;

use super::{Engine, Planned, fits_the_limits, settle_names};
use crate::Config;
use crate::config::Sampler;
use crate::keys::Problem;
use crate::keys::values::One;
use crate::models::{Request, Simulated, Simulations};

/// Fits and simulators fail now and then, and those toys count as misses anyway.
const MAX_FAILED: f64 = 0.001;

fn settle_methods(config: &mut Config, model: &dyn Simulated, problems: &mut Vec<Problem>) {
    let mut names: Vec<String> = Vec::new();
    for name in &config.methods.values {
        match model.method_named(name) {
            Ok(name) if names.iter().any(|known| known == name) => {
                problems.push(Problem::new("methods", format!("`{name}` is listed twice")))
            }
            Ok(name) => names.push(name.into()),
            Err(error) => problems.push(Problem::new("methods", error)),
        }
    }
    if config.methods.values.is_empty() {
        problems.push(Problem::new("methods", "list at least one method in `methods`"));
    }
    settle_names(config, names, |name| model.method_named(name).ok(), problems);
}

fn idle_keys(config: &Config) -> Vec<String> {
    let idle = [(config.every_toy, "every_toy"), (config.sampler == Sampler::Reference, "sampler")];
    let given = idle.into_iter().filter_map(|(given, name)| given.then_some(name));
    given
        .map(|name| format!("`{name}` plays no part, since this model draws and judges each toy alone"))
        .collect()
}

/// `None` if there is a problem.
pub(super) fn plan(
    config: &mut Config,
    model: &dyn Simulated,
    own: Vec<Arc<dyn Method>>,
    problems: &mut Vec<Problem>,
) -> Option<Planned> {
    settle_methods(config, model, problems);
    config.model.expand(config.cl.values.len(), problems);
    if !(config.tables.is_empty() && own.is_empty()) {
        problems.push(Problem::new(
            "tables",
            format!("a table or a method for one count cannot serve the {} model", model.title()),
        ));
    }
    let mus = config
        .has_grid()
        .then(|| config.resolve_grid().map_err(|problem| problems.push(problem)).unwrap_or_default().0);
    fits_the_limits(config, config.cl.values.len() * mus.as_ref().map_or(1, Vec::len), problems);
    if !problems.is_empty() {
        return None;
    }
    config.gate.max_failed.get_or_insert(One(MAX_FAILED));
    let request = Request {
        folder: &config.beside(""),
        keys: &mut config.model,
        levels: &config.cl.values,
        methods: &config.methods.values,
        mus,
        seed: config.seed.0,
        length_toys: config.length_toys.map(|toys| toys.0),
        calibration_toys: &mut config.calibration_toys,
    };
    let Simulations { scenarios, mut warnings } =
        model.simulations(request).map_err(|problem| problems.push(problem)).ok()?;
    fits_the_limits(config, scenarios.iter().map(|scenario| scenario.outline.mus.len()).sum(), problems);
    warnings.extend(idle_keys(config));
    Some(Planned { engine: Engine::ToyByToy(scenarios), warnings })
}
