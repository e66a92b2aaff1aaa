//! What both engines count of their toys.

pub(crate) mod length_tally;
pub(crate) mod lengths;
