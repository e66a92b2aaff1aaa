//! Test statistics of one data set, and the asymptotic methods that are built on them.

mod analysis;
mod asymptotic;
mod doubts;
pub mod law;
mod limits;
mod profile;

pub use analysis::Analysis;
pub use asymptotic::Asymptotic;
pub use limits::BAND_SIGMAS;
