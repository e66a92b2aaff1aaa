//! The smallest widening that restores coverage.
//!
//! First the least amount that works when every end is widened by it, in units of the last digit.
//! Then each end in turn gives back as much of that as it can.

use methods::Interval;
use methods::numerics::solve::first_true;

use super::Rows;
use super::moves::{Moves, Place};
use crate::exact::Shortfall;
use crate::result::diagnosis::{End, Repair, RowEnd};

/// The range of mu spans at most this many units, so that a double holds each multiple.
const MAX_UNITS: f64 = 1e12;

struct Search<'a> {
    rows: &'a dyn Rows,
    places: i32,
}

fn end_of(interval: Interval, end: usize) -> Option<f64> {
    interval.ends().map(|ends| <[f64; 2]>::from(ends)[end])
}

impl Search<'_> {
    /// So many units of the decimal place.
    fn amount(&self, units: u64) -> f64 {
        if units == 0 { 0.0 } else { format!("{units}e{}", -self.places).parse().unwrap_or(0.0) }
    }

    fn covers(&self, moves: &Moves) -> bool {
        self.rows.covers(&|row| moves.widening(row))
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
        let before_and_after = |row: usize| [0.0, amount].map(|by| self.rows.interval(row, [by; 2]));
        let moves_of = |row: usize| {
            let first = row.saturating_sub(reach);
            let neighbours: Vec<_> = (first..count.min(row + reach + 1)).map(before_and_after).collect();
            let sweeps_a_shortfall = |end: usize| {
                let values = neighbours.iter().flatten().map(|&swept| end_of(swept, end).unwrap_or(0.0));
                let (least, most) =
                    values.fold((f64::MAX, 0f64), |span, value| (span.0.min(value), span.1.max(value)));
                let next = shortfalls.get(shortfalls.partition_point(|shortfall| shortfall.to < least));
                let [before, after] = neighbours[row - first].map(|interval| end_of(interval, end));
                before != after && next.is_some_and(|next| next.from <= most)
            };
            [0, 1].map(sweeps_a_shortfall)
        };
        Moves::new(amount, (0..count).map(moves_of))
    }

    /// Lets each end in turn take the least move that still covers, which is at most `units`.
    fn give_back(&self, moves: &mut Moves, units: u64) {
        for place in moves.moving_ends().collect::<Vec<_>>() {
            let (mut too_little, mut enough) = (None, units);
            while too_little.map_or(0, |units| units + 1) < enough {
                // Most ends need not move at all.
                let units = too_little.map_or(0, |units: u64| units.midpoint(enough));
                moves.lessen(place, self.amount(units));
                if self.covers(moves) { enough = units } else { too_little = Some(units) }
            }
            moves.lessen(place, self.amount(enough));
        }
    }
}

/// `None` if no widening helps, as when rows are missing.
pub(super) fn smallest(
    rows: &dyn Rows,
    shortfalls: &[Shortfall],
    most_listed: usize,
) -> Option<(Repair, Moves)> {
    let finest_held = libm::log10(MAX_UNITS / rows.range().1.max(1e-200)).floor() as i32;
    let search = Search { rows, places: rows.places().min(finest_held) };
    let units = search.least_common_move()?;
    let mut moves = search.moves_over(shortfalls, units);
    if !search.covers(&moves) {
        moves = Moves::new(search.amount(units), std::iter::repeat_n([true; 2], rows.count()));
    }
    if moves.moving_ends().count() <= rows.most_ends_tried_alone() {
        search.give_back(&mut moves, units);
    }
    let change = |(row, end): Place| {
        let value = end_of(rows.interval(row, moves.widening(row)), end)?;
        Some(RowEnd { origin: rows.origin(row), end: [End::Lower, End::Upper][end], value })
    };
    let mut all = moves.moving_ends().filter_map(change);
    let (changes, more_changes) = (all.by_ref().take(most_listed).collect(), all.count());
    Some((Repair { widening: search.amount(units), changes, more_changes }, moves))
}
