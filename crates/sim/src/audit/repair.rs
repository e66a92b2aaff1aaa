//! The smallest widening that restores a table's coverage.
//!
//! First the least amount that works when every end is widened by it, in units of the table's last digit.
//! Then each end in turn gives back as much of that as it can.

use methods::numerics::solve::first_true;
use serde::Serialize;

use super::findings::{Case, RowEnd};
use super::table_method::TableMethod;
use crate::Kind;
use crate::exact::Shortfall;

/// Trying an end alone costs many coverage calculations, so it is done for this many at most.
const MAX_TRIED_ALONE: usize = 100;
const MAX_UNITS: f64 = 1e12;

#[derive(Serialize)]
pub(crate) struct Repair {
    pub widening: f64,
    /// The ends that move, with their new values.
    pub changes: Vec<RowEnd>,
    #[serde(skip)]
    pub table: TableMethod,
}

/// `None` if no widening helps, as when too many rows are missing.
pub(super) fn smallest(case: &Case, range: (f64, f64), shortfalls: &[Shortfall]) -> Option<Repair> {
    let places =
        case.listing.finest_places().min(libm::log10(MAX_UNITS / range.1.max(1e-200)).floor() as i32);
    let amount = |units: u64| {
        if units == 0 { 0.0 } else { format!("{units}e{}", -places).parse::<f64>().unwrap_or(0.0) }
    };
    let covers =
        |method: &TableMethod| case.coverage(method, range).is_ok_and(|exact| exact.shortfalls.is_empty());
    let units =
        first_true(1, 1, |units| amount(units) > range.1 || covers(&case.method(|_, _| amount(units))));
    let widening = amount(units);
    let (original, all_widened) = (case.method(|_, _| 0.0), case.method(|_, _| widening));
    if !covers(&all_widened) {
        return None;
    }

    let rows = case.listing.entries.len();
    let value = |method: &TableMethod, row: usize, end: usize| {
        method.row(row).ends().map(|ends| <[f64; 2]>::from(ends)[end])
    };
    // An end that sweeps over no shortfall cannot help. Interpolation ties a Gaussian row to its neighbours.
    let reach = if case.model.kind == Kind::Gaussian { 2 } else { 0 };
    let may_help = |row: usize, end: usize| {
        let near = row.saturating_sub(reach)..rows.min(row + reach + 1);
        let swept = near
            .flat_map(|row| [&original, &all_widened].map(|method| value(method, row, end).unwrap_or(0.0)));
        let (least, most) =
            swept.fold((f64::MAX, 0f64), |span, value| (span.0.min(value), span.1.max(value)));
        let next = shortfalls.get(shortfalls.partition_point(|shortfall| shortfall.to < least));
        value(&original, row, end) != value(&all_widened, row, end)
            && next.is_some_and(|shortfall| shortfall.from <= most)
    };
    let mut moved: Vec<[u64; 2]> =
        (0..rows).map(|row| [0, 1].map(|end| if may_help(row, end) { units } else { 0 })).collect();
    let widened = |moved: &[[u64; 2]]| case.method(|row, end| amount(moved[row][end]));
    let ends = |moved: &[[u64; 2]]| {
        (0..rows)
            .flat_map(|row| [(row, 0), (row, 1)])
            .filter(|&(row, end)| moved[row][end] > 0)
            .collect::<Vec<_>>()
    };
    if !covers(&widened(&moved)) {
        moved.fill([units; 2]);
    }
    let candidates = ends(&moved);
    if candidates.len() <= MAX_TRIED_ALONE {
        for (row, end) in candidates {
            moved[row][end] = first_true(0, 0, |own| {
                moved[row][end] = own;
                own >= units || covers(&widened(&moved))
            });
        }
    }
    let table = widened(&moved);
    let changes = ends(&moved)
        .into_iter()
        .filter_map(|(row, end)| Some(case.row_end(row, end, value(&table, row, end)?)));
    Some(Repair { widening, changes: changes.collect(), table })
}
