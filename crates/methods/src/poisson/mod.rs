//! Methods for a count over a known background. Each file has `interval(n, b, level)`.
//! Below, alpha is 1 - CL and z is the two-sided Gaussian quantile.
//!
//! Where one outcome leaves a belt as another enters, both ends come from the same call with the same
//! arguments. Computed apart, they could leave a one-ulp gap in which coverage drops by several percent.

pub(crate) mod bayes_shortest;
pub(crate) mod classical;
pub(crate) mod cls;
pub(crate) mod crow_gardner;
pub(crate) mod feldman_cousins;
pub(crate) mod feldman_cousins_raw;
pub(crate) mod garwood;
pub(crate) mod giunti;
pub(crate) mod lower_limit;
pub(crate) mod mandelkern_schultz;
pub(crate) mod mid_p;
pub(crate) mod power_constrained;
pub(crate) mod roe_woodroofe;
pub(crate) mod roe_woodroofe_modified;
pub(crate) mod upper_limit;
pub(crate) mod wilks;
