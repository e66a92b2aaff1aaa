//! A study's result.

use std::path::PathBuf;

use pyo3::prelude::*;
use sim::StudyResult;

use crate::{exception, in_own_pool, worker};

#[pyclass(frozen)]
pub(crate) struct Study(pub StudyResult);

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

    #[staticmethod]
    fn merge(py: Python, shards: Vec<PathBuf>) -> PyResult<Self> {
        worker::run(py, exception, |controls, _| in_own_pool(|| StudyResult::merge(&shards, &controls)))
            .map(Self)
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
    fn failure_notes(&self) -> Vec<String> {
        self.0.failure_notes()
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
