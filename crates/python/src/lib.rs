//! The native half of the `beltcheck` Python package. It converts arguments, and holds no statistics.

mod calculator;
mod function;
mod result;
mod seeding;
mod study;
mod toy_code;
mod worker;

use std::ffi::OsString;

use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyValueError};
use pyo3::prelude::*;
use sim::Error;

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

/// Runs the command line, and gives its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>, program: Vec<String>) -> u8 {
    py.detach(|| sim::cli::run(arguments, Some(program)))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", sim::VERSION)?;
    module.add_class::<result::Study>()?;
    module.add_class::<toy_code::Reply>()?;
    module.add_function(wrap_pyfunction!(calculator::ask_workspace, module)?)?;
    module.add_function(wrap_pyfunction!(calculator::intervals, module)?)?;
    module.add_function(wrap_pyfunction!(seeding::generator_states, module)?)?;
    module.add_function(wrap_pyfunction!(study::run, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
