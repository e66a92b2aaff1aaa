//! The built-in methods: how one is looked up, checked and run. The list itself is in `entries`.

mod entries;
mod warnings;

use crate::error::{Error, require};
use crate::nuisance::rolke;
use crate::{Background, Count, Efficiency, Interval, Level, Method, Observation, gaussian, nuisance};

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
    counts: Counts,
    gaussian: Option<fn(f64, Level) -> Result<Interval, Error>>,
    max_count: u64,
}

/// Every built-in method.
pub fn catalogue() -> &'static [Builtin] {
    entries::ALL
}

/// The method with this name or alias, in any letter case and with `_` or a space for `-`.
///
/// ```
/// use methods::Method;
///
/// assert_eq!(methods::find("Constrained_MLE")?.name(), "mandelkern-schultz");
/// assert!(methods::find("clasical").is_err_and(|error| error.to_string().contains("`classical`")));
/// # Ok::<(), methods::Error>(())
/// ```
pub fn find(name: &str) -> Result<&'static Builtin, Error> {
    let wanted = name.trim().to_lowercase().replace(['_', ' ', '–'], "-");
    let spellings = || {
        catalogue()
            .iter()
            .flat_map(|method| method.aliases.iter().chain([&method.name]).map(move |&name| (name, method)))
    };
    if let Some((_, method)) = spellings().find(|(spelling, _)| *spelling == wanted) {
        return Ok(method);
    }
    let start: String = wanted.chars().take(64).collect();
    let likeness = |spelling: &str| strsim::jaro_winkler(spelling, &start);
    let nearest = spellings().max_by(|a, b| likeness(a.0).total_cmp(&likeness(b.0)));
    Err(Error::UnknownMethod { name: name.into(), nearest: nearest.map_or("", |(_, method)| method.name) })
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
        counts.iter().copied().chain(self.gaussian.map(|_| "gaussian")).collect()
    }

    /// Checks, without computing it, that the method has an interval for this observation.
    pub fn check(&self, observation: &Observation) -> Result<(), Error> {
        observation.validate()?;
        let unsupported = |model: &'static str| Err(Error::Unsupported { method: self.name.into(), model });
        let Observation::Poisson(count) = observation else {
            return if self.gaussian.is_some() { Ok(()) } else { unsupported("the Gaussian model") };
        };
        if let Some(model) = self.counts.lacks(count) {
            return unsupported(model);
        }
        let b = count.total_background().estimate();
        require(count.n <= self.max_count && b <= self.max_count as f64, || {
            format!("`{}` takes n and b up to {}, not n = {}, b = {b}", self.name, self.max_count, count.n)
        })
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
        interval
            .unwrap_or_else(|| Err(Error::Unsupported { method: self.name.into(), model: "this model" }))?
            .checked()
    }

    fn gaussian_knots(&self) -> Option<&[f64]> {
        Some(&[])
    }
}
