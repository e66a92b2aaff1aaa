//! What a result says of one method at one true value. `docs/results.md` describes each field.
#![allow(missing_docs)]

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::fits::{CalibrationToys, Refits, StatisticTails};
use crate::stored::is_zero;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    pub mu: f64,
    pub toys: u64,
    pub covered: u64,
    pub coverage: f64,
    pub coverage_low: f64,
    pub coverage_high: f64,
    pub exact_coverage: Option<f64>,
    pub exact_miss: Option<f64>,
    /// Toys whose interval lies above mu.
    pub missed_above: u64,
    /// Toys whose interval lies below mu.
    pub missed_below: u64,
    pub empty: u64,
    /// Toys whose test rejected mu, on a side that the method did not say.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub rejected: u64,
    /// Toys whose interval is not empty and does not hold 0.
    pub excludes_zero: u64,
    /// Toys whose interval could not be computed.
    pub failed: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
    /// The failed toys by cause, for the first few causes in alphabetical order.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub failures: BTreeMap<String, u64>,
    /// For a custom model: the seeds of the first few toys that failed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failed_seeds: Vec<u64>,
    /// Present if only some toys got a whole interval. `length` and `excludes_zero` are then of those alone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub intervals: Option<IntervalSample>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refits: Option<Refits>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calibration: Option<CalibrationToys>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub statistic: Option<StatisticTails>,
    pub length: Length,
}

/// The toys that got a whole interval beside their verdict.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IntervalSample {
    pub toys: u64,
    pub empty: u64,
    /// The interval could not be computed.
    pub failed: u64,
    /// The interval holds mu and the test rejects it, or the reverse.
    pub disagree: u64,
}

/// The lengths of one point's intervals. `None` stands for infinite, or for no interval at all.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Length {
    pub mean: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub quantiles: Quantiles,
    /// Toys with no upper end. The three fields after this one leave them out.
    pub unbounded: u64,
    pub bounded_mean: Option<f64>,
    pub bounded_sd: Option<f64>,
    pub histogram: Histogram,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Quantiles {
    pub p1: Option<f64>,
    pub p5: Option<f64>,
    pub p16: Option<f64>,
    pub p50: Option<f64>,
    pub p84: Option<f64>,
    pub p95: Option<f64>,
    pub p99: Option<f64>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Histogram {
    pub edges: Vec<f64>,
    pub counts: Vec<u64>,
}

impl Point {
    /// Why the first toy that failed did so, and how to draw it again.
    pub(crate) fn first_failure(&self) -> String {
        let seed = self.failed_seeds.first().map(|seed| format!(" (seed {seed})"));
        format!("{}{}", self.failure.as_deref().unwrap_or_default(), seed.unwrap_or_default())
    }

    pub(crate) fn toys_with_intervals(&self) -> u64 {
        self.intervals.map_or(self.toys, |sample| sample.toys)
    }

    /// The share of the toys with a whole interval in which it is empty, and in which it excludes 0.
    pub(crate) fn interval_shares(&self) -> Option<(f64, f64)> {
        let (toys, empty) =
            self.intervals.map_or((self.toys, self.empty), |sample| (sample.toys, sample.empty));
        (toys > 0).then(|| (empty as f64 / toys as f64, self.excludes_zero as f64 / toys as f64))
    }

    /// The exact coverage where there is one, and else the toys'.
    pub(crate) fn best_coverage(&self) -> f64 {
        self.exact_coverage.unwrap_or(self.coverage)
    }
}
