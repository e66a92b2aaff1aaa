//! A result as text, CSV and XML. Each is drawn from the result alone.

mod coverage_csv;
pub(crate) mod diagnosis;
pub(crate) mod junit;
pub(crate) mod overview;
pub(crate) mod summary;
mod toy_checks;
mod trust;
