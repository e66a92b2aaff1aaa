//! The answers about binned models as tables.

use serde_json::Value;

use super::Row;
use crate::format::output_table::{Cell, OutputTable};

/// The columns that go into the title of a table for people, if they are the same in every row.
const SETTINGS: [&str; 8] =
    ["patch_name", "method", "cl", "statistic", "mu_hat", "held_mu", "t", "twice_nll"];

#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// Every column and every digit, as in CSV.
    pub for_programs: bool,
    /// Decimal places, if the user chose them.
    pub digits: Option<i32>,
}

pub(crate) type Line = Vec<(&'static str, Cell)>;

/// An answer that can be shown as lines of named cells.
pub(crate) trait Tabulated {
    /// What the table shows, if its columns do not say.
    const CAPTION: Option<&'static str> = None;

    fn lines(&self, style: Style) -> Vec<Line>;

    /// What the user should know about this answer alone.
    fn warnings(&self) -> &[String] {
        &[]
    }
}

/// A column of the table: its name, and whether it may move to the title.
struct Column {
    name: String,
    is_setting: bool,
    cells: Vec<Cell>,
}

fn columns<A: Tabulated>(rows: &[Row<A>], style: Style) -> Vec<Column> {
    let has_one_patch = rows.iter().all(|row| row.patch_name == rows[0].patch_name);
    let mut columns: Vec<Column> = Vec::new();
    let mut height = 0;
    for row in rows {
        for line in row.answer.lines(style) {
            let name = row.patch_name.iter().map(|name| ("patch_name".to_owned(), true, Cell::text(name)));
            let values = row.patch_values.iter().map(|(label, value)| {
                // A label must not take the place of a column of the answer.
                let is_taken = label == "patch_name" || line.iter().any(|(name, _)| name == label);
                let cell = match value {
                    Value::Number(number) => Cell::Number(number.to_string()),
                    Value::String(text) => Cell::text(text),
                    other => Cell::text(other.to_string()),
                };
                (if is_taken { format!("patch_{label}") } else { label.clone() }, has_one_patch, cell)
            });
            let own =
                line.iter().map(|(name, cell)| ((*name).to_owned(), SETTINGS.contains(name), cell.clone()));
            for (name, is_setting, cell) in name.chain(values).chain(own) {
                let place = columns.iter().position(|column| column.name == name).unwrap_or_else(|| {
                    columns.push(Column { name, is_setting, cells: Vec::new() });
                    columns.len() - 1
                });
                columns[place].cells.resize(height, Cell::text(""));
                columns[place].cells.push(cell);
            }
            height += 1;
        }
    }
    columns.iter_mut().for_each(|column| column.cells.resize(height, Cell::text("")));
    columns
}

/// For people, what all rows share goes in the title.
pub(crate) fn table<A: Tabulated>(rows: &[Row<A>], style: Style) -> OutputTable {
    let is_shared = |column: &Column| {
        !style.for_programs
            && column.is_setting
            && column.cells.iter().all(|cell| cell.content() == column.cells[0].content())
    };
    let (shared, columns): (Vec<_>, Vec<_>) = columns(rows, style).into_iter().partition(is_shared);
    let worded = |column: &Column| match column.name.as_str() {
        "patch_name" | "method" => column.cells[0].content().to_owned(),
        name => format!("{} = {}", name.replace("held_mu", "mu"), column.cells[0].content()),
    };
    let settings = shared.iter().map(worded).collect::<Vec<_>>().join(", ");
    let title: Vec<&str> =
        A::CAPTION.into_iter().chain([settings.as_str()]).filter(|part| !part.is_empty()).collect();
    let height = columns.first().map_or(0, |column| column.cells.len());
    OutputTable {
        title: (!title.is_empty()).then(|| title.join("; ")),
        rows: (0..height)
            .map(|line| columns.iter().map(|column| column.cells[line].clone()).collect())
            .collect(),
        header: columns.into_iter().map(|column| column.name).collect(),
    }
}
