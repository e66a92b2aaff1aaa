//! Intervals, belts and sensitivities for observations that the user names.

pub(crate) mod answers;
pub(crate) mod belt;
pub(crate) mod overview;
pub(crate) mod paper;
pub(crate) mod queries;
pub(crate) mod render;
pub(crate) mod request;
pub(crate) mod sensitivity;
pub(crate) mod workspace;
