//! What the calculator is asked, from flags or from the rows of a table.
//!
//! The queries are made anew, a few thousand at a time, on each pass over them. That keeps memory flat.

use std::sync::Arc;

use methods::{Builtin, Data, Level};
use rayon::prelude::*;

use super::request::{Methods, Request};
use crate::error::{Error, Problems, Result, refuse};
use crate::table::{Row, Table};

const QUERIES_AT_ONCE: usize = 4096;
const CELLS_AT_ONCE: usize = 1 << 18;

/// One observation, for one or more methods.
pub(crate) struct Query<'a> {
    pub methods: Vec<&'static Builtin>,
    pub request: Request,
    pub level: Level,
    pub data: Data,
    pub row: Option<Arc<Row<'a>>>,
}

pub(crate) struct Queries {
    pub methods: Methods,
    /// Each combination of the flags' values. In a table they supply what a row lacks.
    pub flags: Vec<Request>,
    pub table: Option<Table>,
}

impl Queries {
    fn query<'a>(&self, row: Option<Arc<Row<'a>>>, flags: &Request) -> Result<Query<'a>> {
        let (mut listed, mut request) = (None, *flags);
        if let Some((table, row)) = self.table.as_ref().zip(row.as_deref()) {
            let names = table.text(row, "method").map(|list| Methods::named(list.split([',', ';'])));
            listed = names.transpose().map_err(|error| table.problem(row, "method", error))?;
            request = Request::of_row(table, row)?.or(flags);
            if table.has("exposure") && request.exposure.is_none() {
                return Err(table.problem(row, "exposure", "the value is missing"));
            }
        }
        let checked = || {
            let methods = listed.as_ref().unwrap_or(&self.methods);
            if methods.is_empty() {
                refuse!(
                    "no method given; use --method or a `method` column (`beltcheck methods` lists them)"
                );
            }
            let (level, data) = request.checked()?;
            Ok((methods.serving(&data)?, level, data))
        };
        let (methods, level, data) = checked().map_err(|error| self.locate(error, row.as_deref()))?;
        Ok(Query { methods, request, level, data, row })
    }

    pub fn locate(&self, error: Error, row: Option<&Row>) -> Error {
        match self.table.as_ref().zip(row) {
            Some((table, row)) => error.at(table.place(row)),
            None => error,
        }
    }

    /// Hands over every query, in order and in batches. Bad rows are left out, and refused together at the end.
    pub fn in_batches<'a>(&'a self, mut visit: impl FnMut(&[Query<'a>]) -> Result<()>) -> Result<()> {
        let rows = self.table.iter().flat_map(Table::rows).map(|row| Some(Arc::new(row)));
        let rows = rows.chain(self.table.is_none().then_some(None));
        let mut pairs =
            rows.flat_map(|row| self.flags.iter().map(move |flags| (row.clone(), flags))).peekable();
        let width = self.table.as_ref().map_or(1, |table| table.header().len().max(1));
        let mut problems = Problems::default();
        while pairs.peek().is_some() {
            let batch: Vec<_> = pairs.by_ref().take(QUERIES_AT_ONCE.min(CELLS_AT_ONCE / width)).collect();
            let made: Vec<_> = batch.into_par_iter().map(|(row, flags)| self.query(row, flags)).collect();
            let mut queries = Vec::with_capacity(made.len());
            for query in made {
                // Along a range, one fault would be named again for every value.
                queries.extend(if self.table.is_some() { problems.sift(query)? } else { Some(query?) });
            }
            visit(&queries)?;
        }
        problems.refuse()
    }

    /// The table's columns that pass through, each with a name that is none of ours.
    pub fn passed_through(&self) -> Vec<(usize, String)> {
        let Some(table) = &self.table else { return Vec::new() };
        let has_exposure = table.has("exposure") || self.flags[0].exposure.is_some();
        let is_ours =
            |name: &str| ["unbounded", "warnings"].contains(&name) || (has_exposure && name == "exposure");
        let mut passed: Vec<(usize, String)> = Vec::new();
        for (column, key) in table.keys().iter().enumerate() {
            let mut name = match key {
                None if table.header()[column].is_empty() => format!("column_{}", column + 1),
                None => table.plain_name(column),
                Some(key @ ("lower" | "upper" | "empty")) => format!("input_{key}"),
                Some(_) => continue,
            };
            while is_ours(&name) || passed.iter().any(|(_, earlier)| *earlier == name) {
                name = format!("input_{name}");
            }
            passed.push((column, name));
        }
        passed
    }

    /// Refuses a table whose columns could serve in no row, and shows the flag that would mend that.
    pub fn check_columns(&self) -> Result<()> {
        let Some(table) = &self.table else { return Ok(()) };
        let has = |key: &str| table.has(key) || self.flags[0].given().any(|given| given == key);
        if table.is_empty() {
            refuse!("{} has a header but no rows", table.source);
        }
        let fault = if !["n", "x", "passed"].into_iter().any(has) {
            format!(
                "has no count n and no measurement x; say which column it is, as in {}",
                table.flag_to_name("n")
            )
        } else if has("n") && !["b", "sideband", "x"].into_iter().any(has) {
            format!(
                "has a count, and a count needs its background: give --b (0 if there is none), or say which column it is, as in {}",
                table.flag_to_name("b")
            )
        } else if has("x") && !has("sigma") && !has("n") {
            format!(
                "has a column x, and a measurement x needs its sigma: give --sigma or {}; if x is a count, give --column n=x",
                table.flag_to_name("sigma")
            )
        } else {
            return Ok(());
        };
        Err(table.column_problem(fault))
    }
}
