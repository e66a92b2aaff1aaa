//! What `belt` does with `--workspace`.

use methods::Level;

use super::{ToyFlags, WorkspaceFlags, warn};
use crate::calculator::workspace::calibrated::{self, BeltRow};
use crate::calculator::workspace::tables::{Style, table};
use crate::calculator::workspace::{Answers, Row};
use crate::cli::flags::{Format, Printing};
use crate::error::{Error, Result, refuse};
use crate::grid::{round_step, stepped};
use crate::report;

const MAX_VALUES_OF_MU: usize = 1000;

pub(in crate::cli) struct Request<'a> {
    pub method: &'a str,
    pub level: Level,
    pub mu_max: Option<f64>,
    pub step: Option<f64>,
    /// `None` asks for the figure.
    pub printing: Option<Printing>,
}

/// Hands the table or the figure to `deliver`, even if some patches gave no answer.
pub(in crate::cli) fn run(
    source: &WorkspaceFlags,
    flags: &ToyFlags,
    request: Request,
    deliver: impl FnOnce(&str) -> Result<()>,
) -> Result<()> {
    let Request { method, level, mu_max, step, printing } = request;
    let method = binned::find(method)?;
    calibrated::test_for_belt(method)?;
    let (signals, steps) = (source.load()?, if printing.is_some() { 20.0 } else { 50.0 });
    let answers: Answers<BeltRow> = flags.run(&[method], None, |toys| {
        signals.ask(|analysis| {
            let mu_max = mu_max.map_or_else(|| calibrated::natural_mu_max(analysis, level), Ok)?;
            let mus = stepped(0.0, mu_max, step.unwrap_or_else(|| round_step(mu_max / steps)))
                .map_err(Error::Input)?;
            if mus.len() > MAX_VALUES_OF_MU {
                refuse!("a belt from toys takes up to {MAX_VALUES_OF_MU} values of mu, not {}", mus.len());
            }
            calibrated::belt(analysis, method, level, &mus, toys)
        })
    })?;
    warn(&answers);
    let rows: &[Row<BeltRow>] = &answers.rows;
    deliver(&match printing {
        Some(printing) => {
            let style = Style { for_programs: printing.format() == Format::Csv, digits: None };
            printing.render(|| rows, || table(rows, style))?
        }
        None => report::critical_figure(rows)?,
    })?;
    answers.outcome
}
