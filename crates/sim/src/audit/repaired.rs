//! The audited table as plain CSV, one interval to a row, with the repaired ends in place.

use std::io::{self, Write};

use super::case::Case;
use crate::diagnosis::{Moves, precision};
use crate::format::number;
use crate::format::output_table::{Cell, Layout, Style};
use crate::outside::title;
use crate::table::{Row, Table};

const SCALES: [&str; 2] = ["efficiency", "exposure"];

/// Finds a row's repaired ends from its place in the file. There may be millions, so they are written out on demand.
struct RepairedRows<'a> {
    repairs: &'a [(&'a Case, Moves)],
    /// The decimal places of each repair's table.
    places: Vec<i32>,
    /// Each row that moves, as (repair, row), in the file's order.
    moved: Vec<(u32, u32)>,
}

/// The line of the file, and the column of a wide table.
fn place_in_file(repairs: &[(&Case, Moves)], (repair, row): (u32, u32)) -> (usize, usize) {
    let listing = &repairs[repair as usize].0.listing;
    (listing.entries[row as usize].line(), listing.setting.part)
}

impl<'a> RepairedRows<'a> {
    fn new(repairs: &'a [(&'a Case, Moves)]) -> Self {
        let mut moved = Vec::new();
        for (repair, (case, moves)) in (0..).zip(repairs) {
            let rows = (0..case.listing.entries.len()).filter(|&row| moves.widening(row) != [0.0; 2]);
            moved.extend(rows.map(|row| (repair, row as u32)));
        }
        moved.sort_unstable_by_key(|&row| place_in_file(repairs, row));
        let places = repairs.iter().map(|(case, _)| precision::finest_places(case.listing.printed()));
        Self { repairs, places: places.collect(), moved }
    }

    /// `None` if the row stays as it is.
    fn ends(&self, row: &Row) -> Option<[String; 2]> {
        let place = |&moved: &(u32, u32)| place_in_file(self.repairs, moved);
        let (repair, row) = self.moved[self.moved.binary_search_by_key(&(row.line, row.part), place).ok()?];
        let ((case, moves), row) = (&self.repairs[repair as usize], row as usize);
        let interval = case.listing.interval(row, moves.widening(row));
        (!interval.is_empty()).then(|| number::outward(interval, Some(self.places[repair as usize])))
    }
}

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

pub(crate) fn write_csv(table: &Table, repairs: &[(&Case, Moves)], out: &mut dyn Write) -> io::Result<()> {
    let header = (0..table.keys().len()).map(|column| table.plain_name(column)).collect();
    let (layout, repaired) = (Layout::new(Style::Csv, None, header, Vec::new()), RepairedRows::new(repairs));
    write!(out, "{}{}", title(table), layout.opening())?;
    let line = |row: Row| layout.line(&cells(table, &row, repaired.ends(&row).as_ref()));
    table.rows().map(line).try_for_each(|line| out.write_all(line.as_bytes()))
}
