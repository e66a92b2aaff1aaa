//! Binned likelihoods: reading them, fitting them, and testing a signal strength `mu` with them.

mod catalogue;
mod error;
mod fit;
mod model;
mod read;
mod statistics;

pub use catalogue::*;
pub use error::{Error, Failure};
pub use fit::*;
pub use model::*;
pub use statistics::*;
