//! What saved work keeps of the user's own code, and how a merge does without that code.

use std::sync::Arc;

use methods::{Data, Interval, Level, Method, Observation};
use serde::{Deserialize, Serialize};

use super::Plan;
use crate::error::{Error, Result};
use crate::toys::code::{Intervals, ToyCode, Toys};
use crate::{Config, Inputs};

/// It never says how to run the code, so opening a shard runs nothing.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct OwnCode {
    pub methods: Vec<Absent>,
    /// Differs for other code.
    pub fingerprint: String,
    /// The method that it is compared with, and whether it must match.
    pub against: Option<(String, bool)>,
}

/// Stands in for one of the user's methods, whose answers the shards hold.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Absent {
    name: String,
    is_monotone: bool,
}

impl OwnCode {
    /// `None` if there is none.
    pub(super) fn of(methods: &[Arc<dyn Method>], code: Option<&Arc<dyn ToyCode>>) -> Option<Self> {
        let of_methods = methods.iter().map(|method| (method.name().into(), method.is_monotone()));
        let of_code = code.into_iter().flat_map(|code| code.methods()).map(|name| (name, false));
        let methods: Vec<_> =
            of_methods.chain(of_code).map(|(name, is_monotone)| Absent { name, is_monotone }).collect();
        (!methods.is_empty()).then(|| Self { methods, ..Self::default() })
    }

    /// How the code behind `theirs` is not that behind `ours`.
    pub fn difference(theirs: Option<&Self>, ours: Option<&Self>) -> Option<String> {
        let is_same_code = theirs.map(|code| &code.fingerprint) == ours.map(|code| &code.fingerprint);
        let what = if is_same_code {
            "other options for its program or functions"
        } else {
            "another program or other functions"
        };
        (theirs != ours).then(|| format!("it was made with {what}"))
    }
}

impl Method for Absent {
    fn name(&self) -> &str {
        &self.name
    }

    fn interval(
        &self,
        observation: &Observation,
        level: Level,
    ) -> std::result::Result<Interval, methods::Error> {
        self.interval_for(&(*observation).into(), level)
    }

    fn interval_for(&self, data: &Data, _: Level) -> std::result::Result<Interval, methods::Error> {
        let asked = Inputs::from(data).label();
        Err(methods::Error::Failed(format!(
            "the shards lack the interval of `{}` for {asked}; run the audit whole",
            self.name
        )))
    }

    fn is_monotone(&self) -> bool {
        self.is_monotone
    }
}

impl ToyCode for OwnCode {
    fn methods(&self) -> Vec<String> {
        self.methods.iter().map(|method| method.name.clone()).collect()
    }

    fn intervals(&self, _: &Toys, _: Level) -> Result<Vec<Intervals>> {
        Err(Error::Failed("the shards lack some toys; run them again".into()))
    }
}

impl Plan {
    /// Marks saved work as made by this version of your own code, such as a hash of it. Work with another mark
    /// is neither resumed nor merged.
    pub fn with_fingerprint(self, fingerprint: String) -> Self {
        Self { own_code: self.own_code.map(|code| OwnCode { fingerprint, ..code }), ..self }
    }

    /// The plan of saved work, with stand-ins for the code that made it.
    pub(crate) fn without_its_code(config: Config, code: Option<&OwnCode>) -> Result<Self> {
        let Some(code) = code else { return Self::new(config, Vec::new()) };
        let plan = if config.takes_toy_code() {
            Self::with_toy_code(config, Arc::new(code.clone()))?
        } else {
            Self::new(config, code.methods.iter().map(|method| Arc::new(method.clone()) as _).collect())?
        };
        Ok(plan.with_fingerprint(code.fingerprint.clone()))
    }
}
