//! `beltcheck fit` and `beltcheck pvalue`, and what `interval` and `sensitivity` do with `--workspace`.

pub(super) mod belt;
mod toys;

use std::path::PathBuf;

use binned::{Analysis, Budget, Method, Workspace};
use methods::Level;
use serde::Serialize;

pub(super) use self::toys::ToyFlags;
use super::console;
use super::flags::{Format, Printing};
use crate::calculator::workspace::tables::{Style, Tabulated, table};
use crate::calculator::workspace::toys::Toys;
use crate::calculator::workspace::{Answers, Signals, find_methods, questions, with_formulas};
use crate::error::{Result, refuse};
use crate::table::typed_number;

/// The files of a binned model.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Binned model")]
pub(super) struct WorkspaceFlags {
    /// A pyhf JSON workspace or a Combine counting datacard, gzipped or not
    #[arg(long, value_name = "FILE")]
    pub workspace: Option<PathBuf>,
    /// A JSON patch or a patchset to apply to it; repeat the flag for several
    #[arg(long, value_name = "FILE", requires = "workspace")]
    pub patch: Vec<PathBuf>,
    /// Which patches of the patchset, separated by commas, or `all`
    #[arg(long, value_name = "NAME", value_delimiter = ',', requires = "patch")]
    pub patch_name: Vec<String>,
    /// Which of the workspace's measurements [default: the first]
    #[arg(long, value_name = "NAME", requires = "workspace")]
    pub measurement: Option<String>,
}

impl WorkspaceFlags {
    /// Whether any of the flags is given. clap waives `requires` when the flags of another model are there.
    pub fn is_given(&self) -> bool {
        self.workspace.is_some()
            || self.measurement.is_some()
            || !self.patch.is_empty()
            || !self.patch_name.is_empty()
    }

    pub fn load(&self) -> Result<Signals> {
        let Some(path) = &self.workspace else { refuse!("give the model with --workspace FILE") };
        Signals::new(Workspace::read(path, &self.patch)?, &self.patch_name, self.measurement.clone())
    }
}

/// The files of a binned model, and how its methods are to answer.
#[derive(clap::Args)]
pub(super) struct QuestionFlags {
    #[command(flatten)]
    files: WorkspaceFlags,
    #[command(flatten)]
    toys: ToyFlags,
    /// Draw toys until the error is about this share of the result [default: 1%; 3% for a p-value]
    #[arg(long, value_name = "P", value_parser = toys::precision, conflicts_with = "toys", requires = "workspace")]
    precision: Option<Budget>,
    /// Add the result of the nearest asymptotic formula
    #[arg(long, requires = "workspace")]
    asymptotic: bool,
}

impl QuestionFlags {
    pub fn is_given(&self) -> bool {
        self.files.is_given() || self.toys.is_given() || self.precision.is_some() || self.asymptotic
    }

    /// Asks `question` of every method at every setting, for each patch.
    fn ask<S: Copy + Sync, A: Tabulated + Send>(
        &self,
        methods: &[String],
        settings: &[S],
        question: fn(&mut Analysis, &'static Method, S, &Toys) -> Result<A>,
    ) -> Result<Answers<A>> {
        if !self.files.is_given() {
            refuse!("the flags for toys need a binned model; give it with --workspace FILE");
        }
        let named = find_methods(methods)?;
        let methods = if self.asymptotic { with_formulas(&named) } else { named.clone() };
        if self.asymptotic && methods.len() == named.len() {
            console::note("warning: --asymptotic plays no part: there is no formula to add");
        }
        let signals = self.files.load()?;
        self.toys.run(&methods, self.precision, |toys| {
            signals.ask(|analysis| questions::each(analysis, &methods, settings, toys, question))
        })
    }
}

#[derive(clap::Args)]
#[command(mut_arg("workspace", |flag| flag.required(true)))]
pub(super) struct FitArgs {
    /// Hold the signal strength at this value [default: fit it]
    #[arg(long, value_parser = typed_number, allow_hyphen_values = true)]
    mu: Option<f64>,
    #[command(flatten)]
    source: WorkspaceFlags,
    #[command(flatten)]
    printing: Printing,
}

#[derive(clap::Args)]
#[command(mut_arg("workspace", |flag| flag.required(true)))]
pub(super) struct PValueArgs {
    /// One or more methods, separated by commas, or `all`
    #[arg(long, short, value_delimiter = ',')]
    method: Vec<String>,
    /// The signal strengths to test, separated by commas
    #[arg(long, required = true, value_delimiter = ',', value_parser = typed_number, allow_hyphen_values = true)]
    mu: Vec<f64>,
    #[command(flatten)]
    source: QuestionFlags,
    #[command(flatten)]
    printing: Printing,
}

fn warn<A>(answers: &Answers<A>) {
    answers.warnings().iter().for_each(|warning| console::note(format!("warning: {warning}")));
}

fn print<A: Tabulated>(
    answers: &Answers<A>,
    json: impl Serialize,
    printing: Printing,
    digits: Option<i32>,
) -> Result<()> {
    warn(answers);
    let style = Style { for_programs: printing.format() == Format::Csv, digits };
    printing.print(|| json, || table(&answers.rows, style))
}

fn print_list<A: Tabulated + Serialize>(
    answers: Answers<A>,
    printing: Printing,
    digits: Option<i32>,
) -> Result<()> {
    print(&answers, &answers.rows, printing, digits)?;
    answers.outcome
}

pub(super) fn fit(args: FitArgs) -> Result<()> {
    args.mu.map_or(Ok(()), questions::check_mu)?;
    let signals = args.source.load()?;
    let answers = signals.ask(|analysis| Ok(vec![questions::fit(analysis, args.mu)?]))?;
    if signals.patch_names().len() > 1 || args.source.patch_name == ["all"] {
        return print_list(answers, args.printing, None);
    }
    print(&answers, answers.rows.first(), args.printing, None)
}

pub(super) fn p_value(args: PValueArgs) -> Result<()> {
    args.mu.iter().copied().try_for_each(questions::check_mu)?;
    let answers = args.source.ask(&args.method, &args.mu, questions::p_value)?;
    print_list(answers, args.printing, None)
}

pub(super) fn interval(
    source: &QuestionFlags,
    methods: &[String],
    levels: &[Level],
    printing: Printing,
    digits: Option<i32>,
) -> Result<()> {
    if levels.is_empty() {
        refuse!("give the confidence level, as in --cl 0.95");
    }
    if digits.is_some() && printing.format() == Format::Json {
        console::note("warning: --digits plays no part: JSON has every digit");
    }
    let answers = source.ask(methods, levels, questions::interval)?;
    print_list(answers, printing, digits)
}

pub(super) fn sensitivity(
    source: &QuestionFlags,
    methods: &[String],
    levels: &[Level],
    printing: Printing,
) -> Result<()> {
    let answers = source.ask(methods, levels, questions::expected_limits)?;
    print_list(answers, printing, None)
}
