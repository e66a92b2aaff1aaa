//! The engine for outcomes of up to three numbers: toys are tallied, and each distinct outcome is judged once.

mod bounds;
mod counter;
pub(crate) mod enumerated;
mod estimator;
pub(super) mod evaluator;
mod explain;
pub(crate) mod figure_data;
pub(crate) mod lattice;
pub(super) mod sampler;
mod singly;
mod spot_check;
mod subcell;
mod summary;
mod work;

pub(super) use self::sampler::BLOCK;
pub(super) use self::work::Work;
