//! The calculator's answers as tables and as JSON.

use methods::{Interval, Method};
use serde_json::{Map, Value, json};

use super::queries::{Queries, Query};
use crate::Inputs;
use crate::format::number::{outward, plain};
use crate::format::output_table::{Cell, OutputTable};
use crate::models::{self, Description};
use crate::result::finite_ends;

pub(crate) struct Answers<'a> {
    pub queries: &'a Queries,
    pub intervals: Vec<Vec<Interval>>,
    /// Decimal places, if the user chose them.
    pub digits: Option<i32>,
}

fn level_cell(query: &Query) -> String {
    if query.level.sigmas().is_some() { query.level.to_string() } else { plain(query.level.cl()) }
}

impl Answers<'_> {
    fn pairs(&self) -> impl Iterator<Item = (&Query, &Vec<Interval>)> {
        self.queries.rows.iter().zip(&self.intervals)
    }

    pub fn to_json(&self) -> Value {
        let mut items = Vec::new();
        for (query, intervals) in self.pairs() {
            for (method, &interval) in query.methods.iter().zip(intervals) {
                let mut item = Map::from_iter([
                    ("method".into(), json!(method.name())),
                    ("cl".into(), json!(query.level.cl())),
                ]);
                let given =
                    query.inputs.values().into_iter().filter_map(|(name, value)| Some((name, value?)));
                item.extend(given.map(|(name, value)| {
                    (name.into(), if Inputs::is_count(name) { json!(value as u64) } else { json!(value) })
                }));
                item.extend(
                    self.queries.extra_names.iter().cloned().zip(query.extras.iter().map(|cell| json!(cell))),
                );
                let (lower, upper) = finite_ends(interval);
                let flags =
                    [("empty", interval.is_empty()), ("unbounded", lower.is_some() && upper.is_none())];
                item.extend([("lower".into(), json!(lower)), ("upper".into(), json!(upper))]);
                item.extend(flags.map(|(name, flag)| (name.into(), json!(flag))));
                let warnings = query.warnings(method);
                item.extend((!warnings.is_empty()).then(|| ("warnings".into(), json!(warnings))));
                items.push(Value::Object(item));
            }
        }
        Value::Array(items)
    }

    /// The columns that describe the queries, each with a cell per query.
    fn described(&self) -> Vec<(String, Vec<Cell>)> {
        let rows = &self.queries.rows;
        let mut columns =
            vec![("cl".to_owned(), rows.iter().map(|query| Cell::Number(level_cell(query))).collect())];
        for (index, (name, _)) in Inputs::default().values().into_iter().enumerate() {
            let values = || rows.iter().map(|query| query.inputs.values()[index].1);
            if values().any(|value| value.is_some()) {
                columns.push((
                    name.into(),
                    values().map(|value| Cell::Number(value.map_or(String::new(), plain))).collect(),
                ));
            }
        }
        let extras = self.queries.extra_names.iter().enumerate();
        columns.extend(extras.map(|(index, name)| {
            (name.clone(), rows.iter().map(|query| Cell::text(&query.extras[index])).collect())
        }));
        columns
    }

    /// One row per query and method, with every column: the form for programs.
    pub fn long(&self) -> OutputTable {
        let columns = self.described();
        let names = ["method"]
            .into_iter()
            .chain(columns.iter().map(|column| column.0.as_str()))
            .chain(["lower", "upper", "empty"]);
        let mut sheet = OutputTable::new(&names.collect::<Vec<_>>());
        for (row, (query, intervals)) in self.pairs().enumerate() {
            sheet.rows.extend(query.methods.iter().zip(intervals).map(|(method, &interval)| {
                let ends = outward(interval, self.digits)
                    .map(|end| Cell::Number(if interval.is_empty() { String::new() } else { end }));
                let described = columns.iter().map(|column| column.1[row].clone());
                [Cell::text(method.name())]
                    .into_iter()
                    .chain(described)
                    .chain(ends)
                    .chain([Cell::text(interval.is_empty().to_string())])
                    .collect()
            }));
        }
        sheet
    }

    /// The form for people: what all rows share goes in the title, and methods stand side by side.
    pub fn wide(&self) -> OutputTable {
        let rows = &self.queries.rows;
        let names = |query: &Query| query.methods.iter().map(|method| method.name()).collect::<Vec<_>>();
        let shared_methods =
            Some(names(&rows[0])).filter(|first| rows.iter().all(|query| names(query) == *first));
        let given = |column: &&str| rows[0].inputs.get(column).is_some();
        let observed = models::tallied().map(|rules| rules.observable().column).find(given);
        let is_setting = |(name, cells): &(String, Vec<Cell>)| {
            Some(name.as_str()) != observed
                && matches!(cells[0], Cell::Number(_))
                && cells.iter().all(|cell| cell.content() == cells[0].content())
        };
        let (settings, columns): (Vec<_>, Vec<_>) = self.described().into_iter().partition(is_setting);
        let mut title: Vec<String> =
            settings.iter().map(|(name, cells)| format!("{name} = {}", cells[0].content())).collect();
        let mut header: Vec<&str> = columns.iter().map(|column| column.0.as_str()).collect();
        let side_by_side = shared_methods.as_ref().is_some_and(|names| names.len() > 1 && rows.len() > 1);
        let named_in_title = shared_methods.as_ref().is_some_and(|names| names.len() == 1);
        match &shared_methods {
            Some(names) if side_by_side => header.extend(names),
            Some(names) if named_in_title => {
                title.insert(0, names[0].into());
                header.extend(["lower", "upper"]);
            }
            _ => header.extend(["method", "lower", "upper"]),
        }
        let mut sheet =
            OutputTable { title: (!title.is_empty()).then(|| title.join(", ")), ..OutputTable::new(&header) };
        for (row, (query, intervals)) in self.pairs().enumerate() {
            let described = || columns.iter().map(|column| column.1[row].clone());
            let ends = |interval: Interval| {
                outward(interval, Some(self.digits.unwrap_or_else(|| Description::of(&query.data).places())))
            };
            if side_by_side {
                let bracketed = |&interval: &Interval| {
                    if interval.is_empty() {
                        "empty".into()
                    } else {
                        format!("[{}]", ends(interval).join(", "))
                    }
                };
                sheet
                    .rows
                    .push(described().chain(intervals.iter().map(bracketed).map(Cell::Number)).collect());
                continue;
            }
            sheet.rows.extend(query.methods.iter().zip(intervals).map(|(method, &interval)| {
                described()
                    .chain((!named_in_title).then(|| Cell::text(method.name())))
                    .chain(ends(interval).map(Cell::Number))
                    .collect()
            }));
        }
        sheet
    }
}
