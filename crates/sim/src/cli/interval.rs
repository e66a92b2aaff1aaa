//! `beltcheck interval`.

use std::path::{Path, PathBuf};

use super::console;
use super::flags::{self, Format, Printing};
use super::lists::{LevelSpan, List, Settings, Values, flag, level_span, list};
use super::workspace::{self, QuestionFlags};
use crate::calculator::answers::Answers;
use crate::calculator::overview::Overview;
use crate::calculator::queries::Queries;
use crate::calculator::render;
use crate::error::{Result, refuse};
use crate::table::{ReadOptions, Table, Wanted, typed_number};

#[derive(clap::Args)]
#[command(mut_arg("workspace", |flag| flag.conflicts_with_all(["n", "x", "input", "Settings", "ReadOptions"])))]
pub(super) struct Args {
    /// One or more methods, separated by commas, or `all` for every one that serves the observation
    #[arg(long, short, value_delimiter = ',')]
    method: Vec<String>,
    /// The confidence level: 0.9, 90% or 2sigma; or a list, or a range such as 1..3sigma
    #[arg(long, value_delimiter = ',', value_parser = level_span)]
    cl: Vec<LevelSpan>,
    /// The count; or a list, or an inclusive range such as 0..20
    #[arg(long, value_parser = list, allow_hyphen_values = true)]
    n: Option<List>,
    /// The Gaussian measurement; or a list, or a range such as -3..3
    #[arg(long, value_parser = list, allow_hyphen_values = true)]
    x: Option<List>,
    /// The step of each range that has none of its own [default: 1]
    #[arg(long, value_parser = typed_number)]
    step: Option<f64>,
    /// A table or workbook with a row for each observation, or - for stdin; flags supply what it lacks
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    source: QuestionFlags,
    #[command(flatten)]
    printing: Printing,
    /// Decimal places, rounded outward [default: about 4; every digit in CSV and JSON]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(0..=60))]
    digits: Option<i32>,
}

/// The name that a flag's value has in the output.
fn stored_as(name: &'static str) -> &'static str {
    if name == "alpha" { "tau" } else { name }
}

impl Args {
    fn table(&self, path: &Path, values: &Values) -> Result<Table> {
        let given = || values.counts().chain((!self.method.is_empty()).then_some(("method", 1)));
        let supplied: Vec<_> = given().map(|(name, _)| stored_as(name)).collect();
        let table = Table::read(path, &self.reading, Wanted { intervals: false, supplied: &supplied })?;
        table.remarks.iter().for_each(|note| console::note(format!("note: {note}")));
        for (name, count) in given() {
            let mut columns = table.keys().iter().flatten();
            let Some(column) = columns.find(|column| stored_as(column) == stored_as(name)) else { continue };
            if count > 1 {
                refuse!(
                    "the table has a column `{column}`, so {} takes one value, for its empty cells",
                    flag(name)
                );
            }
            console::note(format!(
                "note: {} fills only the empty cells of the column `{column}`",
                flag(name)
            ));
        }
        Ok(table)
    }

    /// The flags that play no part, each with the reason.
    fn idle_flags(&self, values: &Values, overview: &Overview) -> Vec<(String, &'static str)> {
        let mut idle = Vec::new();
        if self.digits.is_some() && self.printing.format() == Format::Json {
            idle.push(("--digits".into(), "JSON has every digit"));
        }
        if self.input.is_none() {
            idle.extend(self.reading.given().map(|flag| (flag.into(), "there is no --input table")));
        }
        let used: Vec<_> = overview.given().into_iter().map(Overview::name).collect();
        let unused = values.counts().filter(|(name, _)| !used.contains(&stored_as(name)));
        idle.extend(unused.map(|(name, _)| (flag(name), "no row of the table has a use for it")));
        idle
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    let values = args.settings.values(&args.cl, &[("x", &args.x), ("n", &args.n)], args.step)?;
    if args.source.is_given() {
        return workspace::interval(&args.source, &args.method, &values.levels, args.printing, args.digits);
    }
    let mut queries = Queries {
        methods: flags::methods(&args.method)?,
        flags: values.combinations()?,
        table: args.input.as_deref().map(|path| args.table(path, &values)).transpose()?,
    };
    let mut overview = Overview::of(&queries)?;
    for (flag, reason) in args.idle_flags(&values, &overview) {
        console::note(format!("warning: {flag} plays no part: {reason}"));
    }
    let mut answers = Answers::to(&queries)?;
    if !answers.declining.is_empty() {
        for (name, reason) in answers.declining {
            console::note_left_out(name, &reason);
            queries.methods.declining.push(name);
        }
        (overview, answers) = (Overview::of(&queries)?, Answers::to(&queries)?);
    }
    console::warn_of_methods(&answers.warnings, queries.methods.all);
    console::print_in_pieces(|emit| match args.printing.style() {
        Some(style) => render::table(&mut answers, &overview, style, args.digits, emit),
        None => render::json(&mut answers, emit),
    })
}
