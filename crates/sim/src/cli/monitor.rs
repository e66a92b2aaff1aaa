//! Watches a running study: the progress bar, signals and the time that it will take.

use std::time::Duration;

use indicatif::HumanDuration;

use super::flags::Delivery;
use super::progress::Progress;
use super::signals;
use crate::error::{Error, Result};
use crate::farm::resumable::Resumable;
use crate::study::state::{Shard, State};
use crate::{Controls, Plan};

/// Controls that a signal cancels.
pub(super) fn controls(delivery: &Delivery) -> Result<Controls> {
    let controls = delivery.controls();
    signals::cancel_on_signal(&controls.cancel)
        .map_err(|cause| Error::Failed(format!("cannot watch for signals: {cause}")))?;
    Ok(controls)
}

/// How long a long run will take, and how to split it.
pub(super) fn forecast(plan: &Plan, controls: &Controls) -> Option<String> {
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

/// Completes the work of `run`, with a progress bar.
pub(super) fn advance(run: &Resumable, state: &mut State, controls: &Controls, quiet: bool) -> Result<()> {
    let mut progress = Progress::new(quiet);
    run.advance(state, controls, &mut |done| progress.show(done)).map_err(|error| match error {
        Error::Interrupted => Error::Failed(format!(
            "interrupted; the work so far is in {}, and --resume continues it",
            run.checkpoint().display()
        )),
        other => other,
    })
}
