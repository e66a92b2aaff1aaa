//! The lowest coverage, and where it is.
#![allow(missing_docs)]

use serde::{Deserialize, Serialize};

use crate::format::number;
use crate::toys::point::Point;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Worst {
    pub coverage: f64,
    pub mu: f64,
    pub exact: bool,
    /// `1 - coverage`, to full precision.
    pub miss: f64,
    pub side: Side,
}

/// Whether a coverage holds at a mu, or is the limit from one side of a jump.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Below,
    At,
    Above,
}

impl Worst {
    pub(crate) fn exact(mu: f64, miss: f64, side: Side) -> Self {
        Self { coverage: 1.0 - miss, mu, exact: true, miss, side }
    }

    pub(crate) fn of_toys(points: &[Point]) -> Option<Self> {
        let point = points.iter().min_by_key(|point| point.covered)?;
        let miss = point.toys.checked_sub(point.covered)? as f64 / point.toys as f64;
        Some(Self { coverage: point.coverage, mu: point.mu, exact: false, miss, side: Side::At })
    }

    /// As in `just below mu = 0.4055`.
    pub(crate) fn place(&self, parameter: &str) -> String {
        let side = match self.side {
            Side::Below => "just below",
            Side::At => "at",
            Side::Above => "just above",
        };
        format!("{side} {parameter} = {}", number::mu(self.mu))
    }
}
