//! Someone else's table of intervals, sorted into its scenarios and checked.

use methods::Level;

use super::ends;
use crate::diagnosis::precision::Printed;
use crate::error::{Result, all_or_problems, refuse, refuse_any};
use crate::format::number::plain;
use crate::keys::MAX_SCENARIOS;
use crate::table::{Row, Table};
use crate::{Inputs, Kind};

#[derive(Clone)]
pub(crate) struct Entry {
    pub line: usize,
    /// n or x.
    pub observation: f64,
    pub printed: Printed,
}

/// What a row says about its scenario. The caller supplies whatever is `None`.
#[derive(Clone, PartialEq)]
pub(crate) struct Setting {
    pub method: Option<String>,
    pub level: Option<Level>,
    /// b or sigma.
    pub parameter: Option<f64>,
    pub measurements: Option<u64>,
}

/// The rows of one scenario, in ascending order of observation.
#[derive(Clone)]
pub(crate) struct Listing {
    pub kind: Kind,
    pub setting: Setting,
    /// The table has no `lower` column.
    pub upper_limits: bool,
    pub entries: Vec<Entry>,
}

impl Kind {
    /// The names of the observation and of the model's parameter.
    pub(crate) fn columns(self) -> (&'static str, &'static str) {
        if self == Self::Gaussian { ("x", "sigma") } else { ("n", "b") }
    }
}

fn read_row(table: &Table, row: &Row, kind: Kind, parameter: Option<f64>) -> Result<(Setting, Entry)> {
    let inputs = Inputs::of_row(table, row)?;
    let (name, parameter_name) = kind.columns();
    let usable = [name, parameter_name, "measurements"];
    if let Some((stray, _)) =
        inputs.values().into_iter().find(|(name, value)| value.is_some() && !usable.contains(name))
    {
        return Err(table.problem(
            row,
            stray,
            format!("a table by {name} cannot depend on this; audit the program that made it"),
        ));
    }
    let Some(observation) = inputs.n.or(inputs.x) else {
        return Err(table.problem(row, name, "the value is missing"));
    };
    let setting = Setting {
        method: table.text(row, "method").map(Into::into),
        level: table.level(row)?,
        parameter: inputs.b.or(inputs.sigma),
        measurements: inputs.measurements.map(|count| count as u64),
    };
    let parameter = setting.parameter.or(parameter).unwrap_or(1.0).abs();
    let scale = observation.abs() + if kind == Kind::Gaussian { 7.0 * parameter } else { parameter + 10.0 };
    Ok((setting, Entry { line: row.line, observation, printed: ends::read(table, row, scale)? }))
}

impl Listing {
    pub fn from_text(source: &str, text: &str) -> Result<Vec<Self>> {
        Self::of_table(&Table::parse(source, text, None)?, None)
    }

    /// `parameter` is b or sigma if the caller knows it, which helps to tell a sentinel from a large end.
    pub fn of_table(table: &Table, parameter: Option<f64>) -> Result<Vec<Self>> {
        let source = &table.source;
        let kind = match (table.has("n"), table.has("x"), table.has("upper")) {
            (true, false, true) => Kind::Poisson,
            (false, true, true) => Kind::Gaussian,
            _ => {
                return Err(table.column_problem(
                    "needs the columns n (or x), lower and upper, or just n and upper; --columns names them in order",
                ));
            }
        };
        ends::check_columns(table)?;
        let mut listings: Vec<Self> = Vec::new();
        for (setting, entry) in
            all_or_problems(table.rows.iter().map(|row| read_row(table, row, kind, parameter)))?
        {
            match listings.iter().rposition(|listing| listing.setting == setting) {
                Some(index) => listings[index].entries.push(entry),
                None if listings.len() == MAX_SCENARIOS => {
                    refuse!("{source} holds more than the limit of {MAX_SCENARIOS} scenarios")
                }
                None => listings.push(Self {
                    kind,
                    setting,
                    upper_limits: !table.has("lower"),
                    entries: vec![entry],
                }),
            }
        }
        if listings.is_empty() {
            refuse!("{source} has a header but no rows");
        }
        refuse_any(listings.iter_mut().flat_map(|listing| listing.sort(source)).collect())?;
        Ok(listings)
    }

    pub fn printed(&self) -> impl Iterator<Item = Printed> + Clone {
        self.entries.iter().map(|entry| entry.printed)
    }

    /// Sorts the rows, and names each duplicate and each gap.
    fn sort(&mut self, source: &str) -> Vec<String> {
        self.entries.sort_by(|a, b| a.observation.total_cmp(&b.observation));
        let name = self.kind.columns().0;
        let fault = |pair: &[Entry]| {
            let (before, after) = (&pair[0], &pair[1]);
            let cause = match after.observation - before.observation {
                0.0 => format!(
                    "duplicate {name} = {}, which row {} has too",
                    plain(after.observation),
                    before.line
                ),
                2.0 if self.kind == Kind::Poisson => {
                    format!("n = {} is missing before this row", before.observation + 1.0)
                }
                gap if self.kind == Kind::Poisson && gap > 2.0 => format!(
                    "n = {} to {} are missing before this row",
                    before.observation + 1.0,
                    after.observation - 1.0
                ),
                _ => return None,
            };
            Some(format!("{source}, row {}: {cause}", after.line))
        };
        self.entries.windows(2).filter_map(fault).collect()
    }
}

/// Whether two levels differ only as 68.27 % and 1 sigma do.
pub(crate) fn same_level(a: Level, b: Level) -> bool {
    (a.miss() / b.miss() - 1.0).abs() < 1e-4
}
