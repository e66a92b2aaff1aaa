//! Distributions and solvers shared with the `sim` crate. Not part of the stable interface.

pub mod beta;
pub mod binomial;
pub mod normal;
pub mod poisson;
mod saddle_point;
pub mod solve;
pub(crate) mod tabulated;
mod temme;
