//! `beltcheck interval`.

use std::path::PathBuf;

use methods::Level;

use super::console;
use super::flags::{self, Format, KnownModel, Printing};
use super::workspace::{self, QuestionFlags};
use crate::Inputs;
use crate::calculator::answers::Answers;
use crate::calculator::overview::Overview;
use crate::calculator::queries::Queries;
use crate::calculator::render;
use crate::calculator::request::Request;
use crate::error::{Error, Result, refuse};
use crate::grid::stepped;
use crate::table::{ReadOptions, Table, Wanted, typed_number};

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
    reading: ReadOptions,
    #[command(flatten)]
    source: QuestionFlags,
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
    fn defaults(&self) -> Request {
        let Auxiliary { sideband, tau, b_sigma, efficiency, efficiency_sigma } = self.auxiliary;
        let KnownModel { b, sigma, trials, measurements } = self.model;
        let (n, x, measurements) =
            (self.n.map(|span| span.0), self.x.map(|span| span.0), measurements.map(|count| count as f64));
        let inputs = Inputs {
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
        };
        Request { level: self.cl, inputs, exposure: None }
    }

    fn queries(&self) -> Result<Queries> {
        let (defaults, (first, last)) =
            (self.defaults(), self.n.or(self.x).or(self.passed).unwrap_or_default());
        if self.n.is_some() && self.passed.is_some_and(|(first, last)| first != last) {
            refuse!("beside --n, --passed takes one number");
        }
        let methods = flags::methods(&self.method)?;
        let Some(path) = &self.input else {
            let inputs = defaults.inputs;
            let at = |value: f64| match (inputs.n, inputs.x) {
                (None, None) => Inputs { passed: inputs.passed.and(Some(value)), ..inputs },
                (n, x) => Inputs { n: n.and(Some(value)), x: x.and(Some(value)), ..inputs },
            };
            let values = stepped(first, last, self.step.unwrap_or(1.0)).map_err(Error::Input)?;
            let flags = values.into_iter().map(|value| Request { inputs: at(value), ..defaults }).collect();
            return Ok(Queries { methods, flags, table: None });
        };
        if first != last {
            refuse!("a range cannot be combined with --input");
        }
        let supplied: Vec<_> = defaults.given().chain((!methods.is_empty()).then_some("method")).collect();
        let table = Table::read(path, &self.reading, Wanted { intervals: false, supplied: &supplied })?;
        table.remarks.iter().for_each(|note| console::note(format!("note: {note}")));
        for name in supplied.iter().filter(|name| table.has(name)) {
            let flag = name.replace('_', "-");
            console::note(format!("note: --{flag} fills only the empty cells of the column `{name}`"));
        }
        Ok(Queries { methods, flags: vec![defaults], table: Some(table) })
    }

    /// The flags that play no part, each with the reason.
    fn idle_flags(&self, overview: &Overview) -> Vec<(String, &'static str)> {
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
        let used: Vec<_> = overview.given().into_iter().map(Overview::name).collect();
        for name in self.defaults().given().filter(|name| !used.contains(name)) {
            idle.push((format!("--{}", name.replace('_', "-")), "no row of the table has a use for it"));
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
    let overview = Overview::of(&queries)?;
    for (flag, reason) in args.idle_flags(&overview) {
        console::note(format!("warning: {flag} plays no part: {reason}"));
    }
    let mut answers = Answers::to(&queries)?;
    answers.warnings.iter().for_each(|warning| console::note(format!("warning: {warning}")));
    console::print_in_pieces(|emit| match args.printing.style() {
        Some(style) => render::table(&mut answers, &overview, style, args.digits, emit),
        None => render::json(&mut answers, emit),
    })
}
