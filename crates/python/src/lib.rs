//! The native half of the `beltcheck` Python package. It converts arguments, and holds no statistics.

mod worker;

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use methods::{Level, Method};
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyValueError};
use pyo3::prelude::*;
use rayon::prelude::*;
use sim::{Config, Error, Inputs, Plan, StudyResult};

fn exception(error: Error) -> PyErr {
    match error {
        Error::Input(message) => PyValueError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        other => PyOSError::new_err(other.to_string()),
    }
}

/// The ends of each row's interval, `None` where it is empty. Every column has `rows` values.
#[pyfunction]
fn intervals(
    py: Python,
    method: &str,
    cl: &str,
    rows: usize,
    columns: HashMap<String, Vec<f64>>,
) -> PyResult<Vec<Option<(f64, f64)>>> {
    let bad_input = |error: methods::Error| exception(error.into());
    let (method, level) =
        (methods::find(method).map_err(bad_input)?, cl.parse::<Level>().map_err(bad_input)?);
    let row = |index: usize| -> Result<_, Error> {
        let mut inputs = Inputs::default();
        for (name, value) in inputs.fields() {
            *value = columns.get(name).and_then(|column| column.get(index)).copied();
        }
        Ok(method.interval(&inputs.observation()?, level)?.ends())
    };
    if rows == 1 {
        // Starting a thread would cost more than most intervals do.
        return py.detach(|| row(0)).map(|ends| vec![ends]).map_err(exception);
    }
    worker::run(py, &[], |controls, _| {
        let unless_cancelled = |index| {
            if controls.cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { row(index) }
        };
        // Collecting first makes the error that is raised the first row's, whatever the threads do.
        (0..rows).into_par_iter().map(unless_cancelled).collect::<Vec<_>>().into_iter().collect()
    })
}

/// A study's result.
#[pyclass(frozen)]
struct Study(StudyResult);

#[pymethods]
impl Study {
    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        py.detach(|| StudyResult::load(&path)).map(Self).map_err(exception)
    }

    #[getter]
    fn passed(&self) -> bool {
        self.0.passed
    }

    #[getter]
    fn failures(&self) -> Vec<String> {
        self.0.gate.failures.iter().map(|failure| failure.message.clone()).collect()
    }

    fn save(&self, py: Python, folder: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(&folder)).map_err(exception)
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.0.to_json()).map_err(exception)
    }

    fn to_html(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.0.to_html()).map_err(exception)
    }

    fn to_csv(&self, py: Python) -> String {
        py.detach(|| self.0.to_csv())
    }

    fn to_text(&self) -> String {
        self.0.to_text()
    }
}

/// A config's path, or its keys as JSON in a one-item tuple.
#[derive(FromPyObject)]
enum Source {
    Json((String,)),
    Path(PathBuf),
}

#[pyfunction]
fn run(
    py: Python,
    source: Source,
    functions: Vec<(String, Py<PyAny>)>,
    toys: Option<u64>,
    seed: Option<u64>,
    threads: Option<usize>,
) -> PyResult<Study> {
    let study = worker::run(py, &functions, |mut controls, own: Vec<Arc<dyn Method>>| {
        let mut config = match &source {
            Source::Json((text,)) => Config::from_json(text)?,
            Source::Path(path) => Config::load(path)?,
        };
        toys.into_iter().for_each(|toys| config.set_toys(toys));
        seed.into_iter().for_each(|seed| config.set_seed(seed));
        controls.threads = threads;
        Plan::new(config, own)?.run(&controls)
    });
    study.map(Study)
}

/// Runs the command line, and gives its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>, program: Vec<String>) -> u8 {
    py.detach(|| sim::cli::run(arguments, Some(program)))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", sim::VERSION)?;
    module.add_class::<Study>()?;
    module.add_function(wrap_pyfunction!(intervals, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
