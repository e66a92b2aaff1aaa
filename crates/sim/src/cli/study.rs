//! `beltcheck --config FILE`, and the delivery of a result that other commands share.

use std::path::PathBuf;

use super::console;
use super::flags::{Delivery, Overrides};
use super::monitor::{self, Checkpoint};
use crate::error::{Error, Result, refuse};
use crate::farm::revision::Maker;
use crate::farm::saved::{self, Saved};
use crate::files::{self, Folder};
use crate::output::junit;
use crate::save::RUN;
use crate::study::state::{Shard, State};
use crate::{Config, Controls, Plan, StudyResult};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The study to run; `beltcheck init` prints one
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
    /// Do only part I of N, counted from 1, for `beltcheck merge` to join
    #[arg(long, value_name = "I/N", value_parser = share, conflicts_with_all = ["junit", "json"])]
    shard: Option<Shard>,
    /// Continue from the checkpoint in the output folder, if there is one
    #[arg(long)]
    resume: bool,
}

fn share(text: &str) -> std::result::Result<Shard, String> {
    let parsed = text
        .split_once('/')
        .and_then(|(index, count)| Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? }));
    parsed
        .filter(|share| share.is_valid())
        .ok_or_else(|| format!("write I/N with I from 1 to N, and N at most {}", Shard::MAX_COUNT))
}

/// The work to start from. Without `resume`, a checkpoint is set aside so that it is not lost.
fn starting_state(plan: &Plan, share: Shard, checkpoint: &Checkpoint, resume: bool) -> Result<State> {
    let path = checkpoint.folder.join(&checkpoint.name);
    if !path.exists() {
        return Ok(State::default());
    }
    if !resume {
        let aside = path.with_extension("previous.json");
        std::fs::rename(&path, &aside).map_err(|cause| Error::writing(&aside, cause))?;
        console::note(format!(
            "note: starting afresh without --resume; the unfinished run's checkpoint is now {}",
            aside.display()
        ));
        return Ok(State::default());
    }
    let saved = Saved::load(&path, "checkpoint")?;
    let other_shard =
        (saved.share.index != share.index).then(|| format!("it is of shard {}", saved.share.index));
    match saved.difference(&plan.config, Maker::THIS, share.count).or(other_shard) {
        Some(difference) => refuse!(
            "the checkpoint {} is from another run: {difference}. Leave out --resume to start afresh",
            path.display()
        ),
        None => Ok(saved.state),
    }
}

pub(super) fn run(args: Args) -> Result<bool> {
    let Some(path) = &args.config else { refuse!("give --config FILE") };
    let plan = Plan::new(args.running.overrides.apply(Config::load(path)?), Vec::new())?;
    carry_out(&plan, &args.running, |_| Ok(()))
}

/// Runs the plan, or a shard of it, with checkpoints. `prepare` gets the output folder first.
pub(super) fn carry_out(
    plan: &Plan,
    args: &Running,
    prepare: impl FnOnce(&Folder) -> Result<()>,
) -> Result<bool> {
    let (delivery, share) = (&args.delivery, args.shard.unwrap_or(Shard::WHOLE));
    let shard_name = args.shard.map(saved::shard_name);
    let folder = claim(plan, delivery, shard_name.as_deref().unwrap_or(RUN))?;
    let name =
        shard_name.as_ref().map_or("checkpoint.json".into(), |shard| format!("checkpoint-{shard}.json"));
    let checkpoint = Checkpoint { folder: &folder, name };
    let is_own = |shard: Saved| {
        shard.complete
            && shard.share == share
            && shard.difference(&plan.config, Maker::THIS, share.count).is_none()
    };
    let shard_file = shard_name.map(|name| name + ".json");
    if args.resume
        && shard_file.as_ref().is_some_and(|name| Saved::load(&folder.join(name), "shard").is_ok_and(is_own))
    {
        return Ok(true);
    }

    let mut state = starting_state(plan, share, &checkpoint, args.resume)?;
    prepare(&folder)?;
    monitor::advance(
        plan,
        &mut state,
        share,
        &monitor::controls(delivery)?,
        delivery.quiet,
        Some(&checkpoint),
    )?;
    let passed = match shard_file {
        None => deliver(&plan.conclude(state)?, &folder, delivery)?,
        Some(name) => {
            folder.write(&[(name.clone(), saved::encode(&plan.config, share, true, &state)?)])?;
            if !delivery.quiet {
                console::note(format!("wrote {}", folder.join(&name).display()));
            }
            true
        }
    };
    // A run shorter than the first pause has none.
    std::fs::remove_file(folder.join(&checkpoint.name)).ok();
    Ok(passed)
}

/// Checks every output path, and holds the folder.
pub(super) fn claim(plan: &Plan, delivery: &Delivery, role: &str) -> Result<Folder> {
    delivery.check_junit()?;
    Folder::claim(&delivery.folder(&plan.config), role)
}

/// Finishes a study from `state`, with a progress bar but no checkpoint.
pub(super) fn complete(
    plan: &Plan,
    mut state: State,
    controls: &Controls,
    delivery: &Delivery,
) -> Result<StudyResult> {
    monitor::advance(plan, &mut state, Shard::WHOLE, controls, delivery.quiet, None)?;
    plan.conclude(state)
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
