//! `beltcheck audit`.

mod cases;
mod program;
mod table;
mod verdict;

use std::path::PathBuf;

use methods::{Builtin, Level, Method};

use super::console;
use super::flags::{self, Delivery, KnownModel, Overrides};
use super::own_program::ProgramFlags;
use super::study::Part;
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
    part: Part,
    #[command(flatten)]
    checks: Checks,
    #[command(flatten)]
    reading: ReadOptions,
    /// The study to run the program in, in place of --cl and --b
    #[arg(help_heading = "Auditing a program")]
    #[arg(long, short, value_name = "FILE", requires = "program", conflicts_with_all = ["cl", "b", "sigma", "trials", "measurements", "mu_max"])]
    config: Option<PathBuf>,
    #[command(flatten)]
    for_program: ProgramFlags,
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

impl Checks {
    fn against_name(&self) -> Option<String> {
        self.against.map(|method| method.name().into())
    }
}

impl Args {
    /// The flags that were given and play no part, each with the reason.
    fn idle_flags(&self) -> Vec<(&'static str, &'static str)> {
        let (is_table, ProgramFlags { timeout, batch, .. }) = (self.table.is_some(), &self.for_program);
        let draws_no_toys = is_table && self.delivery.out.is_none() && self.delivery.junit.is_none();
        let candidates = [
            (is_table && timeout.is_some(), "--timeout", "it is for programs"),
            (is_table && batch.is_some(), "--batch", "it is for programs"),
            (is_table && self.part.is_given(), "--shard or --resume", "a table is audited whole"),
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
