//! Models whose toys are drawn and judged one by one, and their scenarios.

use std::path::Path;
use std::sync::Arc;

use methods::Level;
use serde::{Deserialize, Serialize};

use super::{Family, Model, ModelConfig};
use crate::error::Result;
use crate::keys::Problem;
use crate::keys::values::One;
use crate::toys::code::ToyCode;
use crate::toys::fits::{StatisticTails, WorkspaceSetting};
use crate::toys::source::ToySource;

/// A model whose outcomes cannot be tallied.
pub(crate) trait Simulated: Family {
    /// The proper name of one of its built-in methods.
    fn method_named(&self, name: &str) -> Result<&'static str>;

    /// Where that method was published.
    fn reference(&self, _method: &str) -> Option<&'static str> {
        None
    }

    /// What to tell someone who gave no method.
    fn without_methods(&self) -> &'static str {
        "list at least one method in `methods`"
    }

    /// Whether that method rests on an asymptotic formula.
    fn is_asymptotic(&self, _method: &str) -> bool {
        false
    }

    /// Checks the keys, and makes a simulation of each scenario.
    fn simulations(&self, request: Request) -> std::result::Result<Simulations, Problem>;

    /// Refuses saved work whose input files are still where they were, and have changed since.
    fn check_unchanged(&self, _located: &ModelConfig) -> Result<()> {
        Ok(())
    }
}

/// What a config asks of such a model.
pub(crate) struct Request<'a> {
    /// The model replaces each path here by a name that is fit for a result.
    pub keys: &'a mut ModelConfig,
    /// What relative paths start from.
    pub folder: &'a Path,
    pub levels: &'a [Level],
    /// The proper names of the built-in ones.
    pub methods: &'a [String],
    /// The user's own methods, which come after those.
    pub code: Option<&'a Arc<dyn ToyCode>>,
    pub toys: u64,
    /// `None` leaves the grid to the model.
    pub mus: Option<Vec<f64>>,
    pub seed: u64,
    pub length_toys: Option<u64>,
    /// The model fills in its default if a method uses them.
    pub calibration_toys: &'a mut Option<One<u64>>,
}

pub(crate) struct Simulations {
    pub scenarios: Vec<Simulation>,
    pub warnings: Vec<String>,
}

pub(crate) struct Simulation {
    pub outline: Outline,
    pub source: Box<dyn ToySource>,
}

/// All that a scenario's result needs beside its counts. Shards hold it, so a merge needs no source of toys.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub level: One<Level>,
    pub model: Model,
    pub mus: Vec<f64>,
    pub methods: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub workspace: Option<WorkspaceSetting>,
    /// By point, then by method: the asymptotic law of the method's statistic, if it has one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub laws: Vec<Vec<Option<StatisticTails>>>,
}

impl Outline {
    pub fn new(level: Level, model: Model, mus: Vec<f64>, methods: Vec<String>) -> Self {
        Self { level: One(level), model, mus, methods, workspace: None, laws: Vec::new() }
    }
}
