//! `beltcheck audit`.

mod program;
mod table;
mod verdict;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use methods::{Builtin, Level, Method};

use super::console;
use super::flags::{self, Delivery, KnownModel, Overrides};
use crate::error::Result;
use crate::table::{ReadOptions, typed_number};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A table of n (or x), lower and upper, or - for stdin
    #[arg(required_unless_present_any = ["config", "program"], conflicts_with_all = ["config", "program"])]
    table: Option<PathBuf>,
    /// The name that the table or program goes by in results
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    delivery: Delivery,
    #[command(flatten)]
    checks: Checks,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    for_program: ProgramArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "What to check")]
struct Checks {
    /// The confidence level: 0.9, 90% or 2sigma
    #[arg(long)]
    cl: Option<Level>,
    #[command(flatten)]
    model: KnownModel,
    /// The largest mu [default: as far as a table can vouch for; a few standard deviations for a program]
    #[arg(long, value_name = "M", value_parser = typed_number)]
    mu_max: Option<f64>,
    /// List the rows that differ from this method
    #[arg(long, value_name = "METHOD", value_parser = flags::method)]
    against: Option<&'static Builtin>,
    /// Fail if any row differs from that method
    #[arg(long, requires = "against")]
    must_match: bool,
    /// Fail on a shortfall that is only rounding, and on an incomplete audit
    #[arg(long)]
    strict: bool,
    /// Write the table, widened just enough to cover, as CSV
    #[arg(long, value_name = "FILE", conflicts_with = "program")]
    repair: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Auditing a program")]
struct ProgramArgs {
    /// The study to run the program in, in place of --cl and --b
    #[arg(long, short, value_name = "FILE", requires = "program", conflicts_with_all = ["cl", "b", "sigma", "trials", "measurements", "mu_max"])]
    config: Option<PathBuf>,
    /// The time limit for one batch [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The most rows sent at once [default: 5000; for a custom or a binned model, the clock decides]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    batch: Option<u32>,
    /// Declare that the program's ends never fall, so that toys may share verdicts; this is spot-checked
    #[arg(long, requires = "program")]
    monotone: bool,
    /// The program and its arguments, started without a shell
    #[arg(last = true)]
    program: Vec<OsString>,
}

impl Checks {
    fn against_name(&self) -> Option<String> {
        self.against.map(|method| method.name().into())
    }
}

fn seconds(text: &str) -> std::result::Result<Duration, String> {
    Duration::try_from_secs_f64(typed_number(text)?)
        .ok()
        .filter(|limit| !limit.is_zero())
        .ok_or_else(|| "give a positive number of seconds".into())
}

impl Args {
    /// The flags that were given and play no part, each with the reason.
    fn idle_flags(&self) -> Vec<(&'static str, &'static str)> {
        let (is_table, ProgramArgs { timeout, batch, .. }) = (self.table.is_some(), &self.for_program);
        let draws_no_toys = is_table && self.delivery.out.is_none() && self.delivery.junit.is_none();
        let candidates = [
            (is_table && timeout.is_some(), "--timeout", "it is for programs"),
            (is_table && batch.is_some(), "--batch", "it is for programs"),
            (
                draws_no_toys && self.overrides.any(),
                "--toys, --seed or --sampler",
                "a table gets toys only with --out",
            ),
            (!is_table && self.checks.strict, "--strict", "a program is never excused for rounding"),
        ];
        let for_tables = self.reading.given().map(|flag| (!is_table, flag, "a program's reply is plain CSV"));
        candidates
            .into_iter()
            .chain(for_tables)
            .filter_map(|(idle, flag, reason)| idle.then_some((flag, reason)))
            .collect()
    }
}

pub(super) fn run(args: Args) -> Result<bool> {
    for (flag, reason) in args.idle_flags() {
        console::note(format!("warning: {flag} plays no part here: {reason}"));
    }
    match &args.table {
        Some(path) => table::run(path, &args),
        None => program::run(&args),
    }
}
