//! Explains a shortfall in a list of intervals, be it a table or a program's answers for counts.

mod blame;
mod differences;
mod moves;
pub(crate) mod precision;
mod repair;

use methods::Interval;

pub(crate) use self::differences::differences;
pub(crate) use self::moves::Moves;
use crate::exact::{Exact, MAX_SHORTFALLS, Shortfall, join_beyond};
use crate::grid::cleaned;
use crate::result::diagnosis::{Diagnosis, Origin};

/// A diagnosis lists this many shortfalls, moved ends and differing rows, and counts the rest.
pub(crate) const MOST_LISTED: usize = MAX_SHORTFALLS;

/// How far each row's lower and upper end move outward.
pub(crate) type Widening<'a> = &'a (dyn Fn(usize) -> [f64; 2] + Sync);

pub(crate) const AS_GIVEN: Widening = &|_| [0.0; 2];

/// Intervals in ascending order of observation, and a range of mu over which they should cover.
pub(crate) trait Rows {
    fn count(&self) -> usize;
    fn origin(&self, row: usize) -> Origin;
    /// Larger for the rows that are likelier at `mu`.
    fn plausibility(&self, row: usize, mu: f64) -> f64;
    /// The row's interval with its ends moved outward by these amounts.
    fn interval(&self, row: usize, widening: [f64; 2]) -> Interval;
    fn range(&self) -> (f64, f64);
    /// `None` if the range is too wide to sum over.
    fn coverage(&self, widening: Widening) -> Option<Exact>;
    /// The decimal place in whose units the ends are widened.
    fn places(&self) -> i32;
    /// How many rows to each side an end reaches through interpolation.
    fn reach(&self) -> usize;
    /// Trying an end alone costs many coverage calculations, so a repair does it for this many at most.
    fn most_ends_tried_alone(&self) -> usize;

    fn covers(&self, widening: Widening) -> bool {
        self.coverage(widening).is_some_and(|exact| exact.shortfalls.is_empty())
    }
}

/// `ends` moved outward. An empty interval that is widened opens from zero.
pub(crate) fn widened(ends: Option<[f64; 2]>, [down, up]: [f64; 2]) -> Option<[f64; 2]> {
    let moved = |end: f64, by: f64| if by == 0.0 { end } else { cleaned(end + by, end.abs() + by.abs()) };
    match ends {
        Some([lower, upper]) => Some([moved(lower, -down).max(lower.min(0.0)), moved(upper, up)]),
        None => (up > 0.0).then_some([0.0, up]),
    }
}

/// The blame for `shortfalls` and their repair, with how far that moves each end.
pub(crate) fn diagnose(
    rows: &dyn Rows,
    mut shortfalls: Vec<Shortfall>,
    most_listed: usize,
) -> (Diagnosis, Option<Moves>) {
    let found = (!shortfalls.is_empty()).then(|| repair::smallest(rows, &shortfalls, most_listed));
    let (repair, moves) = found.flatten().unzip();
    join_beyond(most_listed, &mut shortfalls);
    let shortfalls = blame::assign(rows, &shortfalls);
    (Diagnosis { rows: rows.count(), shortfalls, repair, ..Diagnosis::default() }, moves)
}
