//! What a model's folder must say about itself.

use methods::{Data, Interval, Level, Method};
use serde::{Deserialize, Serialize};

use super::{Description, Inputs, Model, ModelConfig, Simulated};
use crate::error::Result;
use crate::exact::{Exact, Question};
use crate::keys::Problem;
use crate::law::Law;

/// One kind of model.
pub(crate) trait Family: Sync {
    /// As in "the Poisson model".
    fn title(&self) -> &'static str;

    /// Its numbers under `[model]`, in the order in which they are written. Each takes a list.
    fn keys(&self) -> &'static [Key];

    /// Its keys that are not numbers. The model reads their values itself.
    fn other_keys(&self) -> &'static [OtherKey] {
        &[]
    }

    /// What is wrong with the keys when they are taken together.
    fn conflicts(&self, _given: &ModelConfig) -> Vec<Problem> {
        Vec::new()
    }

    fn parameter(&self) -> Parameter {
        Parameter::SIGNAL
    }

    /// The key whose list of values gets a map of coverage, and that map's axis label.
    fn mapped_key(&self) -> Option<(&'static Key, &'static str)> {
        None
    }

    /// The rest of a model whose outcome is a few numbers.
    fn tallied(&self) -> Option<&dyn Tallied> {
        None
    }

    /// The rest of any other model.
    fn simulated(&self) -> Option<&dyn Simulated> {
        None
    }
}

/// A model whose outcome is one main measurement and up to two auxiliary ones. From this it gets the tallying
/// engine, exact coverage for counts, the calculator, audits and the figures of intervals.
pub(crate) trait Tallied: Family {
    fn observable(&self) -> Observable;

    /// The model in which nothing is uncertain and [`Observable::setting`] has this value.
    fn known(&self, setting: f64, measurements: u64) -> Model;

    /// The value of that setting that the methods are told.
    fn told(&self, model: &Model) -> Option<f64>;

    /// The laws of the main measurement and of the auxiliary ones. Only the first may depend on `mu`.
    fn laws(&self, model: &Model, mu: f64) -> [Law; 3];

    /// The true values that the toys' seed hashes. Changing them changes the toys of every stored study.
    fn seed_words(&self, model: &Model) -> Vec<Option<f64>>;

    /// What a method is shown, given the measured values.
    fn data(&self, model: &Model, measured: [f64; 3]) -> Data;

    /// The most demanding data that a study up to `mu` can draw, or why it cannot go that far.
    fn extreme(&self, model: &Model, mu: f64) -> std::result::Result<Data, String>;

    /// A round mu that shows how a method leaves the boundary.
    fn natural_mu_max(&self, model: &Model) -> f64;

    /// The estimate of mu within its bounds, when nothing is auxiliary.
    fn estimate(&self, model: &Model, measured: f64) -> f64;

    /// The data that flags or columns describe; `None` if they are another model's.
    fn read(&self, inputs: &Inputs) -> Option<Result<Data>>;

    /// `None` if the data are another model's.
    fn describe(&self, data: &Data) -> Option<Description>;

    /// For a continuous measurement. Counts get theirs from their laws.
    fn exact_coverage(&self, _: &Model, _: &dyn Method, _: Level, _: Question) -> Option<Exact> {
        None
    }

    /// The same for the moments of [`Self::estimate`].
    fn exact_estimator(&self, _: &Model, _mu: f64) -> Option<Moments> {
        None
    }

    /// (b, the data) for the figure of the limit for no events against the background.
    fn no_events_by_background(&self, _: &Model) -> Vec<(f64, Data)> {
        Vec::new()
    }
}

/// The parameter that the intervals are for. Stored keys always call it `mu`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Parameter {
    pub name: &'static str,
    /// In figures.
    pub symbol: &'static str,
    pub least: f64,
    pub greatest: f64,
}

impl Parameter {
    pub const SIGNAL: Self = Self { name: "mu", symbol: "μ", least: 0.0, greatest: f64::INFINITY };

    pub const UNBOUNDED: Self = Self { least: f64::NEG_INFINITY, ..Self::SIGNAL };

    /// The part of `interval` that is not above the greatest value.
    pub fn capped(self, interval: Interval) -> Interval {
        match interval.ends() {
            Some((lower, upper)) if upper > self.greatest => {
                Interval::new(lower, self.greatest).unwrap_or(Interval::EMPTY)
            }
            _ => interval,
        }
    }
}

/// The names of the main measurement, and of the one number that a table of intervals needs beside it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Observable {
    /// The flag and the column, as in `n`.
    pub column: &'static str,
    pub axis_label: &'static str,
    pub is_count: bool,
    /// The flag and the column, as in `b`.
    pub setting: &'static str,
}

/// A key under `[model]` that holds a name, a path or a table.
pub(crate) struct OtherKey {
    pub name: &'static str,
    /// In the config's schema.
    pub about: &'static str,
    /// Its types in JSON Schema.
    pub types: &'static [&'static str],
}

/// A number under `[model]`, and the field of [`Model`] that holds it.
pub(crate) struct Key {
    pub name: &'static str,
    /// In a scenario's label.
    pub label: &'static str,
    /// In the config's schema.
    pub about: &'static str,
    pub is_whole: bool,
    /// It changes what the methods are told, and not the toys.
    pub is_assumed: bool,
    /// Filled in when the key is left out.
    pub default: Option<f64>,
    /// A value that labels leave out.
    pub unremarkable: Option<f64>,
    pub get: fn(&Model) -> Option<f64>,
    pub set: fn(&mut Model, Option<f64>),
}

impl Key {
    pub const MEASUREMENTS: Self = Self {
        label: "N",
        is_whole: true,
        default: Some(1.0),
        unremarkable: Some(1.0),
        ..Self::new(
            "measurements",
            "How many measurements are summed or averaged. By default 1.",
            |model| Some(model.measurements as f64),
            |model, value| model.measurements = value.map_or(1, |value| value as u64),
        )
    };

    pub const fn new(
        name: &'static str,
        about: &'static str,
        get: fn(&Model) -> Option<f64>,
        set: fn(&mut Model, Option<f64>),
    ) -> Self {
        Self {
            name,
            label: name,
            about,
            is_whole: false,
            is_assumed: false,
            default: None,
            unremarkable: None,
            get,
            set,
        }
    }

    pub const fn labelled(self, label: &'static str) -> Self {
        Self { label, ..self }
    }

    pub fn with(&self, mut model: Model, value: Option<f64>) -> Model {
        (self.set)(&mut model, value);
        model
    }
}

/// The first moments of the constrained estimator.
#[allow(missing_docs)]
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Moments {
    pub mean: f64,
    pub variance: f64,
    pub probability_zero: f64,
}
