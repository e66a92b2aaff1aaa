//! Computes a method's intervals in batches, each distinct observation once.

use std::sync::Arc;

use methods::{Data, Interval, Level, Method};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::lattice::{OutcomeLattice, Site};
use crate::Controls;
use crate::error::{Error, Result};
use crate::models::Parameter;
use crate::plan::Sharing;
use crate::result::finite_ends;

/// Bounds the memory of a long study. Whatever is forgotten is computed again, to the same bits.
pub(super) const MAX_REMEMBERED: usize = 1 << 20;

/// What a method says about one observation.
#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "StoredAnswer", from = "StoredAnswer")]
pub(crate) enum Answer {
    Found(Interval),
    /// A stand-in for a row beyond a table. It has a verdict but no length.
    Assumed(Interval),
    Failed(Arc<String>),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredAnswer {
    Found((Option<f64>, Option<f64>)),
    Assumed((Option<f64>, Option<f64>)),
    Failed(String),
}

impl From<Answer> for StoredAnswer {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Found(interval) => Self::Found(finite_ends(interval)),
            Answer::Assumed(interval) => Self::Assumed(finite_ends(interval)),
            Answer::Failed(message) => Self::Failed(message.to_string()),
        }
    }
}

impl From<StoredAnswer> for Answer {
    fn from(stored: StoredAnswer) -> Self {
        let interval = |(lower, upper): (Option<f64>, Option<f64>)| {
            lower.map_or(Ok(Interval::EMPTY), |lower| Interval::new(lower, upper.unwrap_or(f64::INFINITY)))
        };
        let answer = match stored {
            StoredAnswer::Found(ends) => interval(ends).map(Self::Found),
            StoredAnswer::Assumed(ends) => interval(ends).map(Self::Assumed),
            StoredAnswer::Failed(message) => Ok(Self::Failed(message.into())),
        };
        answer.unwrap_or_else(|error| Self::Failed(error.to_string().into()))
    }
}

impl Answer {
    pub fn interval(&self) -> Option<Interval> {
        match self {
            Self::Found(interval) | Self::Assumed(interval) => Some(*interval),
            Self::Failed(_) => None,
        }
    }

    pub fn found(&self) -> Option<Interval> {
        if let Self::Found(interval) = self { Some(*interval) } else { None }
    }
}

pub(crate) fn ask(
    method: &dyn Method,
    observations: &[Data],
    level: Level,
    parameter: Parameter,
    controls: &Controls,
) -> Result<Vec<Answer>> {
    let answer = |result| match result {
        Ok(interval) => Ok(Answer::Found(parameter.capped(interval))),
        Err(methods::Error::Unlisted { assumed }) => Ok(Answer::Assumed(assumed)),
        Err(methods::Error::Failed(message)) => controls.check().and(Err(Error::Failed(message))),
        Err(other) => Ok(Answer::Failed(other.to_string().into())),
    };
    let Some(size) = method.batch_size() else {
        return observations
            .par_iter()
            .map(|observation| {
                controls.check().and_then(|()| answer(method.interval_for(observation, level)))
            })
            .collect();
    };
    let mut answers = Vec::new();
    for batch in observations.chunks(size.max(1)) {
        controls.check()?;
        let replies =
            method.intervals_for(batch, level).into_iter().map(answer).collect::<Result<Vec<_>>>()?;
        if replies.len() != batch.len() {
            return Err(Error::Failed(format!(
                "`{}` gave {} intervals for {} observations",
                method.name(),
                replies.len(),
                batch.len()
            )));
        }
        answers.extend(replies);
    }
    Ok(answers)
}

pub(super) struct Evaluator<'a> {
    pub method: &'a dyn Method,
    pub sharing: Sharing,
    pub level: Level,
    pub lattice: &'a OutcomeLattice,
    pub controls: &'a Controls,
    pub known: FxHashMap<Site, Answer>,
}

impl Evaluator<'_> {
    /// Makes sure that `known` holds every one of these sites.
    pub fn learn(&mut self, sites: impl Iterator<Item = Site>) -> Result<()> {
        let mut unknown: Vec<Site> = sites.filter(|site| !self.known.contains_key(site)).collect();
        unknown.sort_unstable();
        unknown.dedup();
        let observations: Vec<_> = unknown.iter().map(|&site| self.lattice.data(site)).collect();
        let answers =
            ask(self.method, &observations, self.level, self.lattice.experiment.parameter(), self.controls)?;
        self.known.extend(unknown.into_iter().zip(answers));
        Ok(())
    }
}
