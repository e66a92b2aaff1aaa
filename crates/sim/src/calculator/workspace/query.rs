//! A whole question about a binned model as one JSON document, for the Python package.

use std::path::PathBuf;

use binned::{Budget, Input, Workspace};
use methods::Level;
use serde::{Deserialize, Serialize};

use super::toys::{DEFAULT_SEED, Meter, Toys};
use super::{Answers, Signals, questions, use_toys};
use crate::Controls;
use crate::error::{Error, Result, refuse};

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum File {
    Path(PathBuf),
    Text(String),
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Question {
    Fit { mu: Option<f64> },
    PValue { method: String, mu: f64 },
    Interval { method: String, cl: String },
    Sensitivity { method: String, cl: String },
}

#[derive(Deserialize)]
struct Query {
    question: Question,
    workspace: File,
    patches: Vec<File>,
    patch_name: Option<String>,
    measurement: Option<String>,
    toys: Option<u32>,
    precision: Option<f64>,
    seed: Option<u64>,
}

impl File {
    fn read(&self, name: &str) -> Result<Input> {
        Ok(match self {
            Self::Path(path) => Input::read(path)?,
            Self::Text(text) => Input::from_bytes(name, text.clone().into())?,
        })
    }
}

fn reply<A: Serialize>(answers: Answers<A>, idle: Vec<String>) -> Result<String> {
    let warnings = [idle, answers.warnings()].concat();
    answers.outcome?;
    Ok(serde_json::json!({ "rows": answers.rows, "warnings": warnings }).to_string())
}

/// Answers with the `rows` that the command prints as JSON, and its `warnings`.
#[doc(hidden)]
pub fn ask_workspace(query: &str, controls: &Controls) -> Result<String> {
    let query: Query = serde_json::from_str(query).map_err(|cause| Error::Input(cause.to_string()))?;
    let budget = match (query.toys, query.precision) {
        (Some(_), Some(_)) => refuse!("give `toys` or `precision`, not both"),
        (toys, precision) => toys.map(Budget::Toys).or(precision.map(Budget::Precision)),
    };
    budget.map(Budget::checked).transpose()?;
    let methods = match &query.question {
        Question::Fit { .. } => Vec::new(),
        Question::PValue { method, .. }
        | Question::Interval { method, .. }
        | Question::Sensitivity { method, .. } => {
            vec![binned::find(method)?]
        }
    };
    let given = [
        ("toys", query.toys.is_some()),
        ("precision", query.precision.is_some()),
        ("seed", query.seed.is_some()),
    ];
    let idle = given.into_iter().filter(|&(_, is_given)| is_given && !use_toys(&methods));
    let idle = idle.map(|(name, _)| format!("`{name}` plays no part: the method uses no toys")).collect();

    let patches = query.patches.iter().map(|patch| patch.read("the patch")).collect::<Result<_>>()?;
    let workspace = Workspace::new(query.workspace.read("the workspace")?, patches)?;
    let signals = Signals::new(workspace, query.patch_name.as_slice(), query.measurement)?;
    if signals.patch_names().len() > 1 {
        refuse!("name one patch at a time");
    }
    let seed = query.seed.unwrap_or(DEFAULT_SEED);
    let toys = &Toys { budget, seed, controls, on_progress: &|_| {}, meter: Meter::default() };
    let only = |cl: &str| cl.parse::<Level>().map(|level| [level]);
    controls.install(|| match &query.question {
        Question::Fit { mu } => {
            reply(signals.ask(|analysis| Ok(vec![questions::fit(analysis, *mu)?]))?, idle)
        }
        Question::PValue { mu, .. } => reply(
            signals.ask(|analysis| questions::each(analysis, &methods, &[*mu], toys, questions::p_value))?,
            idle,
        ),
        Question::Interval { cl, .. } => {
            let levels = only(cl)?;
            reply(
                signals.ask(|analysis| {
                    questions::each(analysis, &methods, &levels, toys, questions::interval)
                })?,
                idle,
            )
        }
        Question::Sensitivity { cl, .. } => {
            let (levels, question) = (only(cl)?, questions::expected_limits);
            reply(signals.ask(|analysis| questions::each(analysis, &methods, &levels, toys, question))?, idle)
        }
    })
}
