//! The calculator for binned models: fits, p-values, intervals and expected limits of the observed data.
//!
//! `questions` answers for one loaded model, with `calibrated` for the methods that use toys. [`Signals`] puts a
//! question to each patch that was chosen, and `lines` and `tables` lay the answers out.

pub(crate) mod calibrated;
mod lines;
pub(crate) mod query;
pub(crate) mod questions;
pub(crate) mod tables;
pub(crate) mod toys;

use binned::{Analysis, Asymptotic, Construction, Method, Model, Settings, Workspace};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Map, Value};

use self::tables::Tabulated;
use crate::error::{Error, Result, all_or_problems, refuse};

const SEVERAL_MINIMA: &str = "the likelihood has several minima; the lowest that was found is used, and other programs may stop in another";

/// A workspace, and the patches of its patchset that were asked for.
pub(crate) struct Signals {
    workspace: Workspace,
    /// A single `None` if there is no patchset.
    patch_names: Vec<Option<String>>,
    measurement: Option<String>,
}

/// One answer, with the signal that it is about.
#[derive(Serialize)]
pub(crate) struct Row<A> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub patch_name: Option<String>,
    /// The patchset's labels, such as masses.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub patch_values: Map<String, Value>,
    #[serde(flatten)]
    pub answer: A,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// The answers that could be had. One bad patch does not cost those of the others.
pub(crate) struct Answers<A> {
    pub rows: Vec<Row<A>>,
    /// Whether every patch was answered.
    pub outcome: Result<()>,
}

/// The methods with these names, of which `all` stands for every one.
pub(crate) fn find_methods(names: &[String]) -> Result<Vec<&'static Method>> {
    if names.is_empty() {
        let known: Vec<_> = binned::catalogue().iter().map(|method| method.name).collect();
        refuse!("give a method; for a workspace there are {}", known.join(", "));
    }
    let named = |name: &String| match name.trim().eq_ignore_ascii_case("all") {
        true => Ok(binned::catalogue().iter().collect()),
        false => Ok(vec![binned::find(name)?]),
    };
    Ok(all_or_problems(names.iter().map(named))?.concat())
}

pub(crate) fn use_toys(methods: &[&Method]) -> bool {
    methods.iter().any(|method| matches!(method.construction, Construction::Calibrated(_)))
}

/// Follows each method that uses toys with the formula that is nearest to it, unless that is there already.
pub(crate) fn with_formulas(methods: &[&'static Method]) -> Vec<&'static Method> {
    let mut all = Vec::new();
    for &method in methods {
        all.push(method);
        if let Construction::Calibrated(test) = method.construction {
            let formula = Construction::Asymptotic(test.asymptotic().unwrap_or(Asymptotic::FeldmanCousins));
            let nearest = binned::catalogue().iter().find(|other| other.construction == formula);
            all.extend(nearest.filter(|nearest| !methods.contains(nearest) && !all.contains(nearest)));
        }
    }
    all
}

/// Puts a question to the observed data of one model.
pub(crate) fn ask<A: Tabulated>(
    model: &Model,
    question: impl FnOnce(&mut Analysis) -> Result<Vec<A>>,
) -> Result<Vec<Row<A>>> {
    let mut analysis = Analysis::new(model, Settings::CAREFUL);
    let answers = question(&mut analysis)?;
    questions::check_possible(model, &analysis.best_fit()?.values)?;
    let mut warnings = model.warnings().to_vec();
    warnings.extend(analysis.bounds_warning()?);
    warnings.extend((analysis.effort().with_several_minima > 0).then(|| SEVERAL_MINIMA.into()));
    let row = |answer: A| Row {
        patch_name: None,
        patch_values: Map::new(),
        warnings: [&warnings, answer.warnings()].concat(),
        answer,
    };
    Ok(answers.into_iter().map(row).collect())
}

impl Signals {
    pub fn new(workspace: Workspace, patch_names: &[String], measurement: Option<String>) -> Result<Self> {
        let known = workspace.patch_names();
        let mut chosen: Vec<Option<String>> = Vec::new();
        for name in workspace.patches_meant(patch_names) {
            if known.contains(&name) {
                chosen.push(Some(name.into()));
            } else {
                // The reader words the refusal.
                workspace.model(Some(name), None)?;
            }
        }
        if chosen.is_empty() {
            chosen.push(if let [only] = known[..] { Some(only.into()) } else { None });
        }
        Ok(Self { workspace, patch_names: chosen, measurement })
    }

    /// The names of the chosen patches. Without a patchset there are none.
    pub fn patch_names(&self) -> Vec<&str> {
        self.patch_names.iter().flatten().map(String::as_str).collect()
    }

    /// The model of one of the [`patch_names`](Self::patch_names), or with `None` the only model.
    pub fn model(&self, patch_name: Option<&str>) -> Result<Model> {
        Ok(self.workspace.model(patch_name, self.measurement.as_deref())?)
    }

    /// Puts a question to every chosen patch, in parallel. It is an error if none can be answered.
    pub fn ask<A: Tabulated + Send>(
        &self,
        question: impl Fn(&mut Analysis) -> Result<Vec<A>> + Sync,
    ) -> Result<Answers<A>> {
        let answer = |name: &Option<String>| -> Result<Vec<Row<A>>> {
            let mut rows =
                ask(&self.model(name.as_deref())?, &question).map_err(|error| match (error, name) {
                    (Error::Failed(cause), Some(name)) => Error::Failed(format!("{name}: {cause}")),
                    (Error::Input(cause), Some(name)) if !cause.contains(name.as_str()) => {
                        Error::Input(format!("{name}: {cause}"))
                    }
                    (error, _) => error,
                })?;
            let values: Map<_, _> = name.iter().flat_map(|name| self.workspace.patch_values(name)).collect();
            for row in &mut rows {
                (row.patch_name, row.patch_values) = (name.clone(), values.clone());
            }
            Ok(rows)
        };
        let results: Vec<_> = self.patch_names.par_iter().map(answer).collect();
        if results.iter().any(|result| matches!(result, Err(Error::Interrupted))) {
            return Err(Error::Interrupted);
        }
        let mut rows = Vec::new();
        let outcomes: Vec<_> =
            results.into_iter().map(|result| result.map(|found| rows.extend(found))).collect();
        match all_or_problems(outcomes) {
            Err(error) if rows.is_empty() => Err(error),
            outcome => Ok(Answers { rows, outcome: outcome.map(drop) }),
        }
    }
}

impl<A> Answers<A> {
    /// Each warning once. One that holds for only some patches names the first of them.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<&String> = Vec::new();
        for warning in self.rows.iter().flat_map(|row| &row.warnings) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        let worded = |warning: &String| {
            let concerned = || self.rows.iter().filter(|row| row.warnings.contains(warning));
            let mut names: Vec<_> = concerned().filter_map(|row| row.patch_name.as_deref()).collect();
            names.dedup();
            match names[..] {
                [only] if concerned().count() < self.rows.len() => format!("{only}: {warning}"),
                [first, ..] if concerned().count() < self.rows.len() => {
                    format!("{first} and {} more: {warning}", names.len() - 1)
                }
                _ => warning.clone(),
            }
        };
        warnings.into_iter().map(worded).collect()
    }
}
