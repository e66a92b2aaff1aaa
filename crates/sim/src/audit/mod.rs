//! The audit of a table, and the outcome of any audit.

pub(crate) mod as_study;
pub(crate) mod case;
pub(crate) mod outcome;
pub(crate) mod repaired;
