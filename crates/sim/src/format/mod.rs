//! Numbers, tables and templates as text. Nothing here knows of studies.

pub(crate) mod number;
pub(crate) mod output_table;
pub(crate) mod template;
