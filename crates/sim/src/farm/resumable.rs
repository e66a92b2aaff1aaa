//! A run, or a shard of one, that keeps a checkpoint in its folder.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::revision::Maker;
use super::saved::{self, Saved};
use crate::error::{Error, Result, refuse};
use crate::files::Folder;
use crate::save::RUN;
use crate::study::state::{Shard, State};
use crate::{Controls, Plan, StudyResult};

const LEAST_PAUSE: Duration = Duration::from_secs(1);
/// Saving takes at most about one part in this many of the run.
const WORK_PER_SAVE: u32 = 50;

pub(crate) struct Resumable<'a> {
    plan: &'a Plan,
    pub folder: Folder,
    /// `None` for a whole run, which ends in a result.
    shard: Option<Shard>,
}

impl<'a> Resumable<'a> {
    /// Holds the folder.
    pub fn claim(plan: &'a Plan, folder: &Path, shard: Option<Shard>) -> Result<Self> {
        let role = shard.map_or(RUN.into(), saved::shard_name);
        Ok(Self { plan, folder: Folder::claim(folder, &role)?, shard })
    }

    fn share(&self) -> Shard {
        self.shard.unwrap_or(Shard::WHOLE)
    }

    fn checkpoint_name(&self) -> String {
        self.shard
            .map_or("checkpoint.json".into(), |shard| format!("checkpoint-{}.json", saved::shard_name(shard)))
    }

    pub fn checkpoint(&self) -> PathBuf {
        self.folder.join(&self.checkpoint_name())
    }

    fn shard_file(&self) -> String {
        saved::shard_name(self.share()) + ".json"
    }

    fn difference(&self, saved: &Saved) -> Option<String> {
        let other_shard = (saved.share.index != self.share().index)
            .then(|| format!("it is of shard {}", saved.share.index));
        saved
            .difference(&self.plan.config, self.plan.own_code.as_ref(), Maker::THIS, self.share().count)
            .or(other_shard)
    }

    /// Whether this is a shard that an earlier run has finished.
    pub fn is_finished(&self) -> Result<bool> {
        let path = self.folder.join(&self.shard_file());
        let Some(shard) = self.shard.and_then(|_| Saved::load(&path, "shard").ok()) else { return Ok(false) };
        match self.difference(&shard) {
            // For the tallied models, scripts rely on such a shard being done again.
            Some(difference) if self.plan.config.takes_toy_code() => refuse!(
                "the shard {} is from another run: {difference}. Leave out --resume to replace it",
                path.display()
            ),
            difference => Ok(shard.complete && difference.is_none()),
        }
    }

    /// The work in the checkpoint, if there is one.
    pub fn resumed(&self) -> Result<State> {
        let path = self.checkpoint();
        if !path.exists() {
            return Ok(State::default());
        }
        let saved = Saved::load(&path, "checkpoint")?;
        match self.difference(&saved) {
            Some(difference) => refuse!(
                "the checkpoint {} is from another run: {difference}. Leave out --resume to start afresh",
                path.display()
            ),
            None => Ok(saved.state),
        }
    }

    /// Keeps a fresh start from replacing a checkpoint, and says where that now is.
    pub fn set_checkpoint_aside(&self) -> Result<Option<PathBuf>> {
        let path = self.checkpoint();
        if !path.exists() {
            return Ok(None);
        }
        let aside = path.with_extension("previous.json");
        std::fs::rename(&path, &aside).map_err(|cause| Error::writing(&aside, cause))?;
        Ok(Some(aside))
    }

    fn save(&self, name: String, complete: bool, state: &State) -> Result<()> {
        self.folder.write(&[(name, saved::encode(&self.plan.config, self.share(), complete, state)?)])
    }

    /// Completes the work, and saves it as it goes and when it is interrupted. `show` gets the share that is done.
    pub fn advance(
        &self,
        state: &mut State,
        controls: &Controls,
        show: &mut (dyn FnMut(f64) + Send),
    ) -> Result<()> {
        let mut due = Instant::now() + LEAST_PAUSE;
        let outcome = self.plan.advance(state, self.share(), controls, &mut |state, done| {
            show(done);
            let now = Instant::now();
            if now >= due {
                self.save(self.checkpoint_name(), false, state)?;
                due = Instant::now() + LEAST_PAUSE.max(now.elapsed() * WORK_PER_SAVE);
            }
            Ok(())
        });
        if let Err(Error::Interrupted) = outcome {
            self.save(self.checkpoint_name(), false, state)?;
        }
        outcome
    }

    fn completed(&self, resume: bool, controls: &Controls) -> Result<State> {
        if !resume {
            self.set_checkpoint_aside()?;
        }
        let mut state = self.resumed()?;
        self.advance(&mut state, controls, &mut |_| ())?;
        Ok(state)
    }

    /// Writes a shard's finished work, and says where.
    pub fn write_shard(&self, state: &State) -> Result<PathBuf> {
        self.save(self.shard_file(), true, state)?;
        Ok(self.folder.join(&self.shard_file()))
    }

    /// For when the shard or the result is safely written.
    pub fn discard_checkpoint(self) {
        // A run shorter than the first pause has none.
        std::fs::remove_file(self.checkpoint()).ok();
    }
}

impl Plan {
    /// Runs the study with checkpoints in `folder`, and writes its result there. `resume` continues from them.
    pub fn run_in(&self, folder: &Path, resume: bool, controls: &Controls) -> Result<StudyResult> {
        let run = Resumable::claim(self, folder, None)?;
        let result = self.conclude(run.completed(resume, controls)?)?;
        controls.install(|| result.write_to(&run.folder, true))?;
        run.discard_checkpoint();
        Ok(result)
    }

    /// The same for part `index` of `count`, counted from 1. [`StudyResult::merge`] joins the parts.
    pub fn run_shard(
        &self,
        (index, count): (u32, u32),
        folder: &Path,
        resume: bool,
        controls: &Controls,
    ) -> Result<()> {
        let shard = Shard { index, count };
        if !shard.is_valid() {
            refuse!("a shard is part I of N, with I from 1 to N, and N at most {}", Shard::MAX_COUNT);
        }
        let run = Resumable::claim(self, folder, Some(shard))?;
        if !(resume && run.is_finished()?) {
            run.write_shard(&run.completed(resume, controls)?)?;
            run.discard_checkpoint();
        }
        Ok(())
    }
}
