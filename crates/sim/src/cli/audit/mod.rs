//! `beltcheck audit`.

mod table;
mod verdict;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use methods::{Builtin, Level, Method};

use super::flags::{self, Delivery, KnownModel, Overrides};
use super::{monitor, study};
use crate::audit::program::{self, Program};
use crate::error::{Result, refuse};
use crate::output::RUN;
use crate::study::state::State;
use crate::table::{ReadOptions, typed_number};
use crate::{Config, Plan};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A table of n (or x), lower and upper, or - for stdin
    #[arg(required_unless_present = "config", conflicts_with = "config")]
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
#[command(next_help_heading = "Auditing a table")]
struct Checks {
    /// The confidence level: 0.9, 90% or 2sigma
    #[arg(long)]
    cl: Option<Level>,
    #[command(flatten)]
    model: KnownModel,
    /// The largest mu [default: as far as the table can vouch for]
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
    #[arg(long, value_name = "FILE")]
    repair: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Auditing a program")]
struct ProgramArgs {
    /// The study to run the program in
    #[arg(long, short, value_name = "FILE", requires = "program", conflicts_with_all = ["cl", "b", "sigma", "measurements", "mu_max", "against", "strict", "repair"])]
    config: Option<PathBuf>,
    /// The time limit for one batch
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// The most observations sent at once
    #[arg(long, value_name = "N", default_value_t = 5000, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    batch: u32,
    /// Declare that the program's ends never fall, so that toys may share verdicts; this is spot-checked
    #[arg(long, requires = "program")]
    monotone: bool,
    /// The program and its arguments, started without a shell
    #[arg(last = true, requires = "config")]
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

pub(super) fn run(args: Args) -> Result<bool> {
    match (&args.table, &args.for_program.config) {
        (Some(path), _) => table::run(path, &args),
        (_, Some(config)) => audit_program(config, &args),
        _ => refuse!("give a table, or --config and a program"),
    }
}

fn audit_program(config: &Path, args: &Args) -> Result<bool> {
    let (ProgramArgs { timeout, batch, program: command, .. }, delivery) =
        (&args.for_program, &args.delivery);
    program::check_exists(Path::new(&command[0]))?;
    let (config, controls) = (args.overrides.apply(Config::load(config)?), monitor::controls(delivery)?);
    let name = args.name.clone().unwrap_or_else(|| "program".into());
    let program = Program {
        name,
        command: command.clone(),
        timeout: *timeout,
        batch: *batch as usize,
        monotone: args.for_program.monotone,
        controls: controls.clone(),
    };
    let plan = Plan::new(config, vec![Arc::new(program)])?;
    // Its own default folder keeps an audit from replacing the plain study's result.
    let mut beside = flags::default_folder(&plan.config).into_os_string();
    beside.push("-audit");
    let delivery = &Delivery { out: delivery.out.clone().or(Some(beside.into())), ..delivery.clone() };
    let folder = study::claim(&plan, delivery, RUN)?;
    study::deliver(&study::complete(&plan, State::default(), &controls, delivery)?, &folder, delivery)
}
