//! The models: one folder each, and one entry here. No code outside a model's folder asks which kind it is.

mod binned;
mod binomial;
mod custom;
pub(crate) mod gaussian;
mod poisson;

mod config;
mod experiment;
mod family;
mod inputs;
mod simulation;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use self::config::ModelConfig;
pub(crate) use self::experiment::{Description, Experiment};
pub use self::family::Moments;
pub(crate) use self::family::{Family, Key, Observable, OtherKey, Parameter, Tallied};
pub use self::inputs::Inputs;
pub(crate) use self::simulation::{Outline, Request, Simulated, Simulation, Simulations};
use crate::format::number::plain;

/// The families of experiment.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// A count over a background.
    #[default]
    #[serde(alias = "Poisson", alias = "POISSON")]
    Poisson,
    /// A measurement with a Gaussian error.
    #[serde(alias = "Gaussian", alias = "GAUSSIAN")]
    Gaussian,
    /// How many of a number of trials passed.
    #[serde(alias = "Binomial", alias = "BINOMIAL")]
    Binomial,
    /// Counts in many bins, with nuisance parameters.
    #[serde(alias = "Binned", alias = "BINNED")]
    Binned,
    /// Whatever your own code simulates.
    #[serde(alias = "Custom", alias = "CUSTOM")]
    Custom,
}

impl Kind {
    const ALL: &[Self] = &[Self::Poisson, Self::Gaussian, Self::Binomial, Self::Binned, Self::Custom];

    pub(crate) fn family(self) -> &'static dyn Family {
        match self {
            Self::Poisson => &poisson::Poisson,
            Self::Gaussian => &gaussian::Gaussian,
            Self::Binomial => &binomial::Binomial,
            Self::Binned => &binned::Binned,
            Self::Custom => &custom::Custom,
        }
    }
}

/// Every model whose outcome is a few numbers, in the order in which they may claim a table or a set of flags.
pub(crate) fn tallied() -> impl Iterator<Item = &'static dyn Tallied> {
    Kind::ALL.iter().filter_map(|kind| kind.family().tallied())
}

/// One combination of the values in a config's `[model]`. Each field is the config key of its name.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Model {
    pub kind: Kind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub background: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sigma: Option<f64>,
    pub measurements: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumed_background: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumed_sigma: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tau: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub background_sigma: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub efficiency: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub efficiency_sigma: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub efficiency_trials: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trials: Option<u64>,
}

impl Model {
    pub(crate) fn family(&self) -> &'static dyn Family {
        self.kind.family()
    }

    pub(crate) fn parameter(&self) -> Parameter {
        self.family().parameter()
    }

    /// `None` for a model whose outcomes cannot be tallied.
    pub(crate) fn experiment(&self) -> Option<Experiment> {
        self.family().tallied().map(|rules| Experiment::new(*self, rules))
    }

    /// The model without what the methods are wrongly told.
    pub(crate) fn truth(&self) -> Self {
        self.family()
            .keys()
            .iter()
            .filter(|key| key.is_assumed)
            .fold(*self, |model, key| key.with(model, None))
    }

    /// The values that set this model apart, as in `b = 3, tau = 1`.
    pub(crate) fn label(&self) -> String {
        let shown = |key: &Key| {
            let value = (key.get)(self).filter(|&value| Some(value) != key.unremarkable)?;
            Some(format!("{} = {}", key.label, plain(value)))
        };
        self.family().keys().iter().filter_map(shown).collect::<Vec<_>>().join(", ")
    }
}
