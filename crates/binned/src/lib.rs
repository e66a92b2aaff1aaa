//! Binned likelihoods: reading them, fitting them, and testing a signal strength `mu` with them.

mod error;
mod fit;
mod model;

pub use error::{Error, Failure};
pub use fit::*;
pub use model::*;
