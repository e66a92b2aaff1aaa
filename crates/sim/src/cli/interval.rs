//! `beltcheck interval`.

use std::path::PathBuf;

use methods::Level;

use super::console;
use super::flags::{self, Format, KnownModel, Printing};
use super::workspace::{self, QuestionFlags};
use crate::Inputs;
use crate::calculator::queries::{Defaults, Queries, Query};
use crate::calculator::render::Answers;
use crate::error::{Error, Result, refuse};
use crate::grid::stepped;
use crate::table::{ReadOptions, Table, typed_number};

#[derive(clap::Args)]
#[command(mut_arg("workspace", |flag| {
    flag.conflicts_with_all(["n", "x", "passed", "step", "input", "KnownModel", "Auxiliary", "ReadOptions"])
}))]
pub(super) struct Args {
    /// One or more methods, separated by commas
    #[arg(long, short, value_delimiter = ',')]
    method: Vec<String>,
    /// The confidence level: 0.9, 90% or 2sigma
    #[arg(long)]
    cl: Option<Level>,
    /// The count, or an inclusive range such as 0..20
    #[arg(long, value_parser = span, allow_hyphen_values = true)]
    n: Option<(f64, f64)>,
    /// The Gaussian measurement, or a range such as -3..3
    #[arg(long, value_parser = span, allow_hyphen_values = true)]
    x: Option<(f64, f64)>,
    /// How many of --trials passed, or a range; beside --n, it measures the efficiency
    #[arg(long, value_name = "K", value_parser = span, allow_hyphen_values = true)]
    passed: Option<(f64, f64)>,
    /// The step of a range [default: 1]
    #[arg(long, value_parser = typed_number)]
    step: Option<f64>,
    #[command(flatten)]
    model: KnownModel,
    /// A table with columns named as these flags are, or - for stdin; flags supply what it lacks
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    #[command(flatten)]
    auxiliary: Auxiliary,
    #[command(flatten)]
    source: QuestionFlags,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    printing: Printing,
    /// Decimal places, rounded outward [default: about 4; every digit in CSV and JSON]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(0..=60))]
    digits: Option<i32>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Uncertain background or efficiency")]
struct Auxiliary {
    /// The count in a sideband, in place of --b
    #[arg(long, value_name = "Y", value_parser = typed_number)]
    sideband: Option<f64>,
    /// How much more background the sideband holds
    #[arg(long, value_name = "T", value_parser = typed_number)]
    tau: Option<f64>,
    /// The Gaussian error of --b
    #[arg(long, value_name = "S", value_parser = typed_number)]
    b_sigma: Option<f64>,
    /// The signal efficiency [default: 1]
    #[arg(long, value_name = "E", value_parser = typed_number, allow_hyphen_values = true)]
    efficiency: Option<f64>,
    /// The Gaussian error of --efficiency
    #[arg(long, value_name = "S", value_parser = typed_number)]
    efficiency_sigma: Option<f64>,
}

fn span(text: &str) -> std::result::Result<(f64, f64), String> {
    if text.contains(',') {
        return Err("give one number with a decimal point, or a range such as 1..3".into());
    }
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    Ok((typed_number(first)?, typed_number(last.trim_start_matches('='))?))
}

impl Args {
    fn inputs(&self) -> Inputs {
        let Auxiliary { sideband, tau, b_sigma, efficiency, efficiency_sigma } = self.auxiliary;
        let KnownModel { b, sigma, trials, measurements } = self.model;
        let (n, x, measurements) =
            (self.n.map(|span| span.0), self.x.map(|span| span.0), measurements.map(|count| count as f64));
        Inputs {
            n,
            b,
            x,
            sigma,
            measurements,
            sideband,
            tau,
            b_sigma,
            efficiency,
            efficiency_sigma,
            passed: self.passed.map(|span| span.0),
            trials: trials.map(|count| count as f64),
        }
    }

    fn queries(&self) -> Result<Queries> {
        let defaults =
            Defaults { methods: flags::methods(&self.method)?, level: self.cl, inputs: self.inputs() };
        let (first, last) = self.n.or(self.x).or(self.passed).unwrap_or_default();
        if self.n.is_some() && self.passed.is_some_and(|(first, last)| first != last) {
            refuse!("beside --n, --passed takes one number");
        }
        let Some(path) = &self.input else {
            let Defaults { methods, level, inputs } = defaults;
            let at = |value: f64| match (inputs.n, inputs.x) {
                (None, None) => Inputs { passed: inputs.passed.and(Some(value)), ..inputs },
                (n, x) => Inputs { n: n.and(Some(value)), x: x.and(Some(value)), ..inputs },
            };
            let values = stepped(first, last, self.step.unwrap_or(1.0)).map_err(Error::Input)?;
            let rows = values.into_iter().map(|value| Query::new(methods.clone(), level, at(value)));
            return Ok(Queries { rows: rows.collect::<Result<_>>()?, ..Queries::default() });
        };
        if first != last {
            refuse!("a range cannot be combined with --input");
        }
        let table = Table::read(path, &self.reading)?;
        let flagged = defaults.inputs.values().map(|(name, value)| (name, value.is_some()));
        let flagged =
            flagged.into_iter().chain([("method", !self.method.is_empty()), ("cl", self.cl.is_some())]);
        let overruled = flagged.filter(|&(name, given)| given && table.has(name));
        let overruled = overruled.map(|(name, _)| {
            format!("--{} fills only the empty cells of the column `{name}`", name.replace('_', "-"))
        });
        table.remarks().chain(overruled).for_each(|note| console::note(format!("note: {note}")));
        Queries::of_table(&table, &defaults)
    }

    /// The flags that play no part, each with the reason.
    fn idle_flags(&self, queries: &Queries) -> Vec<(String, &'static str)> {
        let mut idle = Vec::new();
        if self.step.is_some() && self.n.or(self.x).or(self.passed).is_none_or(|(first, last)| first == last)
        {
            idle.push(("--step".into(), "there is no range"));
        }
        if self.digits.is_some() && self.printing.format() == Format::Json {
            idle.push(("--digits".into(), "JSON has every digit"));
        }
        if self.input.is_none() {
            idle.extend(self.reading.given().map(|flag| (flag.into(), "there is no --input table")));
        }
        for (index, (name, flag)) in self.inputs().values().into_iter().enumerate() {
            if flag.is_some() && queries.rows.iter().all(|query| query.inputs.values()[index].1.is_none()) {
                idle.push((format!("--{}", name.replace('_', "-")), "no row of the table has a use for it"));
            }
        }
        idle
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    if args.source.is_given() {
        return workspace::interval(
            &args.source,
            &args.method,
            args.cl.as_slice(),
            args.printing,
            args.digits,
        );
    }
    let queries = args.queries()?;
    let answers = Answers { queries: &queries, intervals: queries.answer()?, digits: args.digits };
    for (flag, reason) in args.idle_flags(&queries) {
        console::note(format!("warning: {flag} plays no part: {reason}"));
    }
    queries.warnings().iter().for_each(|warning| console::note(format!("warning: {warning}")));
    args.printing.print(
        || answers.to_json(),
        || if args.printing.format() == Format::Csv { answers.long() } else { answers.wide() },
    )
}
