//! The scenarios of a model whose outcomes cannot be tallied.

use std::sync::Arc;

use methods::Method;

use super::{Engine, Planned, fits_the_limits, settle_names};
use crate::Config;
use crate::config::Sampler;
use crate::keys::Problem;
use crate::keys::values::One;
use crate::models::{Request, Simulated, Simulations};
use crate::toys::code::ToyCode;

/// Fits and simulators fail now and then, and those toys count as misses anyway.
const MAX_FAILED: f64 = 0.001;

/// Puts the `own` methods after the built-in ones, and says how many of those there are.
fn settle_methods(
    config: &mut Config,
    model: &dyn Simulated,
    own: Vec<String>,
    problems: &mut Vec<Problem>,
) -> usize {
    let mut report = |message: String| problems.push(Problem::new("methods", message));
    let mut names: Vec<String> = Vec::new();
    for name in config.methods.values.iter().filter(|name| !own.contains(name)) {
        match model.method_named(name) {
            Ok(name) => names.push(name.into()),
            Err(error) => report(error.to_string()),
        }
    }
    if config.methods.values.is_empty() && own.is_empty() {
        report(model.without_methods().into());
    }
    for name in own.iter().filter(|name| name.trim().is_empty() || model.method_named(name).is_ok()) {
        report(format!("`{name}` is empty or the name of a built-in method; choose another"));
    }
    let built_in = names.len();
    names.extend(own);
    for (_, name) in names.iter().enumerate().filter(|(place, name)| names[..*place].contains(name)) {
        report(format!("`{name}` is listed twice"));
    }
    settle_names(config, names, |name| model.method_named(name).ok(), problems);
    built_in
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
    code: Option<Arc<dyn ToyCode>>,
    problems: &mut Vec<Problem>,
) -> Option<Planned> {
    let code = code.filter(|code| !code.methods().is_empty());
    let built_in =
        settle_methods(config, model, code.iter().flat_map(|code| code.methods()).collect(), problems);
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
        methods: &config.methods.values[..built_in],
        code: code.as_ref(),
        toys: config.toys.0,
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
