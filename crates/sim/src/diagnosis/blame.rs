//! The observations that are responsible for each shortfall.

use methods::Interval;

use super::Rows;
use crate::exact::Shortfall;
use crate::result::diagnosis::{Blamed, End, RowEnd};
use crate::result::{Side, Worst};

/// Each blame looks at every row. Past this much work, only the deepest shortfalls get one.
const MAX_ROWS_LOOKED_AT: usize = 30_000_000;

/// The end by which `interval` misses the worst point, which may be a limit from one side.
fn missing_end(interval: Interval, worst: Worst) -> Option<(End, f64)> {
    let Some((lower, upper)) = interval.ends() else { return Some((End::Empty, 0.0)) };
    if upper < worst.mu || (upper == worst.mu && worst.side == Side::Above) {
        return Some((End::Upper, upper));
    }
    (lower > worst.mu || (lower == worst.mu && worst.side == Side::Below)).then_some((End::Lower, lower))
}

/// The likeliest interval that ends below the worst point or is empty, and the likeliest that starts above it.
fn culprits(rows: &dyn Rows, worst: Worst) -> Vec<RowEnd> {
    let mut likeliest: [Option<(f64, usize, End, f64)>; 2] = [None; 2];
    for row in 0..rows.count() {
        let Some((end, value)) = missing_end(rows.interval(row, [0.0; 2]), worst) else { continue };
        let (held, plausibility) =
            (&mut likeliest[usize::from(end == End::Lower)], rows.plausibility(row, worst.mu));
        if held.is_none_or(|held| plausibility > held.0) {
            *held = Some((plausibility, row, end, value));
        }
    }
    let named = |(_, row, end, value)| RowEnd { origin: rows.origin(row), end, value };
    likeliest.into_iter().flatten().map(named).collect()
}

pub(super) fn assign(rows: &dyn Rows, shortfalls: &[Shortfall]) -> Vec<Blamed> {
    let mut blamed: Vec<Blamed> = shortfalls
        .iter()
        .map(|&Shortfall { from, to, worst, joined }| Blamed { from, to, worst, rows: Vec::new(), joined })
        .collect();
    let mut deepest_first: Vec<&mut Blamed> = blamed.iter_mut().collect();
    deepest_first.sort_by(|a, b| b.worst.miss.total_cmp(&a.worst.miss));
    for shortfall in deepest_first.into_iter().take(MAX_ROWS_LOOKED_AT / rows.count()) {
        shortfall.rows = culprits(rows, shortfall.worst);
    }
    blamed
}
