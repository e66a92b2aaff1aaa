//! The truth behind one scenario, and what the methods are told about it.

mod inputs;

pub use self::inputs::Inputs;
use methods::{Background, Count, Efficiency, Observation};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::format::number::plain;
use crate::grid::round_step;

/// The two families of experiment.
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
}

impl Model {
    pub(crate) fn poisson(background: f64, measurements: u64) -> Self {
        Self { background: Some(background), measurements, ..Self::default() }
    }

    pub(crate) fn gaussian(sigma: f64, measurements: u64) -> Self {
        Self { kind: Kind::Gaussian, sigma: Some(sigma), measurements, ..Self::default() }
    }

    pub(crate) fn true_background(&self) -> f64 {
        self.background.unwrap_or(0.0)
    }

    pub(crate) fn true_efficiency(&self) -> f64 {
        self.efficiency.unwrap_or(1.0)
    }

    /// The model without what the methods are wrongly told.
    pub(crate) fn truth(&self) -> Self {
        Self { assumed_background: None, assumed_sigma: None, ..*self }
    }

    /// The true standard deviation of the Gaussian sample mean.
    pub(crate) fn standard_error(&self) -> f64 {
        self.sigma.unwrap_or(1.0) / (self.measurements as f64).sqrt()
    }

    /// The true mean of the total count.
    pub(crate) fn mean_count(&self, mu: f64) -> f64 {
        self.measurements as f64 * (self.true_efficiency() * mu + self.true_background())
    }

    pub(crate) fn has_auxiliary(&self) -> bool {
        self.tau.or(self.background_sigma).or(self.efficiency_sigma).is_some()
            || self.efficiency_trials.is_some()
    }

    /// A round mu that lies a few standard deviations from the boundary.
    pub(crate) fn natural_mu_max(&self) -> f64 {
        match self.kind {
            Kind::Gaussian => 5.0 * self.standard_error(),
            Kind::Poisson => {
                round_step((5.0 * self.mean_count(0.0).sqrt()).max(10.0) / self.measurements as f64)
            }
        }
    }

    /// Whether every measurement is a count.
    pub(crate) fn is_discrete(&self) -> bool {
        self.kind == Kind::Poisson && self.background_sigma.or(self.efficiency_sigma).is_none()
    }

    /// What a method is shown, given the main measurement and the two auxiliary ones. A value that the
    /// model does not measure is ignored.
    pub(crate) fn observation(&self, [main, for_background, for_efficiency]: [f64; 3]) -> Observation {
        let measurements = self.measurements;
        if self.kind == Kind::Gaussian {
            return Observation::Gaussian {
                x: main,
                sigma: self.assumed_sigma.or(self.sigma).unwrap_or(1.0),
                measurements,
            };
        }
        let background = match (self.tau, self.background_sigma) {
            (Some(tau), _) => Background::Sideband { count: for_background as u64, tau },
            (_, Some(sigma)) => Background::Gaussian { estimate: for_background, sigma },
            _ => Background::Known(self.assumed_background.unwrap_or(self.true_background())),
        };
        let efficiency = match (self.efficiency_trials, self.efficiency_sigma) {
            (Some(trials), _) => Efficiency::Binomial { passed: for_efficiency as u64, trials },
            (_, Some(sigma)) => Efficiency::Gaussian { estimate: for_efficiency, sigma },
            _ => Efficiency::Known(self.true_efficiency()),
        };
        Observation::Poisson(Count { n: main as u64, background, efficiency, measurements })
    }

    /// The observation with each auxiliary measurement at its expected value.
    pub(crate) fn typical(&self, main: f64) -> Observation {
        let (b, e) = (self.true_background(), self.true_efficiency());
        let for_background = self.tau.map_or(b, |tau| (tau * b).round());
        self.observation([
            main,
            for_background,
            self.efficiency_trials.map_or(e, |trials| (trials as f64 * e).round()),
        ])
    }

    /// The values that set this model apart, as in `b = 3, tau = 1`.
    pub(crate) fn label(&self) -> String {
        let values = [
            ("b", self.background),
            ("sigma", self.sigma),
            ("N", (self.measurements != 1).then_some(self.measurements as f64)),
            ("assumed b", self.assumed_background),
            ("assumed sigma", self.assumed_sigma),
            ("tau", self.tau),
            ("b sigma", self.background_sigma),
            ("efficiency", self.efficiency),
            ("efficiency sigma", self.efficiency_sigma),
            ("trials", self.efficiency_trials.map(|trials| trials as f64)),
        ];
        let given = values.iter().filter_map(|(name, value)| Some(format!("{name} = {}", plain((*value)?))));
        given.collect::<Vec<_>>().join(", ")
    }
}
