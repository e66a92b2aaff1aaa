//! Runs a study.

use std::path::PathBuf;
use std::sync::Arc;

use methods::Method;
use pyo3::prelude::*;
use sim::{Config, Plan};

use crate::result::Study;
use crate::{in_own_pool, worker};

/// A config's path, or its keys as JSON in a one-item tuple.
#[derive(FromPyObject)]
pub(crate) enum Source {
    Json((String,)),
    Path(PathBuf),
}

/// The keywords of `beltcheck.run`.
#[pyclass(frozen)]
pub(crate) struct Options {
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
pub(crate) fn run(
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
