//! Coverage computed without toys, over a whole range of mu.

pub(crate) mod counts;
mod trace;
mod worst;

pub(crate) use self::trace::{
    Exact, MAX_SHORTFALLS, OUTLINE_COLUMNS, Shortfall, Trace, join_beyond, thinned,
};
pub use self::worst::{Side, Worst};

/// What an exact calculation is asked.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    /// The values of mu whose miss probability is wanted, ascending and within `range`.
    pub mus: &'a [f64],
    pub range: (f64, f64),
    /// A miss probability above this is a shortfall.
    pub allowed: f64,
}
