//! Someone else's table of intervals, sorted into its scenarios and checked.

use std::sync::Arc;

use methods::{Interval, Level};
use rustc_hash::FxHashMap;

use super::{ends, title};
use crate::Inputs;
use crate::diagnosis::precision::Printed;
use crate::diagnosis::widened;
use crate::error::{Problems, Result, refuse};
use crate::format::number::plain;
use crate::keys::MAX_SCENARIOS;
use crate::models::{self, Description, Experiment, Observable, Tallied};
use crate::table::{Number, ReadOptions, Row, Table, Wanted};

/// One row, in few bytes, since a table may have millions.
#[derive(Clone)]
pub(crate) struct Entry {
    /// As in n or x.
    pub observation: f64,
    ends: [f64; 2],
    /// [`Self::UNWRITTEN`] for an end with no digits, and [`Self::EMPTY`] for an interval with no ends.
    places: [i16; 2],
    line: u32,
}

impl Entry {
    const UNWRITTEN: i16 = i16::MAX;
    const EMPTY: i16 = i16::MIN;

    fn new(line: usize, observation: f64, printed: Printed) -> Self {
        let ends = printed.map_or([0.0; 2], |ends| ends.map(|end| end.value));
        let places = printed.map_or([Self::EMPTY; 2], |ends| {
            ends.map(|end| end.places.try_into().unwrap_or(Self::UNWRITTEN))
        });
        Self { observation, ends, places, line: line as u32 }
    }

    pub fn line(&self) -> usize {
        self.line as usize
    }

    pub fn ends(&self) -> Option<[f64; 2]> {
        (self.places[0] != Self::EMPTY).then_some(self.ends)
    }

    pub fn printed(&self) -> Printed {
        let places =
            self.places.map(|places| if places == Self::UNWRITTEN { i32::MAX } else { places.into() });
        self.ends().map(|ends| [0, 1].map(|end| Number { value: ends[end], places: places[end] }))
    }
}

/// What a row says about its scenario. The caller supplies whatever is `None`.
#[derive(Clone, PartialEq)]
pub(crate) struct Setting {
    pub method: Option<String>,
    pub level: Option<Level>,
    /// As in b or sigma.
    pub parameter: Option<f64>,
    pub measurements: Option<u64>,
    /// The known efficiency times the exposure: the events that one unit of the parameter gives.
    pub efficiency: Option<f64>,
    /// Which column of a wide table.
    pub part: usize,
}

/// The rows of one scenario, in ascending order of observation.
#[derive(Clone)]
pub(crate) struct Listing {
    pub rules: &'static dyn Tallied,
    pub setting: Setting,
    /// The table has no `lower` column.
    pub upper_limits: bool,
    pub entries: Arc<Vec<Entry>>,
    /// How many rows come before the first gap in the counts.
    pub unbroken: usize,
}

/// The product of those that are given.
pub(crate) fn product(factors: [Option<f64>; 2]) -> Option<f64> {
    factors.into_iter().flatten().reduce(|a, b| a * b)
}

/// An exposure is an efficiency for a count. A continuous measurement and its error are divided by it, as a unit.
pub(crate) fn unit_and_efficiency(rules: &dyn Tallied, exposure: f64) -> (f64, f64) {
    if rules.observable().is_count || exposure <= 0.0 { (1.0, exposure) } else { (exposure, 1.0) }
}

fn read_row(
    table: &Table,
    row: &Row,
    rules: &'static dyn Tallied,
    parameter: Option<f64>,
) -> Result<(Setting, Entry)> {
    let inputs = Inputs::of_row(table, row)?;
    let Observable { column: name, setting: parameter_name, .. } = rules.observable();
    let usable = [name, parameter_name, "measurements", "efficiency"];
    if let Some((stray, _)) =
        inputs.values().into_iter().find(|(name, value)| value.is_some() && !usable.contains(name))
    {
        let cause = format!(
            "a table by {name} cannot depend on this; audit the program that made it, or set the column aside with --column {stray}="
        );
        return Err(table.problem(row, stray, cause));
    }
    let Some(observation) = inputs.get(name) else {
        return Err(table.problem(row, name, "the value is missing"));
    };
    let setting = Setting {
        method: table.text(row, "method").map(Into::into),
        level: table.level(row)?,
        parameter: inputs.get(parameter_name),
        measurements: inputs.measurements.map(|count| count as u64),
        efficiency: product([inputs.efficiency, table.value(row, "exposure")?]),
        part: row.part,
    };
    let (unit, efficiency) = unit_and_efficiency(rules, setting.efficiency.unwrap_or(1.0));
    let told = Experiment::known(rules, setting.parameter.or(parameter).unwrap_or(1.0) / unit, 1)
        .with_efficiency(efficiency)
        .map_err(|error| error.at(table.place(row)))?;
    let printed = ends::read(table, row, &Description::of(&told.typical(observation / unit)))?;
    Ok((setting, Entry::new(row.line, observation, printed)))
}

/// Sorts the rows, and takes out and names each duplicate.
fn sort(entries: &mut Vec<Entry>, name: &str, source: &str, problems: &mut Problems) {
    entries.sort_unstable_by(|a, b| a.observation.total_cmp(&b.observation).then(a.line.cmp(&b.line)));
    entries.dedup_by(|later, earlier| {
        let is_duplicate = later.observation == earlier.observation;
        if is_duplicate {
            let (value, first) = (later.observation, earlier.line);
            problems.add(|| {
                format!(
                    "{source}, row {}: duplicate {name} = {}, which row {first} has too",
                    later.line,
                    plain(value)
                )
            });
        }
        is_duplicate
    });
}

