//! Python functions on a custom or a binned model. Arrays cross as bytes.

use std::collections::HashMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};

use methods::Level;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyDict};
use sim::{Controls, Error, Intervals, ToyCode, Toys};

use crate::worker::{Caller, SIGNAL_POLL};

/// How `_judge.py` writes an empty interval.
const EMPTY: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);

pub(crate) struct PythonCode {
    pub methods: Vec<String>,
    pub toys_per_seed: u64,
    /// Takes a batch and a [`Reply`], which it may answer later and from another thread.
    pub submit: Arc<Py<PyAny>>,
    pub caller: Caller,
    pub controls: Controls,
}

#[pyclass(frozen)]
pub(crate) struct Reply(mpsc::Sender<Result<Vec<Intervals>, Error>>);

#[pymethods]
impl Reply {
    /// By method: both ends of each toy as doubles, the causes of failure by place, and the first traceback.
    fn send(&self, answers: Vec<(PyBackedBytes, HashMap<usize, String>, String)>) {
        let intervals = |(ends, mut causes, details): (PyBackedBytes, HashMap<usize, String>, String)| {
            let pairs = ends.as_chunks().0.as_chunks().0.iter();
            let ends = pairs.map(|&[lower, upper]| (f64::from_ne_bytes(lower), f64::from_ne_bytes(upper)));
            let ends = ends.enumerate().map(|(place, ends)| {
                let cause = if ends.0.is_nan() { causes.remove(&place) } else { None };
                cause.map_or(Ok((ends != EMPTY).then_some(ends)), Err)
            });
            Intervals { ends: ends.collect(), details }
        };
        self.0.send(Ok(answers.into_iter().map(intervals).collect())).ok();
    }

    fn fail(&self, message: String) {
        self.0.send(Err(Error::Failed(message))).ok();
    }
}

/// The fields of a `Seeded` or a `Binned` batch in `_judge.py`.
fn batch<'py>(py: Python<'py>, toys: &Toys, level: Level) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("cl", level.cl())?;
    fields.set_item("toys", toys.count())?;
    match toys {
        Toys::Seeded { mu, seeds, .. } => {
            let bytes: Vec<u8> = seeds.iter().flat_map(|seed| seed.to_ne_bytes()).collect();
            fields.set_item("mu", mu)?;
            fields.set_item("seeds", PyBytes::new(py, &bytes))?;
        }
        Toys::Binned { names, bins, values } => {
            let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_ne_bytes()).collect();
            fields.set_item("names", names)?;
            fields.set_item("bins", bins)?;
            fields.set_item("values", PyBytes::new(py, &bytes))?;
        }
    }
    Ok(fields)
}

impl ToyCode for PythonCode {
    fn methods(&self) -> Vec<String> {
        self.methods.clone()
    }

    fn intervals(&self, toys: &Toys, level: Level) -> Result<Vec<Intervals>, Error> {
        let ((sender, answers), submit, toys) = (mpsc::channel(), self.submit.clone(), toys.clone());
        self.caller.ask(move |py| submit.call1(py, (batch(py, &toys, level)?, Reply(sender))).map(drop));
        loop {
            match answers.recv_timeout(SIGNAL_POLL) {
                Ok(answers) => return answers,
                Err(mpsc::RecvTimeoutError::Timeout) if !self.controls.cancel.load(Ordering::Relaxed) => {}
                // Otherwise an exception is on its way to the caller.
                Err(_) => return Err(Error::Interrupted),
            }
        }
    }

    fn toys_per_seed(&self) -> u64 {
        self.toys_per_seed
    }
}
