//! Intervals for arrays of observations.

use std::collections::HashMap;
use std::sync::atomic::Ordering;

use methods::{Data, Level, Method};
use pyo3::prelude::*;
use rayon::prelude::*;
use sim::{Ends, Error, Inputs};

use crate::{exception, in_own_pool, worker};

/// The ends of each row's interval, and the warnings. Every column has `rows` values.
#[pyfunction]
pub(crate) fn intervals(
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
        worker::run(py, exception, |controls, _| {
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
