//! What a result keeps of a binned model and its fits. `docs/results.md` describes each field.
#![allow(missing_docs)]

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::format::number::plain;

/// The model behind one scenario.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorkspaceSetting {
    /// SHA-256 of the patched model.
    pub digest: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub patch_name: Option<String>,
    /// `fit` or `nominal`.
    pub truth: String,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub true_values: BTreeMap<String, f64>,
    pub parameters: usize,
    pub bins: Vec<BinYield>,
}

/// The yields at the true values for mu = 0, beside the data.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BinYield {
    pub name: String,
    pub observed: f64,
    pub background: f64,
    /// What mu = 1 adds.
    pub signal: f64,
}

impl WorkspaceSetting {
    /// What sets the scenario apart from the others of its study.
    pub(crate) fn label(&self) -> Vec<String> {
        let values = self.true_values.iter().map(|(name, &value)| format!("{name} = {}", plain(value)));
        self.patch_name.iter().cloned().chain(values).collect()
    }
}

/// The tail of a test statistic at 0, `step`, 2 `step` and so on.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StatisticTails {
    /// `t` or `q`.
    pub name: String,
    pub step: f64,
    /// The probability of a larger value, by the asymptotic formula.
    pub asymptotic: Vec<f64>,
    /// The toys with a larger value.
    pub toys: Vec<u64>,
}

impl StatisticTails {
    /// Up to 16, which is four standard deviations.
    const STEPS: u8 = 64;
    const STEP: f64 = 0.25;

    /// With no toys yet.
    pub(crate) fn of_law(name: &str, tail: impl Fn(f64) -> f64) -> Self {
        // The law of q has half its weight at 0 itself, so the first threshold lies just above that.
        let asymptotic =
            (0..=Self::STEPS).map(|step| tail((f64::from(step) * Self::STEP).max(1e-12))).collect();
        Self { name: name.into(), step: Self::STEP, asymptotic, toys: Vec::new() }
    }

    /// How many of the thresholds a value lies above.
    pub(crate) fn thresholds_passed(value: f64) -> u8 {
        (value / Self::STEP).ceil().min(f64::from(Self::STEPS) + 1.0) as u8
    }

    /// `toys` counts them by [`Self::thresholds_passed`].
    pub(crate) fn with_toys(self, toys: &BTreeMap<u8, u64>) -> Self {
        let above =
            |step: u8| toys.range(step + 1..).fold(0, |sum: u64, (_, &toys)| sum.saturating_add(toys));
        Self { toys: (0..=Self::STEPS).map(above).collect(), ..self }
    }
}

/// The toys that were fitted again from several starts.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Refits {
    pub toys: u64,
    /// Those whose verdict then changed.
    pub changed: u64,
}

/// The toys within toys that the verdicts took. A calibration stops once its verdict is settled.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CalibrationToys {
    pub toys: u64,
    /// Those that could not be fitted. A verdict is given only if it holds whatever they would have been.
    pub failed: u64,
}
