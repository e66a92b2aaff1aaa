//! Watches a running study: the progress bar, signals and checkpoints.

use std::time::{Duration, Instant};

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
