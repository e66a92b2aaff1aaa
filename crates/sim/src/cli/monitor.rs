//! Watches a running study: the progress bar, signals and checkpoints.

use std::time::{Duration, Instant};

use indicatif::HumanDuration;

use super::console;
use super::flags::Delivery;
use super::progress::Progress;
use super::signals;
use crate::error::{Error, Result};
use crate::farm::saved;
use crate::files::Folder;
use crate::study::state::{Shard, State};
use crate::{Controls, Plan};

const LEAST_PAUSE: Duration = Duration::from_secs(1);
/// Saving takes at most about one part in this many of the run.
const WORK_PER_SAVE: u32 = 50;

/// Controls that a signal cancels.
pub(super) fn controls(delivery: &Delivery) -> Result<Controls> {
    let controls = delivery.controls();
    signals::cancel_on_signal(&controls.cancel)
        .map_err(|cause| Error::Failed(format!("cannot watch for signals: {cause}")))?;
    Ok(controls)
}

/// How long a long run will take, and how to split it.
fn forecast(plan: &Plan, controls: &Controls) -> Option<String> {
    const WORTH_SAYING_SECONDS: f64 = 30.0;
    const SECONDS_PER_JOB: f64 = 600.0;
    let on_one_core = plan.rough_seconds(controls)?;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = controls.threads.map_or(cores, |threads| threads.min(cores));
    let wall = Duration::try_from_secs_f64(on_one_core / threads as f64)
        .ok()
        .filter(|wall| wall.as_secs_f64() > WORTH_SAYING_SECONDS)?;
    let shards = (on_one_core / SECONDS_PER_JOB).ceil().clamp(2.0, f64::from(Shard::MAX_COUNT));
    Some(format!(
        "note: the whole study takes roughly {} on {threads} thread(s). To split it, run with --shard 1/{shards} to {shards}/{shards} and then `beltcheck merge`, or use `beltcheck batch`",
        HumanDuration(wall)
    ))
}

/// Where a shard's unfinished work is kept.
pub(super) struct Checkpoint<'a> {
    pub folder: &'a Folder,
    pub name: String,
}

/// Completes `share` of the plan. With a checkpoint, the work so far is saved as it goes and on an error.
pub(super) fn advance(
    plan: &Plan,
    state: &mut State,
    share: Shard,
    controls: &Controls,
    quiet: bool,
    checkpoint: Option<&Checkpoint>,
) -> Result<()> {
    if !quiet && share == Shard::WHOLE {
        forecast(plan, controls).into_iter().for_each(console::note);
    }
    let mut progress = Progress::new(quiet);
    let save = |state: &State| match checkpoint {
        Some(Checkpoint { folder, name }) => {
            folder.write(&[(name.clone(), saved::encode(&plan.config, share, false, state)?)])
        }
        None => Ok(()),
    };
    let mut due = Instant::now() + LEAST_PAUSE;
    let outcome = plan.advance(state, share, controls, &mut |state, done| {
        progress.show(done);
        let now = Instant::now();
        if now >= due {
            save(state)?;
            due = Instant::now() + LEAST_PAUSE.max(now.elapsed() * WORK_PER_SAVE);
        }
        Ok(())
    });
    drop(progress);
    if let (Err(Error::Interrupted), Some(checkpoint)) = (&outcome, checkpoint) {
        save(state)?;
        let path = checkpoint.folder.join(&checkpoint.name);
        return Err(Error::Failed(format!(
            "interrupted; the work so far is in {}, and --resume continues it",
            path.display()
        )));
    }
    outcome
}
