//! The audited table as plain CSV, one interval to a row, with the repaired ends in place.

use rustc_hash::FxHashMap;

use crate::format::number;
use crate::format::output_table::{Cell, Layout, Style};
use crate::outside::title;
use crate::table::{Row, Table};

const SCALES: [&str; 2] = ["efficiency", "exposure"];

/// By line of the file and column of a wide table, both ends of each row that a repair moves.
pub(crate) type RepairedRows = FxHashMap<(usize, usize), [String; 2]>;

fn cells(table: &Table, row: &Row, repaired: Option<&[String; 2]>) -> Vec<Cell> {
    let cell = |cell: &str, key: Option<&str>| match (key, repaired) {
        (Some("lower"), Some([lower, _])) => Cell::Number(lower.clone()),
        (Some("upper"), Some([_, upper])) => Cell::Number(upper.clone()),
        (Some("empty"), Some(_)) => Cell::text("false"),
        (Some("cl"), _) => Cell::text(cell.replace(',', ".")),
        (Some(key), _) => match (table.count(row, key), table.number(row, key)) {
            (Ok(Some(count)), _) if crate::Inputs::is_count(key) => Cell::Number(count.to_string()),
            (_, Ok(Some(number))) => Cell::Number(number::directed(number.value, number.places, true)),
            _ if key == "lower" || key == "upper" => Cell::text(cell.trim_matches(['-', '+'])),
            _ => Cell::text(cell),
        },
        (None, _) => Cell::text(cell),
    };
    row.cells.iter().zip(table.keys()).map(|(text, key)| cell(text, *key)).collect()
}

/// The title's settings, if the ends mean something else without them.
fn title(table: &Table) -> String {
    let (uncertainty, level) =
        (title::uncertainty(table), table.named_level.map(|level| format!("cl = {level}")));
    if SCALES.iter().all(|key| table.stated(key).is_none()) && uncertainty.is_none() && level.is_none() {
        return String::new();
    }
    let keys = ["cl", "b", "sigma", "measurements"].into_iter().chain(SCALES);
    let stated = keys.filter_map(|key| Some(format!("{key} = {}", table.stated(key)?)));
    format!("# {}\n", level.into_iter().chain(stated).chain(uncertainty).collect::<Vec<_>>().join(", "))
}

pub(crate) fn to_csv(table: &Table, changed: &RepairedRows) -> String {
    let header = (0..table.keys().len()).map(|column| table.plain_name(column)).collect();
    let layout = Layout::new(Style::Csv, None, header, Vec::new());
    let line = |row: Row| layout.line(&cells(table, &row, changed.get(&(row.line, row.part))));
    table.rows().map(line).fold(title(table) + &layout.opening(), |text, line| text + &line)
}
