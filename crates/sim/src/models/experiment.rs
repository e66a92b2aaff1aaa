//! One tallied model with its values, and what follows from its laws.

use methods::{Data, Level, Method};

use super::{Inputs, Model, Moments, Observable, Parameter, Tallied};
use crate::error::{Result, refuse};
use crate::exact::{Exact, Question};
use crate::format::number::places_for;
use crate::grid::spanning;
use crate::law::Law;
use crate::toys::streams::Streams;

/// Figures show at most this many values of the main measurement.
const MAX_LIKELY: usize = 200;

#[derive(Clone, Copy)]
pub(crate) struct Experiment {
    pub model: Model,
    rules: &'static dyn Tallied,
}

/// What can be said of data without knowing the truth behind them.
#[derive(Clone, Copy)]
pub(crate) struct Description {
    /// The data under the names of flags and columns.
    pub inputs: Inputs,
    pub parameter: Parameter,
    /// About the size of an interval near the boundary.
    pub unit: f64,
    /// About the largest that a real end can be.
    pub reach: f64,
}

impl Description {
    pub fn of(data: &Data) -> Self {
        let unknown =
            Self { inputs: Inputs::default(), parameter: Parameter::SIGNAL, unit: 1.0, reach: f64::INFINITY };
        super::tallied().find_map(|rules| rules.describe(data)).unwrap_or(unknown)
    }

    /// Decimal places that suit the size of the intervals.
    pub fn places(&self) -> i32 {
        places_for(self.unit)
    }
}

impl Experiment {
    pub(super) fn new(model: Model, rules: &'static dyn Tallied) -> Self {
        Self { model, rules }
    }

    pub fn known(rules: &'static dyn Tallied, setting: f64, measurements: u64) -> Self {
        Self::new(rules.known(setting, measurements), rules)
    }

    /// The model with nothing uncertain whose setting is the one that `flags` give.
    pub fn of_flags(flags: &Inputs) -> Result<Self> {
        let mut given =
            super::tallied().filter_map(|rules| Some((rules, flags.get(rules.observable().setting)?)));
        let (Some((rules, setting)), None) = (given.next(), given.next()) else {
            let choice = |rules: &dyn Tallied| {
                format!("--{} for the {} model", rules.observable().setting, rules.title())
            };
            refuse!("give either {}", super::tallied().map(choice).collect::<Vec<_>>().join(" or "));
        };
        Self::known(rules, setting, flags.measurements.map_or(1, |count| count as u64)).validated()
    }

    /// The same experiment with this share of the signal seen, if its model has such a thing.
    pub fn with_efficiency(self, efficiency: f64) -> Result<Self> {
        match self.rules.keys().iter().find(|key| key.name == "efficiency") {
            _ if efficiency == 1.0 => Ok(self),
            Some(key) => Ok(Self::new(key.with(self.model, Some(efficiency)), self.rules)),
            None => refuse!(
                "an efficiency or an exposure does not apply to the {} model here",
                self.rules.title()
            ),
        }
    }

    /// Refuses values outside the limits that all methods share.
    pub fn validated(self) -> Result<Self> {
        if self.model.measurements != 1 && self.rules.keys().iter().all(|key| key.name != "measurements") {
            refuse!("`measurements` does not apply to the {} model", self.rules.title());
        }
        self.typical(0.0).validate()?;
        Ok(self)
    }

    pub fn observable(&self) -> Observable {
        self.rules.observable()
    }

    pub fn parameter(&self) -> Parameter {
        self.rules.parameter()
    }

    pub fn told(&self) -> Option<f64> {
        self.rules.told(&self.model)
    }

    pub fn laws(&self, mu: f64) -> [Law; 3] {
        self.rules.laws(&self.model, mu)
    }

    /// The law of the main measurement.
    pub fn law(&self, mu: f64) -> Law {
        self.laws(mu)[0]
    }

    /// Which measurements are continuous.
    pub fn continuous(&self) -> [bool; 3] {
        self.laws(0.0).map(|law| law.sigma().is_some())
    }

    /// Whether every measurement is a count.
    pub fn is_discrete(&self) -> bool {
        self.continuous() == [false; 3]
    }

    pub fn has_auxiliary(&self) -> bool {
        self.laws(0.0)[1..].iter().any(|law| !matches!(law, Law::Fixed))
    }

    pub fn streams(&self, seed: u64, mu: f64) -> Streams {
        Streams::new(seed, self.model.measurements, mu, &self.rules.seed_words(&self.model))
    }

    pub fn data(&self, measured: [f64; 3]) -> Data {
        self.rules.data(&self.model, measured)
    }

    /// The data with each auxiliary measurement at its expected value.
    pub fn typical(&self, main: f64) -> Data {
        let expected = |law: Law| if law.sigma().is_some() { law.mean() } else { law.mean().round() };
        let [_, first, second] = self.laws(0.0);
        self.data([main, expected(first), expected(second)])
    }

    pub fn extreme(&self, mu: f64) -> std::result::Result<Data, String> {
        let Parameter { name, greatest, .. } = self.parameter();
        if mu > greatest {
            return Err(format!("{name} can be at most {greatest}, and {mu} is more"));
        }
        self.rules.extreme(&self.model, mu)
    }

    pub fn natural_mu_max(&self) -> f64 {
        self.rules.natural_mu_max(&self.model)
    }

    /// Decimal places that suit the size of this model's intervals.
    pub fn places(&self) -> i32 {
        Description::of(&self.typical(0.0)).places()
    }

    /// The values of the main measurement that a range of mu makes likely.
    pub fn likely(&self, (start, stop): (f64, f64)) -> Vec<f64> {
        const TAIL: f64 = 1e-4;
        const SIGMAS: f64 = 4.0;
        if let Some(sigma) = self.law(start).sigma() {
            return spanning(start - SIGMAS * sigma, stop + SIGMAS * sigma, MAX_LIKELY);
        }
        let at_least_a_few = self.law(stop).greatest().map_or(3, |greatest| greatest.min(3)) as i64;
        let (first, last) =
            (*self.law(start).bulk(TAIL).start(), at_least_a_few.max(*self.law(stop).bulk(TAIL).end()));
        (first..=last).step_by((last - first) as usize / MAX_LIKELY + 1).map(|count| count as f64).collect()
    }

    pub fn estimate(&self, measured: f64) -> f64 {
        self.rules.estimate(&self.model, measured)
    }

    pub fn exact_estimator(&self, mu: f64) -> Option<Moments> {
        self.rules.exact_estimator(&self.model, mu)
    }

    /// `None` for counts, whose outcomes are enumerated instead.
    pub fn exact_coverage(&self, method: &dyn Method, level: Level, question: Question) -> Option<Exact> {
        self.rules.exact_coverage(&self.model, method, level, question)
    }

    pub fn no_events_by_background(&self) -> Vec<(f64, Data)> {
        if self.has_auxiliary() { Vec::new() } else { self.rules.no_events_by_background(&self.model) }
    }
}
