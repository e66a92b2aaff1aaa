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
    let places = case.finest_places().min(libm::log10(MAX_UNITS / range.1.max(1e-200)).floor() as i32);
    let amount = |units: u64| {
        if units == 0 { 0.0 } else { format!("{units}e{}", -places).parse::<f64>().unwrap_or(0.0) }
    };
    let covers = |method: &TableMethod| case.coverage(method, range).map(|exact| exact.shortfalls.is_empty());
    // Widening until nothing is left to vouch for ends the search, and is no repair.
    let units = first_true(1, 1, |units| {
        amount(units) > range.1 || covers(&case.method(|_, _| amount(units))).unwrap_or(true)
    });
    let widening = amount(units);
    let (original, all_widened) = (case.method(|_, _| 0.0), case.method(|_, _| widening));
    covers(&all_widened).ok().filter(|&covers| covers)?;

    let rows = case.listing.entries.len();
    let value = |method: &TableMethod, row: usize, end: usize| {
        method.row(row).ends().map(|ends| <[f64; 2]>::from(ends)[end])
    };
    // A count's end that sweeps over no shortfall cannot help. Interpolation ties Gaussian rows together.
    let may_help = |row: usize, end: usize| {
        let (old, new) =
            (value(&original, row, end).unwrap_or(0.0), value(&all_widened, row, end).unwrap_or(0.0));
        let next = shortfalls.get(shortfalls.partition_point(|shortfall| shortfall.to < old.min(new)));
        old != new
            && (case.model.kind == Kind::Gaussian
                || next.is_some_and(|shortfall| shortfall.from <= old.max(new)))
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
    let candidates = ends(&moved);
    if candidates.len() <= MAX_TRIED_ALONE && case.model.kind == Kind::Poisson {
        for (row, end) in candidates {
            moved[row][end] = first_true(0, 0, |own| {
                moved[row][end] = own;
                own >= units || covers(&widened(&moved)).unwrap_or(false)
            });
        }
    }
    let table = widened(&moved);
    let changes = ends(&moved)
        .into_iter()
        .filter_map(|(row, end)| Some(case.row_end(row, end, value(&table, row, end)?)));
    Some(Repair { widening, changes: changes.collect(), table })
}