impl Listing {
    /// With the reader's remarks.
    pub fn from_text(source: &str, text: &str) -> Result<(Vec<Self>, Vec<String>)> {
        let table = Table::parse(source, text.into(), &ReadOptions::default(), Wanted::FOR_A_STUDY)?;
        let mut listings = Self::of_table(&table, None)?;
        for Self { setting, .. } in &mut listings {
            setting.efficiency = product([setting.efficiency, title::exposure(&table)]);
        }
        let uncertainty = title::uncertainty(&table)
            .map(|settings| format!("{source}: the title says {settings}, which is not what is studied"));
        let of_title = [title::remark_on_exposure(&table), uncertainty];
        Ok((listings, table.remarks.into_iter().chain(of_title.into_iter().flatten()).collect()))
    }

    /// The first model whose observation is among the columns.
    pub fn model_of(table: &Table) -> Option<&'static dyn Tallied> {
        models::tallied().find(|rules| table.has(rules.observable().column))
    }

    /// `parameter` is b or sigma if the caller knows it, which helps to tell a sentinel from a large end.
    pub fn of_table(table: &Table, parameter: Option<f64>) -> Result<Vec<Self>> {
        let source = &table.source;
        if table.is_empty() {
            refuse!("{source} has a header but no rows");
        }
        let Some(rules) = Self::model_of(table).filter(|_| table.has("upper")) else {
            let columns: Vec<_> = models::tallied().map(|rules| rules.observable().column).collect();
            return Err(table.column_problem(format!(
                "needs the columns {} (or {}), lower and upper, or just n and upper; say which is which, as in {}",
                columns[0],
                columns[1..].join(" or "),
                ends::flags_for_missing(table, Self::model_of(table).is_none())
            )));
        };
        ends::check_columns(table)?;
        let Observable { column: name, is_count, .. } = rules.observable();
        let (mut scenarios, mut places) = (Vec::<(Setting, Vec<Entry>)>::new(), FxHashMap::default());
        let mut problems = Problems::default();
        for row in table.rows() {
            let Some((setting, entry)) = problems.sift(read_row(table, &row, rules, parameter))? else {
                continue;
            };
            let numbers = [setting.level.map(Level::miss), setting.parameter, setting.efficiency];
            let identity = (
                setting.method.clone(),
                numbers.map(|number| number.map(f64::to_bits)),
                setting.measurements,
                setting.part,
            );
            let place = *places.entry(identity).or_insert(scenarios.len());
            if place == MAX_SCENARIOS {
                refuse!("{source} holds more than the limit of {MAX_SCENARIOS} scenarios");
            }
            scenarios.extend((place == scenarios.len()).then(|| (setting, Vec::new())));
            let entries = &mut scenarios[place].1;
            // Sorting before the list grows keeps duplicates from filling the memory.
            if entries.len() == entries.capacity() {
                sort(entries, name, source, &mut problems);
                entries.reserve_exact(entries.len() / 4 + 16);
            }
            entries.push(entry);
        }
        scenarios.iter_mut().for_each(|(_, entries)| sort(entries, name, source, &mut problems));
        problems.refuse()?;
        if scenarios.is_empty() {
            refuse!("{source} lists no interval");
        }
        let listing = |(setting, entries): (Setting, Vec<Entry>)| {
            let gap = entries
                .windows(2)
                .position(|pair| is_count && pair[1].observation - pair[0].observation > 1.0);
            let unbroken = gap.map_or(entries.len(), |before| before + 1);
            Self { rules, setting, upper_limits: !table.has("lower"), entries: entries.into(), unbroken }
        };
        Ok(scenarios.into_iter().map(listing).collect())
    }

    /// With every observation divided by `unit`.
    pub fn in_units_of(mut self, unit: f64) -> Self {
        if unit != 1.0 {
            Arc::make_mut(&mut self.entries).iter_mut().for_each(|entry| entry.observation /= unit);
        }
        self
    }

    pub fn printed(&self) -> impl Iterator<Item = Printed> + Clone {
        self.entries.iter().map(Entry::printed)
    }

    /// A row's interval, with its ends moved outward by these amounts and cut to the parameter's range.
    pub fn interval(&self, row: usize, widening: [f64; 2]) -> Interval {
        self.cut_to_range(widened(self.entries[row].ends(), widening))
    }

    pub fn cut_to_range(&self, ends: Option<[f64; 2]>) -> Interval {
        self.rules
            .parameter()
            .capped(ends.map_or(Interval::EMPTY, |[lower, upper]| ends::physical(lower, upper)))
    }

    /// Where the counts first have a gap.
    pub fn gap(&self) -> Option<String> {
        let (name, after) = (self.rules.observable().column, self.entries.get(self.unbroken)?);
        let (first, last) = (self.entries[self.unbroken - 1].observation + 1.0, after.observation - 1.0);
        let missing = if first == last { format!("{first} is") } else { format!("{first} to {last} are") };
        Some(format!("row {}: {name} = {missing} missing before this row", after.line))
    }
}

/// Whether two levels differ only as 68.27 % and 1 sigma do.
pub(crate) fn same_level(a: Level, b: Level) -> bool {
    (a.miss() / b.miss() - 1.0).abs() < 1e-4
}
