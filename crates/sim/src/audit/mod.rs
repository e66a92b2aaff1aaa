//! Coverage of intervals that come from elsewhere: a table, or a program.

pub(crate) mod as_study;
mod ends;
pub(crate) mod findings;
pub(crate) mod listed;
mod process;
pub(crate) mod program;
mod table_method;
pub(crate) mod wording;
