//! `beltcheck --config FILE`, and the delivery of a result that other commands share.

use std::path::PathBuf;

use super::console;
use super::flags::{Delivery, Overrides};
use super::monitor;
use super::progress::Progress;
use crate::error::{Result, refuse};
use crate::farm::resumable::Resumable;
use crate::files::{self, Folder};
use crate::output::junit;
use crate::study::state::{Shard, State};
use crate::{Config, Controls, Plan, StudyResult};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The study to run, also as `beltcheck FILE.toml` or `beltcheck run FILE`; `beltcheck init` prints one
    #[arg(long, short, value_name = "FILE", required = true)]
    config: Option<PathBuf>,
    #[command(flatten)]
    running: Running,
}

/// How a study is run, wherever its config comes from.
#[derive(clap::Args)]
pub(super) struct Running {
    #[command(flatten)]
    pub overrides: Overrides,
    #[command(flatten)]
    pub delivery: Delivery,
    #[command(flatten)]
    part: Part,
}

/// Which part of a study's work is to be done.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct Part {
    /// Do only part I of N, counted from 1, for `beltcheck merge` to join
    #[arg(long, value_name = "I/N", value_parser = share, conflicts_with_all = ["junit", "json"])]
    shard: Option<Shard>,
    /// Continue from the checkpoint in the output folder, if there is one
    #[arg(long)]
    resume: bool,
}

impl Part {
    pub fn is_given(self) -> bool {
        self.shard.is_some() || self.resume
    }
}

impl Running {
    /// `prepare` gets the output folder first.
    pub fn carry_out(&self, plan: &Plan, prepare: impl FnOnce(&Folder) -> Result<()>) -> Result<bool> {
        carry_out(plan, &self.delivery, self.part, &monitor::controls(&self.delivery)?, prepare)
    }
}

fn share(text: &str) -> std::result::Result<Shard, String> {
    let parsed = text
        .split_once('/')
        .and_then(|(index, count)| Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? }));
    parsed
        .filter(|share| share.is_valid())
        .ok_or_else(|| format!("write I/N with I from 1 to N, and N at most {}", Shard::MAX_COUNT))
}

pub(super) fn run(args: Args) -> Result<bool> {
    let Some(path) = &args.config else { refuse!("give --config FILE") };
    let plan = Plan::new(args.running.overrides.apply(Config::load(path)?), Vec::new())?;
    args.running.carry_out(&plan, |_| Ok(()))
}

/// Runs the plan, or a shard of it, with checkpoints. `prepare` gets the output folder first.
pub(super) fn carry_out(
    plan: &Plan,
    delivery: &Delivery,
    part: Part,
    controls: &Controls,
    prepare: impl FnOnce(&Folder) -> Result<()>,
) -> Result<bool> {
    console::notes_on(&plan.config);
    delivery.check_junit()?;
    let run = Resumable::claim(plan, &delivery.folder(&plan.config), part.shard)?;
    if part.resume && run.is_finished()? {
        return Ok(true);
    }
    if !part.resume
        && let Some(aside) = run.set_checkpoint_aside()?
    {
        console::note(format!(
            "note: starting afresh without --resume; the unfinished run's checkpoint is now {}",
            aside.display()
        ));
    }
    let mut state = run.resumed()?;
    prepare(&run.folder)?;
    if !delivery.quiet && part.shard.is_none() {
        monitor::forecast(plan, controls).into_iter().for_each(console::note);
    }
    monitor::advance(&run, &mut state, controls, delivery.quiet)?;
    let passed = if part.shard.is_some() {
        let path = run.write_shard(&state)?;
        if !delivery.quiet {
            console::note(format!("wrote {}", path.display()));
        }
        true
    } else {
        deliver(&plan.conclude(state)?, &run.folder, delivery)?
    };
    run.discard_checkpoint();
    Ok(passed)
}

/// Checks every output path, and holds the folder.
pub(super) fn claim(plan: &Plan, delivery: &Delivery, role: &str) -> Result<Folder> {
    console::notes_on(&plan.config);
    delivery.check_junit()?;
    Folder::claim(&delivery.folder(&plan.config), role)
}

/// Finishes a study from `state`, with a progress bar but no checkpoint.
pub(super) fn complete(
    plan: &Plan,
    state: State,
    controls: &Controls,
    delivery: &Delivery,
) -> Result<StudyResult> {
    let mut progress = Progress::new(delivery.quiet);
    plan.complete(state, controls, &mut |_, done| {
        progress.show(done);
        Ok(())
    })
}

/// Writes the folder, if there is one, and the JUnit file, if it was asked for.
pub(super) fn write(result: &StudyResult, folder: Option<&Folder>, delivery: &Delivery) -> Result<()> {
    folder.map_or(Ok(()), |folder| delivery.controls().install(|| result.write_to(folder, true)))?;
    delivery.junit.as_ref().map_or(Ok(()), |path| files::write(path, &junit::render(result)?))
}

pub(super) fn announce(folder: &Folder, delivery: &Delivery) {
    if !delivery.quiet {
        console::note(format!("report: {}", folder.join("report.html").display()));
    }
}

/// Writes and prints a result, and says whether it passed.
pub(super) fn deliver(result: &StudyResult, folder: &Folder, delivery: &Delivery) -> Result<bool> {
    write(result, Some(folder), delivery)?;
    result.warnings.iter().for_each(|warning| console::note(format!("warning: {warning}")));
    if delivery.json {
        console::print(&result.to_json()?)?;
    } else if !delivery.quiet {
        console::print(&result.to_text())?;
    }
    if delivery.json || delivery.quiet {
        result.failure_lines().iter().for_each(console::note);
    }
    announce(folder, delivery);
    Ok(result.passed)
}
