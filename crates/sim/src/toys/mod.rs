//! What both engines share: random streams, and what they count of their toys.

pub(crate) mod code;
pub(crate) mod counts;
pub(crate) mod fits;
pub(crate) mod length_tally;
pub(crate) mod lengths;
pub(crate) mod own_methods;
pub(crate) mod point;
pub(crate) mod source;
pub(crate) mod streams;
pub(crate) mod verdicts;
