//! Everything that a method can be asked about, whichever model it comes from.

use crate::error::{Error, require};
use crate::{MAX_COUNT, Observation};

/// `passed ~ Binomial(trials, p)`, where the parameter of interest is p, from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Trials {
    /// Trials that passed.
    pub passed: u64,
    /// Trials made.
    pub trials: u64,
}

impl Trials {
    /// Checks both counts against the limits that all methods share.
    pub fn validate(&self) -> Result<(), Error> {
        let Self { passed, trials } = *self;
        require((1..=MAX_COUNT).contains(&trials), || {
            format!("trials must be from 1 to {MAX_COUNT}, not {trials}")
        })?;
        require(passed <= trials, || format!("passed ({passed}) is more than trials ({trials})"))
    }
}

/// What an experiment saw, in any model.
///
/// ```
/// use methods::{Level, Method, Trials};
///
/// let data = Trials { passed: 0, trials: 10 }.into();
/// let interval = methods::find("clopper-pearson")?.interval_for(&data, Level::new(0.95)?)?;
/// assert!((interval.upper().unwrap() - 0.3085).abs() < 1e-4);
/// # Ok::<(), methods::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Data {
    /// A count or a Gaussian measurement of a signal mean.
    Signal(Observation),
    /// Passes among a fixed number of trials.
    Binomial(Trials),
}

impl Data {
    /// Checks every value against the limits that all methods share.
    pub fn validate(&self) -> Result<(), Error> {
        match self {
            Self::Signal(observation) => observation.validate(),
            Self::Binomial(trials) => trials.validate(),
        }
    }
}

impl From<Observation> for Data {
    fn from(observation: Observation) -> Self {
        Self::Signal(observation)
    }
}

impl From<Trials> for Data {
    fn from(trials: Trials) -> Self {
        Self::Binomial(trials)
    }
}
