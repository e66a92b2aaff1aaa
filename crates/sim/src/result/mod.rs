//! The contents of `result.json`. `docs/results.md` describes each field.
#![allow(missing_docs)]

pub(crate) mod diagnosis;

use std::path::Path;

use methods::{Interval, Level};
use serde::{Deserialize, Serialize};

use crate::error::{Result, refuse};
pub use crate::exact::{Side, Worst};
use crate::keys::values::One;
pub use crate::models::Moments;
pub use crate::toys::fits::{BinYield, CalibrationToys, Refits, StatisticTails, WorkspaceSetting};
pub use crate::toys::point::{Histogram, IntervalSample, Length, Point, Quantiles};
use crate::{Config, Model, stored};

/// Everything that a study found. It holds no time, host or path.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StudyResult {
    pub format: u32,
    pub version: String,
    pub config: Config,
    pub passed: bool,
    pub gate: GateResult,
    /// What an audit of a table found, in sentences. The last one is its verdict.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub audit: Vec<String>,
    /// What played no part in the study, or less of one than it seems to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    pub scenarios: Vec<ScenarioResult>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GateResult {
    /// How many binomial tests share the false-alarm probability.
    pub tests: usize,
    /// Where toys decide: the shortfall that they find nine times in ten, in the least sensitive scenario.
    pub detectable_shortfall: Option<f64>,
    pub failures: Vec<Failure>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    pub kind: FailureKind,
    /// The index into `scenarios`.
    pub scenario: usize,
    pub method: String,
    pub mu: f64,
    pub coverage: f64,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FailureKind {
    Undercovers,
    /// The toys disagree with the exact coverage.
    Disagreement,
    Uncomputable,
    /// A strict audit could not check all that it was asked to.
    Incomplete,
    /// Intervals differ from the method that they must match.
    Differs,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScenarioResult {
    pub cl: f64,
    pub(crate) level: One<Level>,
    pub model: Model,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub workspace: Option<WorkspaceSetting>,
    pub mu_range: (f64, f64),
    /// A bound on the probability of the outcomes that an exact sum leaves out.
    pub truncation: Option<f64>,
    pub estimator: Vec<Estimator>,
    pub methods: Vec<MethodResult>,
}

/// The constrained estimator at one true mu.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimator {
    pub mu: f64,
    pub toys: Moments,
    pub exact: Moments,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MethodResult {
    pub name: String,
    pub gated: bool,
    pub passed: bool,
    pub worst: Worst,
    pub shortest: Option<f64>,
    pub points: Vec<Point>,
    /// (mu, exact coverage), with both sides of each jump.
    pub curve: Vec<(f64, f64)>,
    /// Intervals by n or x, with any auxiliary measurement at its expected value.
    pub intervals: Vec<Observed>,
    /// (b, the upper limit for n = 0), with `None` for an empty interval.
    pub limit_by_background: Vec<(f64, Option<f64>)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) diagnosis: Option<diagnosis::Diagnosis>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Observed {
    pub observation: f64,
    pub lower: Option<f64>,
    /// `None` beside a lower end means that there is no upper end.
    pub upper: Option<f64>,
}

/// An interval's ends as JSON can hold them.
pub(crate) fn finite_ends(interval: Interval) -> (Option<f64>, Option<f64>) {
    (interval.lower(), interval.upper().filter(|upper| upper.is_finite()))
}

impl MethodResult {
    /// The share of all its toys that have no verdict.
    pub(crate) fn failed_share(&self) -> f64 {
        let sum = |count: fn(&Point) -> u64| self.points.iter().map(|point| count(point) as f64).sum::<f64>();
        sum(|point| point.failed) / sum(|point| point.toys)
    }
}

impl ScenarioResult {
    /// The confidence level.
    pub fn level(&self) -> Level {
        self.level.0
    }

    /// As in `90%, b = 3`.
    pub fn label(&self) -> String {
        format!("{}{}", self.level(), self.beside_the_level())
    }

    /// As in `, b = 3`; empty if nothing but the level sets the scenario apart.
    pub(crate) fn beside_the_level(&self) -> String {
        let parts =
            [self.model.label()].into_iter().chain(self.workspace.iter().flat_map(WorkspaceSetting::label));
        parts.filter(|part| !part.is_empty()).map(|part| format!(", {part}")).collect()
    }

    pub(crate) fn is_whole(&self) -> bool {
        let sane = |value: f64| value.abs() <= 1e200;
        let point_is_whole = |point: &Point| {
            let histogram = &point.length.histogram;
            let verdicts = [
                point.covered,
                point.missed_above,
                point.missed_below,
                point.empty,
                point.rejected,
                point.failed,
            ];
            point.toys > 0
                && verdicts.iter().try_fold(0u64, |sum, &count| sum.checked_add(count)) == Some(point.toys)
                && point.coverage == point.covered as f64 / point.toys as f64
                && histogram.counts.len() == histogram.edges.len().saturating_sub(1)
                && histogram
                    .counts
                    .iter()
                    .try_fold(0u64, |sum, &count| sum.checked_add(count))
                    .is_some_and(|sum| sum <= point.toys)
        };
        let Some(first) = self.methods.first() else { return false };
        let grid = |method: &MethodResult| method.points.iter().map(|point| point.mu).collect::<Vec<_>>();
        let mus = grid(first);
        !mus.is_empty()
            && mus.is_sorted()
            && self.cl == self.level().cl()
            && (self.model.parameter().least..=mus[0]).contains(&self.mu_range.0)
            && mus[mus.len() - 1] <= self.mu_range.1
            && sane(self.mu_range.1)
            && self
                .methods
                .iter()
                .all(|method| grid(method) == mus && method.points.iter().all(point_is_whole))
    }
}

impl StudyResult {
    /// Reads a `result.json`, or the folder that holds one.
    pub fn load(path: &Path) -> Result<Self> {
        let file = if path.is_dir() { path.join("result.json") } else { path.into() };
        Self::parse(&stored::read(&file)?).map_err(|error| error.at(file.display()))
    }

    /// Reads the text of a `result.json`.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::parse(text.as_bytes())
    }

    /// The text of `result.json`.
    pub fn to_json(&self) -> Result<String> {
        stored::to_json(self)
    }

    pub(crate) fn parse(bytes: &[u8]) -> Result<Self> {
        stored::parse::<Self>(bytes, "result")?.checked()
    }

    fn checked(self) -> Result<Self> {
        if self.scenarios.is_empty() || self.passed != self.gate.failures.is_empty() {
            refuse!("this result is damaged: it has no scenarios, or its verdict contradicts its failures");
        }
        match self.scenarios.iter().position(|scenario| !scenario.is_whole()) {
            Some(index) => {
                refuse!("this result is damaged: the numbers of scenario {} do not add up", index + 1)
            }
            None => Ok(self),
        }
    }
}
