//! Intervals that come from elsewhere, as methods: a table, or a program.

pub(crate) mod ends;
pub(crate) mod fingerprint;
pub(crate) mod listing;
mod process;
pub(crate) mod program;
mod serving;
pub(crate) mod table_method;
pub(crate) mod title;
mod toy_program;
