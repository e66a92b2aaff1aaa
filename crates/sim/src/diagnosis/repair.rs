//! The smallest widening that restores coverage.
//!
//! First the least amount that works when every end is widened by it, in units of the last digit.
//! Then each end in turn gives back as much of that as it can.

use methods::Interval;
use methods::numerics::solve::first_true;

use super::{AS_GIVEN, Rows};
use crate::exact::Shortfall;
use crate::result::diagnosis::{End, Repair, RowEnd};

/// The range of mu spans at most this many units, so that a double holds each multiple.
const MAX_UNITS: f64 = 1e12;

/// For each row, the units by which its lower and upper end move.
type Moves = Vec<[u64; 2]>;

struct Search<'a> {
    rows: &'a dyn Rows,
    places: i32,
}

fn end_of(interval: Interval, end: usize) -> Option<f64> {
    interval.ends().map(|ends| <[f64; 2]>::from(ends)[end])
}

/// Each (row, end) that moves.
fn moving_ends(moves: &Moves) -> Vec<(usize, usize)> {
    let all = (0..moves.len()).flat_map(|row| [(row, 0), (row, 1)]);
    all.filter(|&(row, end)| moves[row][end] > 0).collect()
}

impl Search<'_> {
    fn amount(&self, units: u64) -> f64 {
        if units == 0 { 0.0 } else { format!("{units}e{}", -self.places).parse().unwrap_or(0.0) }
    }

    fn covers(&self, moves: &Moves) -> bool {
        self.rows.covers(&|row| moves[row].map(|units| self.amount(units)))
    }

    /// The least move that works when every end makes it.
    fn least_common_move(&self) -> Option<u64> {
        let covers = |amount: f64| self.rows.covers(&|_| [amount; 2]);
        let past_the_range = |amount: f64| amount > self.rows.range().1;
        let units =
            first_true(1, 1, |units| past_the_range(self.amount(units)) || covers(self.amount(units)));
        covers(self.amount(units)).then_some(units)
    }

    /// Moves by `units` just the ends that then sweep over a shortfall, since no other end can help.
    fn moves_over(&self, shortfalls: &[Shortfall], units: u64) -> Moves {
        let (count, reach, amount) = (self.rows.count(), self.rows.reach(), self.amount(units));
        let (before, after) = (self.rows.intervals(AS_GIVEN), self.rows.intervals(&|_| [amount; 2]));
        let sweeps_a_shortfall = |row: usize, end: usize| {
            let neighbours = row.saturating_sub(reach)..count.min(row + reach + 1);
            let swept = neighbours.flat_map(|row| [before[row], after[row]]);
            let values = swept.map(|interval| end_of(interval, end).unwrap_or(0.0));
            let (least, most) =
                values.fold((f64::MAX, 0f64), |span, value| (span.0.min(value), span.1.max(value)));
            let next = shortfalls.get(shortfalls.partition_point(|shortfall| shortfall.to < least));
            end_of(before[row], end) != end_of(after[row], end) && next.is_some_and(|next| next.from <= most)
        };
        (0..count).map(|row| [0, 1].map(|end| if sweeps_a_shortfall(row, end) { units } else { 0 })).collect()
    }

    /// Lets each end in turn take the least move that still covers.
    fn give_back(&self, moves: &mut Moves) {
        for (row, end) in moving_ends(moves) {
            let known_to_cover = moves[row][end];
            moves[row][end] = first_true(0, 0, |units| {
                moves[row][end] = units;
                units >= known_to_cover || self.covers(moves)
            });
        }
    }
}

/// The repair, and every row's interval after it. `None` if no widening helps, as when rows are missing.
pub(super) fn smallest(rows: &dyn Rows, shortfalls: &[Shortfall]) -> Option<(Repair, Vec<Interval>)> {
    let finest_held = libm::log10(MAX_UNITS / rows.range().1.max(1e-200)).floor() as i32;
    let search = Search { rows, places: rows.places().min(finest_held) };
    let units = search.least_common_move()?;
    let mut moves = search.moves_over(shortfalls, units);
    if !search.covers(&moves) {
        moves.fill([units; 2]);
    }
    if moving_ends(&moves).len() <= rows.most_ends_tried_alone() {
        search.give_back(&mut moves);
    }
    let repaired = rows.intervals(&|row| moves[row].map(|units| search.amount(units)));
    let change = |(row, end): (usize, usize)| {
        let value = end_of(repaired[row], end)?;
        Some(RowEnd { origin: rows.origin(row), end: [End::Lower, End::Upper][end], value })
    };
    let changes = moving_ends(&moves).into_iter().filter_map(change).collect();
    Some((Repair { widening: search.amount(units), changes }, repaired))
}
