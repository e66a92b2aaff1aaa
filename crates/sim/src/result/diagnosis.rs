//! Where a list of intervals undercovers, which of them are to blame, and what would mend them.

use serde::{Deserialize, Serialize};

use super::Worst;
use crate::stored::is_zero;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Diagnosis {
    /// How many intervals were looked at.
    pub rows: usize,
    pub shortfalls: Vec<Blamed>,
    /// `None` if nothing falls short, or if no widening helps.
    pub repair: Option<Repair>,
    #[serde(flatten)]
    pub comparison: Differences,
}

/// The rows that differ from another method.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Differences {
    /// `None` if no method was named.
    pub differences: Option<Vec<Difference>>,
    /// How many more there are than are listed.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub more_differences: usize,
}

impl Differences {
    pub fn count(&self) -> Option<usize> {
        Some(self.differences.as_ref()?.len() + self.more_differences)
    }
}

/// A range of mu that undercovers, with the likeliest intervals that miss its worst point from each side.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Blamed {
    pub from: f64,
    pub to: f64,
    pub worst: Worst,
    pub rows: Vec<RowEnd>,
    /// How many more ranges it takes in, where there are too many to list.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub joined: usize,
}

/// Which interval is meant.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// The line of a table.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub row: Option<usize>,
    pub observation: f64,
    /// The auxiliary counts, as in `sideband = 2`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub auxiliary: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum End {
    Lower,
    Upper,
    Empty,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct RowEnd {
    #[serde(flatten)]
    pub origin: Origin,
    pub end: End,
    pub value: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Repair {
    pub widening: f64,
    /// The ends that move, with their new values.
    pub changes: Vec<RowEnd>,
    /// How many more ends move than are listed.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub more_changes: usize,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Difference {
    #[serde(flatten)]
    pub origin: Origin,
    pub listed: (Option<f64>, Option<f64>),
    pub computed: (Option<f64>, Option<f64>),
}
