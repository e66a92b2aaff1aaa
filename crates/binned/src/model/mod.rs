mod check;
mod description;
pub(crate) mod interpolation;

pub use description::*;
