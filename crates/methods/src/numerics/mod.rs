//! Distributions and solvers shared with the `sim` crate. Not part of the stable interface.

pub mod binomial;
pub mod normal;
pub mod poisson;
pub mod solve;
mod temme;
