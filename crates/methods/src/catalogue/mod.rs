//! The built-in methods: how one is checked and run. The list itself is in `entries`.

mod entries;
mod names;
mod warnings;

pub use self::names::find;
use crate::error::{Error, require};
use crate::nuisance::rolke;
use crate::{
    Background, Count, Data, Efficiency, Interval, Level, Method, Observation, Trials, gaussian, nuisance,
};

/// When a method is proven to cover.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guarantee {
    /// Never.
    None,
    /// When the background, the efficiency and sigma are known.
    KnownParameters,
    /// Also at every true value of a background measured in a sideband.
    AnyBackground,
}

type ForMeasurement = fn(f64, Level) -> Result<Interval, Error>;
type ForTrials = fn(Trials, Level) -> Result<Interval, Error>;
type WithNuisance = fn(u64, Background, Efficiency, Level) -> Result<Interval, Error>;

/// How a method treats a count.
#[derive(Clone, Copy)]
enum Counts {
    Unsupported,
    /// Made for a known background. Measured values are plugged in.
    PlugIn(fn(u64, f64, Level) -> Result<Interval, Error>),
    /// Models the uncertainty of the background and of the efficiency.
    AnyNuisance(WithNuisance),
    /// Models either kind of background measurement, with a known efficiency.
    AnyBackground(WithNuisance),
    /// Models a sideband, with a known efficiency.
    Sideband(WithNuisance),
    /// As `AnyNuisance`, under conventions that can call for a warning.
    Rolke(rolke::Form),
}

impl Counts {
    /// The part of the count's model that the method does not serve, in words.
    fn lacks(self, count: &Count) -> Option<&'static str> {
        let known_efficiency = matches!(count.efficiency, Efficiency::Known(_));
        match (self, count.background) {
            (Self::Unsupported, _) => Some("the Poisson model"),
            (Self::Sideband(_), Background::Gaussian { .. }) => Some("a background with a Gaussian error"),
            (Self::Sideband(_) | Self::AnyBackground(_), _) if !known_efficiency => {
                Some("an uncertain efficiency")
            }
            _ => None,
        }
    }
}

/// A method from the [`catalogue`].
#[derive(Clone, Copy)]
pub struct Builtin {
    name: &'static str,
    aliases: &'static [&'static str],
    reference: &'static str,
    guarantee: Guarantee,
    is_upper_limit: bool,
    counts: Counts,
    gaussian: Option<ForMeasurement>,
    binomial: Option<ForTrials>,
    /// Whether the binomial interval holds a p, where that is cheaper than the interval.
    binomial_test: Option<fn(Trials, f64, Level) -> bool>,
    max_count: u64,
}

/// Every built-in method.
pub fn catalogue() -> &'static [Builtin] {
    entries::ALL
}

impl Builtin {
    /// Other names that [`find`] accepts.
    pub fn aliases(&self) -> &'static [&'static str] {
        self.aliases
    }

    /// Where the method was published.
    pub fn reference(&self) -> &'static str {
        self.reference
    }

    /// When the method is proven to cover.
    pub fn guarantee(&self) -> Guarantee {
        self.guarantee
    }

    /// Whether its intervals always start at 0.
    pub fn is_upper_limit(&self) -> bool {
        self.is_upper_limit
    }

    /// The largest count, and the largest total background, that the method takes.
    pub fn max_count(&self) -> u64 {
        self.max_count
    }

    /// The models that the method serves. `poisson` alone means that measured values are plugged in.
    pub fn models(&self) -> Vec<&'static str> {
        let counts: &[&str] = match self.counts {
            Counts::Unsupported => &[],
            Counts::PlugIn(_) => &["poisson"],
            Counts::AnyNuisance(_) | Counts::Rolke(_) => &["poisson", "sideband", "b-sigma", "efficiency"],
            Counts::AnyBackground(_) => &["poisson", "sideband", "b-sigma"],
            Counts::Sideband(_) => &["poisson", "sideband"],
        };
        let others = [self.gaussian.map(|_| "gaussian"), self.binomial.map(|_| "binomial")];
        counts.iter().copied().chain(others.into_iter().flatten()).collect()
    }

    /// Checks, without computing it, that the method has an interval for this observation.
    pub fn check(&self, observation: &Observation) -> Result<(), Error> {
        observation.validate()?;
        let Observation::Poisson(count) = observation else {
            return if self.gaussian.is_some() {
                Ok(())
            } else {
                Err(self.unsupported("the Gaussian model"))
            };
        };
        if let Some(model) = self.counts.lacks(count) {
            return Err(self.unsupported(model));
        }
        let b = count.total_background().estimate();
        require(count.n <= self.max_count && b <= self.max_count as f64, || {
            format!("`{}` takes n and b up to {}, not n = {}, b = {b}", self.name, self.max_count, count.n)
        })
    }

    /// As [`Self::check`], for data of any model.
    pub fn check_data(&self, data: &Data) -> Result<(), Error> {
        match data {
            Data::Signal(observation) => self.check(observation),
            Data::Binomial(trials) => self.for_trials(trials).map(|_| ()),
        }
    }

    fn unsupported(&self, model: &'static str) -> Error {
        Error::Unsupported { method: self.name.into(), model }
    }

    fn for_trials(&self, trials: &Trials) -> Result<ForTrials, Error> {
        trials.validate()?;
        self.binomial.ok_or_else(|| self.unsupported("the binomial model"))
    }

    fn for_count(&self, count: &Count, level: Level) -> Option<Result<Interval, Error>> {
        let background = count.total_background();
        let total = match self.counts {
            Counts::Unsupported => return None,
            Counts::PlugIn(method) => nuisance::plugged_in(
                method,
                count.n,
                background.estimate(),
                count.efficiency.estimate(),
                level,
            ),
            Counts::AnyNuisance(method) | Counts::AnyBackground(method) | Counts::Sideband(method) => {
                method(count.n, background, count.efficiency, level)
            }
            Counts::Rolke(form) => rolke::interval(count.n, background, count.efficiency, level, form),
        };
        Some(total.map(|interval| interval.map(|end| end / count.measurements as f64)))
    }
}

impl Method for Builtin {
    fn name(&self) -> &str {
        self.name
    }

    fn interval(&self, observation: &Observation, level: Level) -> Result<Interval, Error> {
        self.check(observation)?;
        let interval = match *observation {
            Observation::Poisson(ref count) => self.for_count(count, level),
            Observation::Gaussian { x, sigma, measurements } => self
                .gaussian
                .map(|method| gaussian::scaled(method, x, sigma / (measurements as f64).sqrt(), level)),
        };
        interval.unwrap_or_else(|| Err(self.unsupported("this model")))?.checked()
    }

    fn interval_for(&self, data: &Data, level: Level) -> Result<Interval, Error> {
        match data {
            Data::Signal(observation) => self.interval(observation, level),
            Data::Binomial(trials) => self.for_trials(trials)?(*trials, level)?.checked(),
        }
    }

    fn accepts(&self, data: &Data, value: f64, level: Level) -> Option<Result<bool, Error>> {
        let (Data::Binomial(trials), Some(test)) = (data, self.binomial_test) else { return None };
        let in_range =
            require((0.0..=1.0).contains(&value), || format!("p must be from 0 to 1, not {value}"));
        Some(trials.validate().and(in_range).map(|()| test(*trials, value, level)))
    }

    fn gaussian_knots(&self) -> Option<&[f64]> {
        Some(&[])
    }
}
