//! Threads and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result, refuse};

const MAX_THREADS: usize = 1024;

/// How a study runs. Nothing here affects its result.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Controls {
    /// Worker threads; by default one per core.
    pub threads: Option<usize>,
    /// Set it from another thread to stop the run with [`Error::Interrupted`].
    pub cancel: Arc<AtomicBool>,
}

impl Controls {
    pub(crate) fn check(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Runs `job` with this many threads.
    pub(crate) fn install<T: Send>(&self, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        if self.threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
            refuse!("threads must be from 1 to {MAX_THREADS}");
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).build();
        pool.map_err(|cause| Error::Failed(format!("cannot start threads: {cause}")))?.install(job)
    }
}
