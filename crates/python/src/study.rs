//! Runs a study.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use sim::{Config, Controls, Error, Plan, StudyResult};

use crate::function::Function;
use crate::result::Study;
use crate::toy_code::PythonCode;
use crate::worker::{self, Caller};
use crate::{exception, in_own_pool};

/// A config's path, or its keys as JSON in a one-item tuple.
#[derive(FromPyObject)]
pub(crate) enum Source {
    Json((String,)),
    Path(PathBuf),
}

/// `Options` in `_study.py`.
#[derive(FromPyObject)]
pub(crate) struct Options {
    toys: Option<u64>,
    seed: Option<u64>,
    threads: Option<usize>,
    monotone: bool,
    against: Option<String>,
    must_match: bool,
    out: Option<PathBuf>,
    resume: bool,
    shard: Option<(u32, u32)>,
}

/// `OwnCode` in `_own_code.py`, which offers the user's functions in both forms, since the model decides.
#[derive(FromPyObject)]
pub(crate) struct OwnCode {
    names: Vec<String>,
    fingerprint: String,
    has_simulator: bool,
    toys_per_seed: u64,
    by_columns: Vec<Py<PyAny>>,
    submit: Py<PyAny>,
}

fn plan(
    config: Config,
    code: OwnCode,
    options: &Options,
    controls: &Controls,
    caller: Caller,
) -> Result<Plan, Error> {
    let OwnCode { names: methods, fingerprint, has_simulator, toys_per_seed, by_columns, submit } = code;
    let plan = if config.takes_toy_code() || has_simulator {
        let (submit, controls) = (Arc::new(submit), controls.clone());
        Plan::with_toy_code(
            config,
            Arc::new(PythonCode { methods, toys_per_seed, submit, caller, controls }),
        )?
    } else {
        let function = |(name, call)| {
            Arc::new(Function {
                name,
                call: Arc::new(call),
                monotone: options.monotone,
                caller: caller.clone(),
                controls: controls.clone(),
            }) as _
        };
        Plan::new(config, methods.into_iter().zip(by_columns).map(function).collect())?
    };
    let plan = plan.with_fingerprint(fingerprint);
    match &options.against {
        Some(against) => plan.compared_with(methods::find(against)?, options.must_match),
        None => Ok(plan),
    }
}

fn carry_out(plan: &Plan, options: &Options, controls: &Controls) -> Result<Option<StudyResult>, Error> {
    match (&options.out, options.shard) {
        (None, _) => plan.run(controls).map(Some),
        (Some(folder), None) => plan.run_in(folder, options.resume, controls).map(Some),
        (Some(folder), Some(shard)) => plan.run_shard(shard, folder, options.resume, controls).map(|()| None),
    }
}

/// Code that breaks down is no fault of the operating system's.
fn exception_of_own_code(error: Error) -> PyErr {
    if let Error::Failed(message) = error { PyRuntimeError::new_err(message) } else { exception(error) }
}

/// The result, unless this is a shard, and the notes on how its files were read.
#[pyfunction]
pub(crate) fn run(
    py: Python,
    source: Source,
    code: OwnCode,
    options: Options,
) -> PyResult<(Option<Study>, Vec<String>)> {
    let loaded = py.detach(|| match &source {
        Source::Json((text,)) => Config::from_json(text),
        Source::Path(path) => Config::load(path),
    });
    let mut config = loaded.map_err(exception)?;
    options.toys.into_iter().for_each(|toys| config.set_toys(toys));
    options.seed.into_iter().for_each(|seed| config.set_seed(seed));
    let exception = if config.takes_toy_code() { exception_of_own_code } else { exception };
    let (result, notes) = worker::run(py, exception, |mut controls, caller| {
        controls.threads = options.threads;
        let plan = in_own_pool(|| plan(config, code, &options, &controls, caller))?;
        Ok((carry_out(&plan, &options, &controls)?, plan.notes().to_vec()))
    })?;
    Ok((result.map(Study), notes))
}
