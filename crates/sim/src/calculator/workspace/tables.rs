//! The answers about binned models as tables.

use methods::Level;
use serde_json::Value;

use super::Row;
use super::questions::{BestFit, ExpectedLimits, Limits, PValue};
use crate::format::number::{directed, outward, places_for, plain, significant, without_negative_zero};
use crate::format::output_table::{Cell, OutputTable};

/// The columns that go into the title of a table for people, if they are the same in every row.
const SETTINGS: [&str; 7] = ["patch_name", "method", "cl", "mu_hat", "held_mu", "t", "twice_nll"];

#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// Every column and every digit, as in CSV.
    pub for_programs: bool,
    /// Decimal places, if the user chose them.
    pub digits: Option<i32>,
}

type Line = Vec<(&'static str, Cell)>;

/// An answer that can be shown as lines of named cells.
pub(crate) trait Tabulated {
    /// What the table shows, if its columns do not say.
    const CAPTION: Option<&'static str> = None;

    fn lines(&self, style: Style) -> Vec<Line>;
}

impl Style {
    /// The decimal places for numbers of about this size, or `None` for every digit.
    fn places(self, scale: f64) -> Option<i32> {
        // Limits on either side of 1 are common, and should line up.
        let scale = if scale.is_normal() && !(0.1..1.0).contains(&scale) { scale } else { 1.0 };
        self.digits.or((!self.for_programs).then(|| places_for(scale)))
    }

    fn number(self, value: f64, digits: usize) -> Cell {
        Cell::Number(if self.for_programs { plain(value) } else { significant(value, digits) })
    }
}

fn level_cell(level: Level) -> Cell {
    Cell::Number(if level.sigmas().is_some() { level.to_string() } else { plain(level.cl()) })
}

impl Tabulated for BestFit {
    fn lines(&self, style: Style) -> Vec<Line> {
        let mut shared = vec![("mu_hat", style.number(self.mu_hat, 5))];
        shared.extend(self.mu.map(|mu| ("held_mu", Cell::Number(plain(mu)))));
        shared.extend(self.t.map(|t| ("t", style.number(t, 5))));
        shared.push(("twice_nll", style.number(self.twice_nll, 8)));
        let mu = self.mu.unwrap_or(self.mu_hat);
        let lines = self.parameters.iter().map(|parameter| {
            // The fit places a pull to a few decimals, not to a few digits. Only mu can be of any size.
            let value = match style.for_programs
                || parameter.value == mu && !(mu == 0.0 || (0.1..1e5).contains(&mu))
            {
                true => style.number(parameter.value, 5),
                false => Cell::Number(format!(
                    "{:.4}",
                    without_negative_zero((parameter.value * 1e4).round() / 1e4)
                )),
            };
            let own = [
                ("parameter", Cell::text(&parameter.name)),
                ("value", value),
                ("note", Cell::text(parameter.note)),
            ];
            shared.iter().cloned().chain(own).collect()
        });
        lines.collect()
    }
}

impl Tabulated for PValue {
    fn lines(&self, style: Style) -> Vec<Line> {
        let p_value = match self.is_upper_bound {
            true => Cell::text(format!("< {}", plain(self.p_value))),
            false => style.number(self.p_value, 4),
        };
        vec![vec![
            ("method", Cell::text(self.method)),
            ("mu", Cell::Number(plain(self.mu))),
            ("p_value", p_value),
        ]]
    }
}

impl Tabulated for Limits {
    fn lines(&self, style: Style) -> Vec<Line> {
        let [lower, upper] = outward(self.interval, style.places(self.interval.length())).map(Cell::Number);
        let mut line = vec![
            ("method", Cell::text(self.method)),
            ("cl", level_cell(self.level)),
            ("lower", lower),
            ("upper", upper),
        ];
        line.extend(style.for_programs.then(|| ("empty", Cell::text(self.interval.is_empty().to_string()))));
        vec![line]
    }
}

impl Tabulated for ExpectedLimits {
    const CAPTION: Option<&'static str> = Some("upper limits, observed and expected at mu = 0");

    fn lines(&self, style: Style) -> Vec<Line> {
        let places = style.places(self.median);
        let limits = [
            ("observed", self.observed),
            ("minus_2_sigma", self.minus_2_sigma),
            ("minus_1_sigma", self.minus_1_sigma),
            ("median", self.median),
            ("plus_1_sigma", self.plus_1_sigma),
            ("plus_2_sigma", self.plus_2_sigma),
        ];
        let cell = |limit: f64| {
            Cell::Number(places.map_or_else(|| plain(limit), |places| directed(limit, places, true)))
        };
        let settings = [("method", Cell::text(self.method)), ("cl", level_cell(self.level))];
        vec![settings.into_iter().chain(limits.map(|(name, limit)| (name, cell(limit)))).collect()]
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
