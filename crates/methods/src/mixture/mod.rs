//! Counts whose law is a mixture of Poisson laws, and the likelihood-ratio ordering on them.

pub(crate) mod convolved;
pub(crate) mod count_law;
