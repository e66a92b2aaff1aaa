//! The keys of a study's config. Their doc comments become the JSON Schema's descriptions.

mod check;
mod grid;
mod load;
pub(crate) mod shipped;

use methods::Level;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::load::Origin;
use crate::Model;
use crate::grid::round_step;
use crate::keys::values::{Many, One};
use crate::models::ModelConfig;

/// A Beltcheck coverage study.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Config {
    /// The study's name. By default, the file's stem.
    #[serde(default)]
    pub(crate) name: String,
    /// The confidence level, or a list of them: 0.9, "90%" or "2sigma".
    pub(crate) cl: Many<Level>,
    /// Pseudo-experiments per true mu.
    #[serde(default = "default_toys")]
    pub(crate) toys: One<u64>,
    /// Where a method can test the true value without a whole interval: how many toys get one all the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) length_toys: Option<One<u64>>,
    /// For methods that are calibrated by toys: how many calibrate each toy's test. By default 999.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) calibration_toys: Option<One<u64>>,
    /// The master seed.
    #[serde(default = "one")]
    pub(crate) seed: One<u64>,
    /// The methods to study; `beltcheck methods` lists them.
    #[serde(default)]
    pub(crate) methods: Many<String>,
    /// How toys are drawn.
    #[serde(default)]
    pub(crate) sampler: Sampler,
    /// Compute an interval for every toy with a continuous measurement, even where its cell is clear.
    #[serde(default)]
    pub(crate) every_toy: bool,
    /// The true experiment. Each combination of listed values is one scenario.
    pub(crate) model: ModelConfig,
    /// The true values of mu: start, stop and step, or values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) mu: Option<Grid>,
    /// In place of `mu`, where the parameter is a probability.
    #[serde(skip_serializing_if = "Option::is_none")]
    p: Option<Grid>,
    /// What fails the run.
    #[serde(default)]
    pub(crate) gate: Gate,
    /// Tables of intervals to study as methods.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) tables: Vec<TableConfig>,
    #[serde(skip)]
    origin: Origin,
}

pub(crate) fn default_toys() -> One<u64> {
    One(100_000)
}

fn one() -> One<u64> {
    One(1)
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Sampler {
    /// Inverse-cdf sampling from a histogram of raw random bits.
    #[default]
    Tuned,
    /// The plain rand_distr distributions, one call per toy.
    Reference,
    /// Each toy is drawn and judged alone, with no exact coverage: a check of the other two.
    #[serde(rename = "toy-by-toy")]
    ToyByToy,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Grid {
    /// The first value. By default 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<One<f64>>,
    /// The end of the range, included.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop: Option<One<f64>>,
    /// The distance between values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<One<f64>>,
    /// The values themselves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Many<f64>>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Gate {
    /// Methods that are reported but may undercover.
    pub except: Many<String>,
    /// The shortfall in coverage that is allowed.
    pub tolerance: One<f64>,
    /// The chance that a correct run fails, over the whole run.
    pub false_alarm: One<f64>,
    /// The share of toys that may have no verdict. They count as misses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_failed: Option<One<f64>>,
}

impl Default for Gate {
    fn default() -> Self {
        Self { except: Many::default(), tolerance: One(0.0), false_alarm: One(1e-6), max_failed: None }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TableConfig {
    /// The name that the table goes by in results.
    pub name: String,
    /// The table's file, relative to the config.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The table itself. Results hold this in place of the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

impl Config {
    /// A config for models that flags or a table describe, with about `points` values of mu.
    pub(crate) fn describing_models(
        name: &str,
        levels: Vec<Level>,
        models: &[Model],
        range: (f64, f64),
        points: usize,
    ) -> Self {
        let model = ModelConfig::describing(models);
        let step = round_step((range.1 - range.0).max(f64::MIN_POSITIVE) / points as f64);
        let mu =
            Grid { start: Some(One(range.0)), stop: Some(One(range.1)), step: Some(One(step)), values: None };
        Self {
            name: name.into(),
            cl: Many::distinct(levels),
            toys: default_toys(),
            length_toys: None,
            calibration_toys: None,
            seed: one(),
            methods: Many::default(),
            sampler: Sampler::default(),
            every_toy: false,
            model,
            mu: Some(mu),
            p: None,
            gate: Gate::default(),
            tables: Vec::new(),
            origin: Origin::default(),
        }
    }

    /// Whether your own methods come as [`ToyCode`](crate::ToyCode), as for a custom or a binned model.
    pub fn takes_toy_code(&self) -> bool {
        self.model.kind.family().simulated().is_some()
    }

    /// Replaces the number of toys per true mu.
    pub fn set_toys(&mut self, toys: u64) {
        self.toys = One(toys);
        self.origin.overridden.push("toys");
    }

    /// Replaces the master seed.
    pub fn set_seed(&mut self, seed: u64) {
        self.seed = One(seed);
        self.origin.overridden.push("seed");
    }
}
