//! Watches a running study: the progress bar, signals and checkpoints.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::flags::Delivery;
use crate::error::{Error, Result};
use crate::farm::saved;
use crate::files::Folder;
use crate::study::state::{Share, State};
use crate::{Controls, Plan};

const TICKS: f64 = 10_000.0;
const LEAST_PAUSE: Duration = Duration::from_secs(1);
/// Saving takes at most about one part in this many of the run.
const WORK_PER_SAVE: u32 = 50;

/// Controls that a first Ctrl-C or SIGTERM cancels. A second one ends the process at once.
pub(super) fn controls(delivery: &Delivery) -> Result<Controls> {
    let controls = delivery.controls();
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(signal, 3, controls.cancel.clone())
            .and_then(|_| signal_hook::flag::register(signal, controls.cancel.clone()))
            .map_err(|cause| Error::Failed(format!("cannot watch for signals: {cause}")))?;
    }
    Ok(controls)
}

/// Where a share's unfinished work is kept.
pub(super) struct Checkpoint<'a> {
    pub folder: &'a Folder,
    pub name: String,
}

/// Completes `share` of the plan. With a checkpoint, the work so far is saved as it goes and on an error.
pub(super) fn advance(
    plan: &Plan,
    state: &mut State,
    share: Share,
    controls: &Controls,
    quiet: bool,
    checkpoint: Option<&Checkpoint>,
) -> Result<()> {
    // indicatif draws only on a terminal.
    let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(TICKS as u64) };
    bar.set_style(
        ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed} gone, {eta} left")
            .expect("the template is fixed"),
    );
    let save = |state: &State| match checkpoint {
        Some(Checkpoint { folder, name }) => {
            folder.write(&[(name.clone(), saved::encode(&plan.config, share, false, state)?)])
        }
        None => Ok(()),
    };
    let mut due = Instant::now() + LEAST_PAUSE;
    let outcome = plan.advance(state, share, controls, &mut |state, done| {
        bar.set_position((done * TICKS) as u64);
        let now = Instant::now();
        if now >= due {
            save(state)?;
            due = Instant::now() + LEAST_PAUSE.max(now.elapsed() * WORK_PER_SAVE);
        }
        Ok(())
    });
    bar.finish_and_clear();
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
