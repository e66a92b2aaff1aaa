//! Someone else's table of intervals, sorted into its scenarios and checked.

use methods::Level;

use super::ends;
use crate::Inputs;
use crate::diagnosis::precision::Printed;
use crate::error::{Result, all_or_problems, refuse, refuse_any};
use crate::format::number::plain;
use crate::keys::MAX_SCENARIOS;
use crate::models::{self, Description, Experiment, Observable, Tallied};
use crate::table::{Row, Table};

#[derive(Clone)]
pub(crate) struct Entry {
    pub line: usize,
    /// As in n or x.
    pub observation: f64,
    pub printed: Printed,
}

/// What a row says about its scenario. The caller supplies whatever is `None`.
#[derive(Clone, PartialEq)]
pub(crate) struct Setting {
    pub method: Option<String>,
    pub level: Option<Level>,
    /// As in b or sigma.
    pub parameter: Option<f64>,
    pub measurements: Option<u64>,
}

/// The rows of one scenario, in ascending order of observation.
#[derive(Clone)]
pub(crate) struct Listing {
    pub rules: &'static dyn Tallied,
    pub setting: Setting,
    /// The table has no `lower` column.
    pub upper_limits: bool,
    pub entries: Vec<Entry>,
}

fn read_row(
    table: &Table,
    row: &Row,
    rules: &'static dyn Tallied,
    parameter: Option<f64>,
) -> Result<(Setting, Entry)> {
    let inputs = Inputs::of_row(table, row)?;
    let Observable { column: name, setting: parameter_name, .. } = rules.observable();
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
    let Some(observation) = inputs.get(name) else {
        return Err(table.problem(row, name, "the value is missing"));
    };
    let setting = Setting {
        method: table.text(row, "method").map(Into::into),
        level: table.level(row)?,
        parameter: inputs.get(parameter_name),
        measurements: inputs.measurements.map(|count| count as u64),
    };
    let told = Experiment::known(rules, setting.parameter.or(parameter).unwrap_or(1.0), 1);
    let printed = ends::read(table, row, &Description::of(&told.typical(observation)))?;
    Ok((setting, Entry { line: row.line, observation, printed }))
}

impl Listing {
    pub fn from_text(source: &str, text: &str) -> Result<Vec<Self>> {
        Self::of_table(&Table::parse(source, text, None)?, None)
    }

    /// The first model whose observation is among the columns.
    pub fn model_of(table: &Table) -> Option<&'static dyn Tallied> {
        models::tallied().find(|rules| table.has(rules.observable().column))
    }

    /// `parameter` is b or sigma if the caller knows it, which helps to tell a sentinel from a large end.
    pub fn of_table(table: &Table, parameter: Option<f64>) -> Result<Vec<Self>> {
        let source = &table.source;
        let Some(rules) = Self::model_of(table).filter(|_| table.has("upper")) else {
            let columns: Vec<_> = models::tallied().map(|rules| rules.observable().column).collect();
            return Err(table.column_problem(format!(
                "needs the columns {} (or {}), lower and upper, or just n and upper; --columns names them in order",
                columns[0],
                columns[1..].join(" or ")
            )));
        };
        ends::check_columns(table)?;
        let mut listings: Vec<Self> = Vec::new();
        for (setting, entry) in
            all_or_problems(table.rows.iter().map(|row| read_row(table, row, rules, parameter)))?
        {
            match listings.iter().rposition(|listing| listing.setting == setting) {
                Some(index) => listings[index].entries.push(entry),
                None if listings.len() == MAX_SCENARIOS => {
                    refuse!("{source} holds more than the limit of {MAX_SCENARIOS} scenarios")
                }
                None => listings.push(Self {
                    rules,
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
        let Observable { column: name, is_count, .. } = self.rules.observable();
        let fault = |pair: &[Entry]| {
            let (before, after) = (&pair[0], &pair[1]);
            let cause = match after.observation - before.observation {
                0.0 => format!(
                    "duplicate {name} = {}, which row {} has too",
                    plain(after.observation),
                    before.line
                ),
                2.0 if is_count => {
                    format!("{name} = {} is missing before this row", before.observation + 1.0)
                }
                gap if is_count && gap > 2.0 => format!(
                    "{name} = {} to {} are missing before this row",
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
