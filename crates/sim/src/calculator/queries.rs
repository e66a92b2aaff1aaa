//! What the calculator is asked, from flags or from the rows of a table, and its answers.

use methods::{Builtin, Data, Interval, Level, Method};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Inputs;
use crate::error::{Error, Result, all_or_problems, refuse};
use crate::table::{Row, Table};

/// What the flags say. In a table they supply what a row lacks.
pub(crate) struct Defaults {
    pub methods: Vec<&'static Builtin>,
    pub level: Option<Level>,
    pub inputs: Inputs,
}

/// One observation, for one or more methods.
pub(crate) struct Query {
    pub methods: Vec<&'static Builtin>,
    pub level: Level,
    pub inputs: Inputs,
    pub data: Data,
    /// The row's other cells, passed through.
    pub extras: Vec<String>,
    place: Option<String>,
}

#[derive(Default)]
pub(crate) struct Queries {
    pub rows: Vec<Query>,
    pub extra_names: Vec<String>,
}

pub(crate) fn methods_named(list: &str) -> std::result::Result<Vec<&'static Builtin>, methods::Error> {
    list.split([',', ';']).map(methods::find).collect()
}

impl Query {
    pub fn warnings(&self, method: &Builtin) -> Vec<String> {
        let Data::Signal(observation) = &self.data else { return Vec::new() };
        method.warnings(observation, self.level)
    }

    pub fn new(methods: Vec<&'static Builtin>, level: Option<Level>, inputs: Inputs) -> Result<Self> {
        if methods.is_empty() {
            refuse!("no method given; use --method or a `method` column (`beltcheck methods` lists them)");
        }
        let Some(level) = level else { refuse!("no level given; use --cl or a `cl` column, such as 0.9") };
        let data = inputs.data()?;
        methods.iter().try_for_each(|method| method.check_data(&data))?;
        Ok(Self { methods, level, inputs, data, extras: Vec::new(), place: None })
    }

    fn of_row(table: &Table, row: &Row, defaults: &Defaults) -> Result<Self> {
        let listed = table
            .text(row, "method")
            .map(methods_named)
            .transpose()
            .map_err(|error| table.problem(row, "method", error))?;
        let (level, inputs) =
            (table.level(row)?.or(defaults.level), Inputs::of_row(table, row)?.or(defaults.inputs));
        let query = Self::new(listed.unwrap_or_else(|| defaults.methods.clone()), level, inputs)
            .map_err(|error| error.at(table.place(row)))?;
        let extras = row
            .cells
            .iter()
            .zip(&table.keys)
            .filter(|(_, key)| is_extra(**key))
            .map(|(cell, _)| cell.clone());
        Ok(Self { extras: extras.collect(), place: Some(table.place(row)), ..query })
    }
}

fn is_extra(key: Option<&str>) -> bool {
    matches!(key, None | Some("lower" | "upper" | "empty"))
}

impl Queries {
    pub fn of_table(table: &Table, defaults: &Defaults) -> Result<Self> {
        if table.rows.is_empty() {
            refuse!("{} has a header but no rows", table.source);
        }
        let mut extra_names: Vec<String> = Vec::new();
        for (column, (name, key)) in
            table.header.iter().zip(&table.keys).enumerate().filter(|(_, (_, key))| is_extra(**key))
        {
            let mut name = if name.is_empty() {
                format!("column_{}", column + 1)
            } else {
                key.map_or(name.clone(), |key| format!("input_{key}"))
            };
            while extra_names.contains(&name) || ["unbounded", "warnings"].contains(&name.as_str()) {
                name = format!("input_{name}");
            }
            extra_names.push(name);
        }
        let rows: Vec<_> = table.rows.par_iter().map(|row| Query::of_row(table, row, defaults)).collect();
        Ok(Self { rows: all_or_problems(rows)?, extra_names })
    }

    /// Each distinct warning once, in the order of the rows.
    pub fn warnings(&self) -> Vec<String> {
        let of_query = |query: &Query| {
            query.methods.iter().flat_map(|method| query.warnings(method)).collect::<Vec<_>>()
        };
        let mut seen = FxHashSet::default();
        self.rows.iter().flat_map(of_query).filter(|warning| seen.insert(warning.clone())).collect()
    }

    /// For each query, the interval of each of its methods. A repeated question is computed once.
    pub fn answer(&self) -> Result<Vec<Vec<Interval>>> {
        let (mut places, mut distinct) = (FxHashMap::default(), Vec::new());
        let mut place = |query: &'_ Query, index: usize, method: &'static Builtin| {
            let values = query.inputs.values().map(|(_, value)| value.map_or(u64::MAX, f64::to_bits));
            *places.entry((method.name(), query.level.miss().to_bits(), values)).or_insert_with(|| {
                distinct.push((index, method));
                distinct.len() - 1
            })
        };
        let wanted: Vec<Vec<usize>> = self
            .rows
            .iter()
            .enumerate()
            .map(|(index, query)| query.methods.iter().map(|method| place(query, index, method)).collect())
            .collect();
        let computed = distinct.par_iter().map(|&(index, method)| {
            let query = &self.rows[index];
            method
                .interval_for(&query.data, query.level)
                .map_err(|error| Error::from(error).at(query.place.as_deref().unwrap_or(method.name())))
        });
        let intervals = all_or_problems(computed.collect::<Vec<_>>())?;
        Ok(wanted.iter().map(|places| places.iter().map(|&place| intervals[place]).collect()).collect())
    }
}
