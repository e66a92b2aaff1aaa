//! Runs long work on another thread, while the calling thread watches for Ctrl-C and runs the user's
//! functions. They therefore see their own thread, and an interrupt or a debugger reaches them.

use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use methods::{Interval, Level, Method, Observation};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sim::{Controls, Inputs};

const SIGNAL_POLL: Duration = Duration::from_millis(50);
const BATCH: usize = 10_000;

type Answers = Vec<Result<Interval, methods::Error>>;

struct Request {
    function: usize,
    observations: Vec<Observation>,
    level: Level,
    reply: mpsc::Sender<Answers>,
}

struct Remote {
    name: String,
    function: usize,
    requests: mpsc::Sender<Request>,
}

impl Method for Remote {
    fn name(&self) -> &str {
        &self.name
    }

    fn interval(&self, observation: &Observation, level: Level) -> Result<Interval, methods::Error> {
        self.intervals(&[*observation], level).swap_remove(0)
    }

    fn intervals(&self, observations: &[Observation], level: Level) -> Answers {
        let (reply, answers) = mpsc::channel();
        self.requests
            .send(Request { function: self.function, observations: observations.into(), level, reply })
            .ok();
        // With no reply the function has raised, and its exception is on its way to the caller.
        answers.recv().unwrap_or_else(|_| {
            vec![Err(methods::Error::Failed("the function raised".into())); observations.len()]
        })
    }

    fn batch_size(&self) -> Option<usize> {
        Some(BATCH)
    }
}

fn answer(function: &Bound<PyAny>, request: &Request) -> PyResult<Answers> {
    let one = |observation: &Observation| {
        let values = PyDict::new(function.py());
        values.set_item("cl", request.level.cl())?;
        for (name, value) in Inputs::from(observation).values() {
            match value {
                Some(count) if Inputs::is_count(name) => values.set_item(name, count as u64)?,
                Some(value) => values.set_item(name, value)?,
                None => {}
            }
        }
        let ends: Option<(f64, f64)> = function.call1((values,))?.extract()?;
        Ok(ends.map_or(Ok(Interval::EMPTY), |(lower, upper)| {
            // A lower end clipped to 0 beside a negative upper end is an empty interval.
            if lower == 0.0 && upper < 0.0 {
                Ok(Interval::EMPTY)
            } else {
                Interval::new(lower, upper).map(Interval::physical)
            }
        }))
    };
    request.observations.iter().map(one).collect()
}

/// `job` gets the controls that Ctrl-C cancels, and the named `functions` as methods.
pub(crate) fn run<T: Send>(
    py: Python,
    functions: &[(String, Py<PyAny>)],
    job: impl FnOnce(Controls, Vec<Arc<dyn Method>>) -> Result<T, sim::Error> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let (controls, (sender, requests)) = (Controls::default(), mpsc::channel());
        let cancel = controls.cancel.clone();
        std::thread::scope(|scope| {
            // The channel closes when the worker ends, which is what ends the loop below.
            let worker = scope.spawn(move || {
                let remote = |(function, (name, _)): (usize, &(String, _))| {
                    Arc::new(Remote { name: name.clone(), function, requests: sender.clone() }) as _
                };
                job(controls, functions.iter().enumerate().map(remote).collect())
            });
            let raised = loop {
                let step = match requests.recv_timeout(SIGNAL_POLL) {
                    Ok(request) => {
                        Python::attach(|py| answer(functions[request.function].1.bind(py), &request))
                            .map(|answers| drop(request.reply.send(answers)))
                    }
                    Err(mpsc::RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals()),
                    Err(mpsc::RecvTimeoutError::Disconnected) => break None,
                };
                if let Err(raised) = step {
                    cancel.store(true, Ordering::Relaxed);
                    break Some(raised);
                }
            };
            drop(requests);
            let outcome = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            raised.map_or_else(|| outcome.map_err(crate::exception), Err)
        })
    })
}
