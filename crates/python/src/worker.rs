//! Runs long work on another thread, while the calling thread watches for Ctrl-C and runs the user's
//! functions. They therefore see their own thread, and an interrupt or a debugger reaches them.

use std::sync::atomic::Ordering;
use std::sync::mpsc;
use std::time::Duration;

use pyo3::prelude::*;
use sim::{Controls, Error};

pub(crate) const SIGNAL_POLL: Duration = Duration::from_millis(50);

type Errand = Box<dyn FnOnce(Python) -> PyResult<()> + Send>;

/// The thread that called into the package.
#[derive(Clone)]
pub(crate) struct Caller(mpsc::Sender<Errand>);

impl Caller {
    /// An exception from `errand` cancels the work, and is raised to the caller. Later errands are dropped.
    pub fn ask(&self, errand: impl FnOnce(Python) -> PyResult<()> + Send + 'static) {
        self.0.send(Box::new(errand)).ok();
    }
}

/// `job` gets the controls that Ctrl-C cancels. `exception` converts its error.
pub(crate) fn run<T: Send>(
    py: Python,
    exception: fn(Error) -> PyErr,
    job: impl FnOnce(Controls, Caller) -> Result<T, Error> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let (controls, (sender, errands)) = (Controls::default(), mpsc::channel::<Errand>());
        let cancel = controls.cancel.clone();
        std::thread::scope(|scope| {
            // The worker keeps a sender of its own, so the channel closes, and the loop below ends, when it does.
            let worker = scope.spawn(move || job(controls, Caller(sender.clone())));
            let raised = loop {
                let step = match errands.recv_timeout(SIGNAL_POLL) {
                    Ok(errand) => Python::attach(errand),
                    Err(mpsc::RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals()),
                    Err(mpsc::RecvTimeoutError::Disconnected) => break None,
                };
                if let Err(raised) = step {
                    cancel.store(true, Ordering::Relaxed);
                    break Some(raised);
                }
            };
            drop(errands);
            let outcome = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            raised.map_or_else(|| outcome.map_err(exception), Err)
        })
    })
}
