//! The audited table as plain CSV, with the repaired ends in place.

use rustc_hash::FxHashMap;

use crate::format::number;
use crate::format::output_table::{Cell, OutputTable};
use crate::table::Table;

/// By line of the file, both ends of each row that a repair moves.
pub(crate) type RepairedRows = FxHashMap<usize, [String; 2]>;

pub(crate) fn to_csv(table: &Table, changed: &RepairedRows) -> String {
    let rows = table.rows.iter().map(|row| {
        let cells =
            row.cells.iter().zip(&table.keys).map(|(cell, key)| match (*key, changed.get(&row.line)) {
                (Some("lower"), Some([lower, _])) => Cell::Number(lower.clone()),
                (Some("upper"), Some([_, upper])) => Cell::Number(upper.clone()),
                (Some("empty"), Some(_)) => Cell::text("false"),
                (Some("cl"), _) => Cell::text(cell.replace(',', ".")),
                (Some(key), _) => match table.number(row, key) {
                    Ok(Some(number)) => Cell::Number(number::directed(number.value, number.places, true)),
                    _ if key == "lower" || key == "upper" => Cell::text(cell.trim_matches(['-', '+'])),
                    _ => Cell::text(cell),
                },
                (None, _) => Cell::text(cell),
            });
        cells.collect()
    });
    OutputTable { title: None, header: table.header.clone(), rows: rows.collect() }.to_csv()
}
