//! Intervals for arrays of observations, and the answers about binned models.

use std::collections::HashMap;
use std::sync::atomic::Ordering;

use methods::Level;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rayon::prelude::*;
use sim::{Ends, Error};

use crate::{exception, in_own_pool, worker};

/// The ends and the warnings, or else the first row that was refused, with the cause.
type Found<'py> = (Bound<'py, PyBytes>, Vec<String>, Option<(usize, String)>);

/// Takes a question as JSON, and answers in JSON.
#[pyfunction]
pub(crate) fn ask_workspace(py: Python, query: &str) -> PyResult<String> {
    worker::run(py, exception, |controls, _| sim::ask_workspace(query, &controls))
}

/// Every column holds `rows` doubles. So many pairs of doubles come back, with NaN for an empty interval.
#[pyfunction]
pub(crate) fn intervals<'py>(
    py: Python<'py>,
    method: &str,
    cl: &str,
    rows: usize,
    columns: HashMap<String, Bound<'py, PyBytes>>,
) -> PyResult<Found<'py>> {
    let columns: Vec<(&str, &[[u8; 8]])> =
        columns.iter().map(|(name, bytes)| (name.as_str(), bytes.as_bytes().as_chunks().0)).collect();
    let bad_input = |error: methods::Error| exception(error.into());
    let (method, level) =
        (methods::find(method).map_err(bad_input)?, cl.parse::<Level>().map_err(bad_input)?);
    let row = |index: usize| -> Result<(Ends, Vec<String>), Error> {
        let numbers = columns
            .iter()
            .filter_map(|(name, column)| Some((*name, f64::from_ne_bytes(*column.get(index)?))));
        let (interval, warnings) = sim::ask_interval(method, level, &numbers.collect::<Vec<_>>())?;
        Ok((interval.ends(), warnings))
    };
    let answers = if rows == 1 {
        // Starting a thread would cost more than most intervals do.
        vec![py.detach(|| row(0))]
    } else {
        worker::run(py, exception, |controls, _| {
            let unless_cancelled = |index| {
                if controls.cancel.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { row(index) }
            };
            in_own_pool(|| Ok((0..rows).into_par_iter().map(unless_cancelled).collect()))
        })?
    };
    let (mut bytes, mut warnings) = (Vec::new(), Vec::new());
    for (index, answer) in answers.into_iter().enumerate() {
        match answer {
            Ok((ends, more)) => {
                let (lower, upper) = ends.unwrap_or((f64::NAN, f64::NAN));
                bytes.extend([lower, upper].into_iter().flat_map(f64::to_ne_bytes));
                warnings.extend(more);
            }
            Err(Error::Input(cause)) => return Ok((PyBytes::new(py, &[]), Vec::new(), Some((index, cause)))),
            Err(error) => return Err(exception(error)),
        }
    }
    warnings.dedup();
    Ok((PyBytes::new(py, &bytes), warnings, None))
}
