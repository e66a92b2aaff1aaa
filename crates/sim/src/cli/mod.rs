//! The command line. Results go to stdout, and everything else to stderr.

mod audit;
mod batch;
mod belt;
mod check;
mod compare;
mod console;
mod flags;
mod help;
mod info;
mod interval;
mod lists;
mod monitor;
mod own_program;
mod progress;
mod saved;
mod sensitivity;
mod signals;
mod study;
mod workspace;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::error::Result;

const EXAMPLES: &str = "Examples:
  beltcheck init > study.toml
  beltcheck study.toml
  beltcheck interval --method fc --cl 0.9 --n 0..5 --b 3
  beltcheck check --workspace BkgOnly.json --patch signal.json

Exit status: 0 passed, 1 the gate failed, 2 bad input or usage, 3 anything else.";

/// Checks whether confidence intervals for a non-negative signal really cover.
#[derive(Parser)]
#[command(name = "beltcheck", bin_name = "beltcheck", version, after_help = EXAMPLES)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    study: study::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Compute intervals for an observation, a range of them or a table
    #[command(
        after_help = "Examples:\n  beltcheck interval --method fc,cls --cl 0.9 --n 0..10 --b 3\n  beltcheck interval --method fc --cl 1sigma --x -22 --sigma 4.8\n  beltcheck interval --input runs.csv --method rolke --cl 95% --format csv"
    )]
    Interval(interval::Args),
    /// Show the acceptance region at each mu, as a table or a figure
    #[command(after_help = "Example:\n  beltcheck belt --method fc --cl 0.9 --b 3 --out belt.svg")]
    Belt(belt::BeltArgs),
    /// Show the upper limits expected with no signal, and the least signal that would be found
    #[command(
        after_help = "Examples:\n  beltcheck sensitivity --method fc,cls --cl 0.9 --b 3\n  beltcheck sensitivity --method rolke --cl 95% --sideband 40 --alpha 0.2 --power 50%"
    )]
    Sensitivity(sensitivity::Args),
    /// Fit a binned model to its observed data
    #[command(after_help = "Example:\n  beltcheck fit --workspace BkgOnly.json --patch signal.json")]
    Fit(workspace::FitArgs),
    /// Test signal strengths on a binned model: p-values and CLs
    #[command(
        after_help = "Example:\n  beltcheck pvalue --workspace BkgOnly.json --patch signal.json -m asymptotic-cls --mu 1"
    )]
    Pvalue(workspace::PValueArgs),
    /// Check the coverage of a binned model's intervals, with no config
    #[command(after_help = "Example:\n  beltcheck check --workspace BkgOnly.json --patch signal.json")]
    Check(check::Args),
    /// Check the coverage of a table, a program or a simulator
    #[command(
        after_help = "Examples:\n  beltcheck audit table.csv --b 3 --cl 0.9 --against fc\n  beltcheck audit --b 3 --cl 0.9 -- python3 my_intervals.py\n  beltcheck audit --config study.toml -- python3 my_intervals.py"
    )]
    Audit(audit::Args),
    /// Say what changed between two results; exit 1 on a coverage regression
    #[command(after_help = "Example:\n  beltcheck compare results/before results/after")]
    Compare(compare::Args),
    /// Draw the report and figures again from a saved result
    #[command(after_help = "Example:\n  beltcheck report results/study/result.json --out redrawn")]
    Report(saved::ReportArgs),
    /// Join the shards of a study into its result
    #[command(after_help = "Example:\n  beltcheck merge parts --out results/study")]
    Merge(saved::MergeArgs),
    /// Write, and on request submit, the jobs that run a study on a batch farm
    #[command(
        after_help = "Example:\n  beltcheck batch slurm --config study.toml --shards 50 --option=--time=2:00:00 --submit"
    )]
    Batch(batch::Args),
    /// List the methods, their models, guarantees and references
    #[command(after_help = "Example:\n  beltcheck methods --json")]
    Methods(flags::Printing),
    /// Print an example config or workspace
    #[command(after_help = "Example:\n  beltcheck init gaussian > study.toml")]
    Init {
        /// Which one
        #[arg(default_value = crate::config::shipped::CONFIGS[0].0, value_parser = info::example_names())]
        example: String,
    },
    /// Recompute every number that Mandelkern and Schultz quote; exit 1 on an unexplained difference
    #[command(after_help = "Example:\n  beltcheck paper --format markdown")]
    Paper(flags::Printing),
    /// Print the JSON Schema of a config
    #[command(after_help = "Example:\n  beltcheck schema > beltcheck.schema.json")]
    Schema,
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(beltcheck completions bash)")]
    Completions {
        /// Which shell
        shell: clap_complete::Shell,
    },
}

/// Says whether the command's check, if it has one, passed.
fn dispatch(cli: Cli, program: Option<Vec<String>>) -> Result<bool> {
    let Some(command) = cli.command else { return study::run(cli.study) };
    match command {
        Command::Audit(args) => return audit::run(args),
        Command::Batch(args) => return batch::run(args, program),
        Command::Check(args) => return check::run(args),
        Command::Compare(args) => return compare::run(args),
        Command::Merge(args) => return saved::merge(args),
        Command::Paper(printing) => return info::paper(printing),
        Command::Interval(args) => interval::run(args),
        Command::Belt(args) => belt::belt(args),
        Command::Sensitivity(args) => sensitivity::run(args),
        Command::Fit(args) => workspace::fit(args),
        Command::Pvalue(args) => workspace::p_value(args),
        Command::Report(args) => saved::report(args),
        Command::Methods(printing) => info::methods(printing),
        Command::Init { example } => info::init(&example),
        Command::Schema => info::schema(),
        Command::Completions { shell } => info::completions(shell, Cli::command()),
    }
    .map(|()| true)
}

/// Reads `beltcheck run FILE` and `beltcheck FILE.toml` as `beltcheck --config FILE`.
fn with_config_flag(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_flag = |word: &OsString| word.len() > 1 && word.to_string_lossy().starts_with('-');
    let is_config =
        |word: &OsString| !is_flag(word) && word.to_string_lossy().to_lowercase().ends_with(".toml");
    let says_run = words.get(1).is_some_and(|word| word == "run");
    if says_run {
        words.remove(1);
    }
    let has_flag = words
        .iter()
        .map(|word| word.to_string_lossy())
        .any(|word| word.starts_with("--config") || word.starts_with("-c"));
    let place = match words.get(1) {
        _ if has_flag => None,
        Some(first) if is_flag(first) => words.iter().position(is_config),
        first => (says_run || first.is_some_and(is_config)).then_some(1),
    };
    place.into_iter().for_each(|place| words.insert(place, "--config".into()));
    words
}

/// Runs the `beltcheck` command with these arguments, the first being its own name, and gives its exit status.
///
/// `program` is how a batch job should start the command; by default, this executable.
pub fn run(arguments: impl IntoIterator<Item = OsString>, program: Option<Vec<String>>) -> u8 {
    let arguments = with_config_flag(arguments.into_iter().collect());
    let matches = help::grouped(Cli::command()).try_get_matches_from(arguments);
    let cli = match matches.and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => cli,
        Err(usage) => {
            usage.print().ok();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    match dispatch(cli, program) {
        Ok(passed) => u8::from(!passed),
        Err(error) => {
            console::error(&error);
            error.exit_status()
        }
    }
}
