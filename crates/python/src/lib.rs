//! The native half of the `beltcheck` Python package. It converts arguments, and holds no statistics.

mod worker;

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use methods::{Data, Level, Method};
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

/// Runs `job` on threads that end with it. Rayon's global pool would be missing from a forked worker, which
/// would wait for it for ever.
fn in_own_pool<T: Send>(job: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new().build();
    pool.map_err(|cause| Error::Failed(format!("cannot start threads: {cause}")))?.install(job)
}

/// `None` for an empty interval.
type Ends = Option<(f64, f64)>;

/// The ends of each row's interval, and the warnings. Every column has `rows` values.
#[pyfunction]
fn intervals(
    py: Python,
    method: &str,
    cl: &str,
    rows: usize,
    columns: HashMap<String, Vec<f64>>,
) -> PyResult<(Vec<Ends>, Vec<String>)> {
    let bad_input = |error: methods::Error| exception(error.into());
    let (method, level) =
        (methods::find(method).map_err(bad_input)?, cl.parse::<Level>().map_err(bad_input)?);
    let row = |index: usize| -> Result<(Ends, Vec<String>), Error> {
        let mut inputs = Inputs::default();
        for (name, value) in inputs.fields() {
            *value = columns.get(name).and_then(|column| column.get(index)).copied();
        }
        let data = inputs.data()?;
        let warnings = if let Data::Signal(observation) = &data {
            method.warnings(observation, level)
        } else {
            Vec::new()
        };
        Ok((method.interval_for(&data, level)?.ends(), warnings))
    };
    let answers = if rows == 1 {
        // Starting a thread would cost more than most intervals do.
        vec![py.detach(|| row(0)).map_err(exception)?]
    } else {
        worker::run(py, &[], false, |controls, _| {
            let unless_cancelled = |index| {
                if controls.cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { row(index) }
            };
            // Collecting first makes the error that is raised the first row's, whatever the threads do.
            in_own_pool(|| {
                (0..rows).into_par_iter().map(unless_cancelled).collect::<Vec<_>>().into_iter().collect()
            })
        })?
    };
    let (ends, warnings): (Vec<Ends>, Vec<Vec<String>>) = answers.into_iter().unzip();
    let mut warnings = warnings.concat();
    warnings.dedup();
    Ok((ends, warnings))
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

    #[staticmethod]
    fn from_json(py: Python, text: &str) -> PyResult<Self> {
        py.detach(|| StudyResult::from_json(text)).map(Self).map_err(exception)
    }

    #[getter]
    fn diagnoses(&self) -> Vec<String> {
        self.0.diagnoses()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings.clone()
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
        py.detach(|| in_own_pool(|| self.0.save(&folder))).map_err(exception)
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.0.to_json()).map_err(exception)
    }

    fn to_html(&self, py: Python) -> PyResult<String> {
        py.detach(|| in_own_pool(|| self.0.to_html())).map_err(exception)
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

/// The keywords of `beltcheck.run`.
#[pyclass(frozen)]
struct Options {
    toys: Option<u64>,
    seed: Option<u64>,
    threads: Option<usize>,
    monotone: bool,
    against: Option<String>,
    must_match: bool,
}

#[pymethods]
impl Options {
    #[new]
    fn new(
        toys: Option<u64>,
        seed: Option<u64>,
        threads: Option<usize>,
        monotone: bool,
        against: Option<String>,
        must_match: bool,
    ) -> Self {
        Self { toys, seed, threads, monotone, against, must_match }
    }
}

#[pyfunction]
fn run(
    py: Python,
    source: Source,
    functions: Vec<(String, Py<PyAny>)>,
    options: &Options,
) -> PyResult<Study> {
    let study = worker::run(py, &functions, options.monotone, |mut controls, own: Vec<Arc<dyn Method>>| {
        let mut config = match &source {
            Source::Json((text,)) => Config::from_json(text)?,
            Source::Path(path) => Config::load(path)?,
        };
        options.toys.into_iter().for_each(|toys| config.set_toys(toys));
        options.seed.into_iter().for_each(|seed| config.set_seed(seed));
        controls.threads = options.threads;
        let mut plan = in_own_pool(|| Plan::new(config, own))?;
        if let Some(against) = &options.against {
            plan = plan.compared_with(methods::find(against)?, options.must_match)?;
        }
        plan.run(&controls)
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
    module.add_class::<Options>()?;
    module.add_function(wrap_pyfunction!(intervals, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
