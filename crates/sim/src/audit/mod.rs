//! Coverage of intervals that come from elsewhere: a table, or a program.

pub(crate) mod as_study;
pub(crate) mod case;
mod ends;
pub(crate) mod listed;
pub(crate) mod outcome;
mod process;
pub(crate) mod program;
pub(crate) mod repaired;
mod table_method;
