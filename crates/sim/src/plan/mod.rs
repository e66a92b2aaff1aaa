//! From a config to the scenarios that will run. Every check that needs no toys happens here.

mod one_by_one;
mod own_code;
mod simulated;
mod sources;
mod tallied;

use std::sync::Arc;

use methods::{Level, Method};

pub(crate) use self::own_code::OwnCode;
use crate::error::{Result, listing, refuse};
use crate::keys::Problem;
use crate::keys::values::Many;
use crate::models::{Experiment, Simulation};
use crate::toys::code::ToyCode;
use crate::{Config, Controls};

/// Scenarios times methods times values of mu. Each takes about a kilobyte of the result.
const MAX_ROWS: usize = 1_000_000;
/// Over all scenarios and values of mu: about a core-week.
const MAX_TOTAL_TOYS: f64 = 1e15;

/// A checked study, ready to run.
pub struct Plan {
    pub(crate) config: Config,
    pub(crate) engine: Engine,
    pub(crate) comparison: Option<Comparison>,
    pub(crate) warnings: Vec<String>,
    pub(crate) own_code: Option<OwnCode>,
}

/// A study's scenarios, in the form that their engine takes.
pub(crate) enum Engine {
    Tallying(Vec<Scenario>),
    ToyByToy(Vec<Simulation>),
}

struct Planned {
    engine: Engine,
    warnings: Vec<String>,
}

/// A built-in method that the outside ones are compared with.
#[derive(Clone, Copy)]
pub(crate) struct Comparison {
    pub against: &'static methods::Builtin,
    pub must_match: bool,
}

pub(crate) struct Scenario {
    pub level: Level,
    pub experiment: Experiment,
    pub mus: Vec<f64>,
    /// Where the worst coverage is sought.
    pub range: (f64, f64),
    pub methods: Vec<StudiedMethod>,
}

#[derive(Clone)]
pub(crate) struct StudiedMethod {
    pub method: Arc<dyn Method>,
    pub gated: bool,
    pub sharing: Sharing,
}

/// Whether toys with nearly the same continuous measurement may share a verdict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sharing {
    /// A built-in method or a table, whose ends we know.
    Sound,
    /// Its author says that the ends are monotone, which is spot-checked.
    Declared,
    Never,
}

/// Gives the config its methods' proper names, in the gate's exceptions too.
fn settle_names(
    config: &mut Config,
    names: Vec<String>,
    proper: impl Fn(&str) -> Option<&'static str>,
    problems: &mut Vec<Problem>,
) {
    for name in &mut config.gate.except.values {
        if let Some(proper) = proper(name) {
            *name = proper.into();
        }
        if !names.contains(name) {
            let message = format!("`{name}` is not among this study's methods: {}", names.join(", "));
            problems.push(Problem::new("gate.except", message));
        }
    }
    config.methods = Many::list(names);
}

/// `points` counts the true values of all scenarios.
fn fits_the_limits(config: &Config, points: usize, problems: &mut Vec<Problem>) -> bool {
    let rows = points * config.methods.values.len();
    if rows > MAX_ROWS {
        problems.push(Problem::new(
            "mu",
            format!("scenarios x methods x values of mu is {rows}, and the limit is {MAX_ROWS}"),
        ));
    } else if problems.is_empty() && points as f64 * config.toys.0 as f64 > MAX_TOTAL_TOYS {
        let message =
            format!("over all scenarios and values of mu, toys pass the limit of {MAX_TOTAL_TOYS:e}");
        problems.push(Problem::new("toys", message));
    }
    rows <= MAX_ROWS
}

impl Plan {
    /// Checks `config`, reporting all its problems together. The `own` methods run beside the config's.
    pub fn new(config: Config, own: Vec<Arc<dyn Method>>) -> Result<Self> {
        Self::checked(config, own, None)
    }

    /// The same for a model that [takes toy code](Config::takes_toy_code).
    pub fn with_toy_code(config: Config, code: Arc<dyn ToyCode>) -> Result<Self> {
        if !config.takes_toy_code() {
            let model = config.model.kind.family().title();
            refuse!("the {model} model draws its own toys; to simulate them yourself, set kind = \"custom\"");
        }
        Self::checked(config, Vec::new(), Some(code))
    }

    fn checked(
        mut config: Config,
        own: Vec<Arc<dyn Method>>,
        code: Option<Arc<dyn ToyCode>>,
    ) -> Result<Self> {
        let (mut problems, own_code) = (Vec::new(), OwnCode::of(&own, code.as_ref()));
        config.check_settings(&mut problems);
        let planned = match config.model.kind.family().simulated() {
            Some(model) => simulated::plan(&mut config, model, own, code, &mut problems),
            None => tallied::plan(&mut config, own, &mut problems),
        };
        let (Some(Planned { engine, warnings }), []) = (planned, &problems[..]) else {
            return Err(listing(problems.iter().map(|problem| config.describe(problem)).collect()));
        };
        Ok(Self { config, engine, comparison: None, warnings, own_code })
    }

    /// Roughly the seconds that the whole study takes on one core, from a short trial of its first scenario.
    pub(crate) fn rough_seconds(&self, controls: &Controls) -> Option<f64> {
        let Engine::ToyByToy(simulations) = &self.engine else { return None };
        Some(
            simulations.first()?.source.rough_seconds(self.config.toys.0, controls)?
                * simulations.len() as f64,
        )
    }

    /// The scenarios of the tallying engine; none under the other.
    pub(crate) fn tallied(&self) -> &[Scenario] {
        if let Engine::Tallying(scenarios) = &self.engine { scenarios } else { &[] }
    }
}
