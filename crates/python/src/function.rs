//! A Python function as a method for one count or one measurement.

use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};

use methods::{Data, Interval, Level, Method, Observation};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sim::{Controls, Ends, Inputs};

use crate::worker::Caller;

const BATCH: usize = 10_000;

type Answers = Vec<Result<Interval, methods::Error>>;

pub(crate) struct Function {
    pub name: String,
    pub call: Arc<Py<PyAny>>,
    pub monotone: bool,
    pub caller: Caller,
    pub controls: Controls,
}

impl Method for Function {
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
        let (call, asked) = (self.call.clone(), observations.to_vec());
        self.caller
            .ask(move |py| answer(call.bind(py), &asked, level).map(|answers| drop(reply.send(answers))));
        // With no reply the function has raised, and its exception is on its way to the caller.
        answers.recv().unwrap_or_else(|_| {
            // The caller cancels too, but only later. A run that ends as cancelled saves its work.
            self.controls.cancel.store(true, Ordering::Relaxed);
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

/// The observations as a list of values for each name.
fn columns<'py>(py: Python<'py>, observations: &[Data], level: Level) -> PyResult<Bound<'py, PyDict>> {
    let rows: Vec<_> = observations.iter().map(|observation| Inputs::from(observation).values()).collect();
    let columns = PyDict::new(py);
    columns.set_item("cl", vec![level.cl(); rows.len()])?;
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

fn answer(function: &Bound<PyAny>, observations: &[Data], level: Level) -> PyResult<Answers> {
    let interval = |ends: Ends| match ends {
        None => Ok(Interval::EMPTY),
        // A lower end clipped to 0 beside a negative upper end is an empty interval.
        Some((0.0, upper)) if upper < 0.0 => Ok(Interval::EMPTY),
        Some((lower, upper)) => Interval::new(lower, upper).map(Interval::physical),
    };
    let ends: Vec<Ends> = function.call1((columns(function.py(), observations, level)?,))?.extract()?;
    Ok(ends.into_iter().map(interval).collect())
}
