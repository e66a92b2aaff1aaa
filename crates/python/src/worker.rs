//! Runs long work on another thread, while the calling thread watches for Ctrl-C and runs the user's
//! functions. They therefore see their own thread, and an interrupt or a debugger reaches them.

use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use methods::{Data, Interval, Level, Method, Observation};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sim::{Controls, Inputs};

const SIGNAL_POLL: Duration = Duration::from_millis(50);
const BATCH: usize = 10_000;

type Answers = Vec<Result<Interval, methods::Error>>;

struct Request {
    function: usize,
    observations: Vec<Data>,
    level: Level,
    reply: mpsc::Sender<Answers>,
}

struct Remote {
    name: String,
    function: usize,
    monotone: bool,
    requests: mpsc::Sender<Request>,
}

impl Method for Remote {
    fn name(&self) -> &str {
        &self.name
    }

    fn interval(&self, observation: &Observation, level: Level) -> Result<Interval, methods::Error> {
        self.interval_for(&(*observation).into(), level)
    }

    fn interval_for(&self, data: &Data, level: Level) -> Result<Interval, methods::Error> {
        self.intervals_for(&[*data], level).swap_remove(0)
    }

    fn intervals_for(&self, observations: &[Data], level: Level) -> Answers {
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

    fn is_monotone(&self) -> bool {
        self.monotone
    }
}

/// The request as a list of values for each name.
fn columns<'py>(py: Python<'py>, request: &Request) -> PyResult<Bound<'py, PyDict>> {
    let rows: Vec<_> =
        request.observations.iter().map(|observation| Inputs::from(observation).values()).collect();
    let columns = PyDict::new(py);
    columns.set_item("cl", vec![request.level.cl(); rows.len()])?;
    for (place, (name, _)) in Inputs::default().values().into_iter().enumerate() {
        // The rows of one scenario all have the same names.
        let Some(values) = rows.iter().map(|row| row[place].1).collect::<Option<Vec<f64>>>() else {
            continue;
        };
        if Inputs::is_count(name) {
            columns.set_item(name, values.into_iter().map(|count| count as u64).collect::<Vec<_>>())?;
        } else {
            columns.set_item(name, values)?;
        }
    }
    Ok(columns)
}

fn answer(function: &Bound<PyAny>, request: &Request) -> PyResult<Answers> {
    let interval = |ends: crate::Ends| match ends {
        None => Ok(Interval::EMPTY),
        // A lower end clipped to 0 beside a negative upper end is an empty interval.
        Some((0.0, upper)) if upper < 0.0 => Ok(Interval::EMPTY),
        Some((lower, upper)) => Interval::new(lower, upper).map(Interval::physical),
    };
    let ends: Vec<crate::Ends> = function.call1((columns(function.py(), request)?,))?.extract()?;
    Ok(ends.into_iter().map(interval).collect())
}

/// `job` gets the controls that Ctrl-C cancels, and the named `functions` as methods.
pub(crate) fn run<T: Send>(
    py: Python,
    functions: &[(String, Py<PyAny>)],
    monotone: bool,
    job: impl FnOnce(Controls, Vec<Arc<dyn Method>>) -> Result<T, sim::Error> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let (controls, (sender, requests)) = (Controls::default(), mpsc::channel());
        let cancel = controls.cancel.clone();
        std::thread::scope(|scope| {
            // The channel closes when the worker ends, which is what ends the loop below.
            let worker = scope.spawn(move || {
                let remote = |(function, (name, _)): (usize, &(String, _))| {
                    Arc::new(Remote { name: name.clone(), function, monotone, requests: sender.clone() }) as _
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
