//! An observation under the names that flags, columns and Python keywords share.

use methods::{Background, Count, Data, Efficiency, Observation};

use super::Experiment;
use crate::error::{Error, Result, refuse};
use crate::format::number::plain;
use crate::table::{Row, Table, whole};

/// The values that describe one observation. Each field is the flag and the column of its name.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Inputs {
    pub n: Option<f64>,
    pub b: Option<f64>,
    pub x: Option<f64>,
    pub sigma: Option<f64>,
    pub measurements: Option<f64>,
    pub sideband: Option<f64>,
    pub tau: Option<f64>,
    pub b_sigma: Option<f64>,
    pub efficiency: Option<f64>,
    pub efficiency_sigma: Option<f64>,
    pub passed: Option<f64>,
    pub trials: Option<f64>,
}

const COUNTS: [&str; 5] = ["n", "measurements", "sideband", "passed", "trials"];

pub(super) fn count(name: &str, value: f64) -> Result<u64> {
    whole(value).map_err(|cause| Error::Input(format!("{name}: {cause}")))
}

impl Inputs {
    /// Every field with its name.
    pub fn fields(&mut self) -> [(&'static str, &mut Option<f64>); 12] {
        [
            ("n", &mut self.n),
            ("b", &mut self.b),
            ("x", &mut self.x),
            ("sigma", &mut self.sigma),
            ("measurements", &mut self.measurements),
            ("sideband", &mut self.sideband),
            ("tau", &mut self.tau),
            ("b_sigma", &mut self.b_sigma),
            ("efficiency", &mut self.efficiency),
            ("efficiency_sigma", &mut self.efficiency_sigma),
            ("passed", &mut self.passed),
            ("trials", &mut self.trials),
        ]
    }

    /// Every value with its name.
    pub fn values(mut self) -> [(&'static str, Option<f64>); 12] {
        self.fields().map(|(name, value)| (name, *value))
    }

    pub(crate) fn get(self, name: &str) -> Option<f64> {
        self.values().into_iter().find_map(|(known, value)| value.filter(|_| known == name))
    }

    pub(crate) fn with(mut self, name: &str, value: f64) -> Self {
        self.fields()
            .into_iter()
            .filter(|(known, _)| *known == name)
            .for_each(|(_, field)| *field = Some(value));
        self
    }

    /// For values that lack the main measurement: the experiment with each estimate taken as the truth, and
    /// what the methods are told. A sideband that is not yet counted has its expected count.
    pub(crate) fn planned(mut self) -> Result<(Experiment, Self)> {
        if self.b.or(self.sideband).is_none() || self.sigma.is_some() {
            if self.passed.is_some() {
                refuse!(
                    "passed is what will be observed; leave it out, or give b if it measures the efficiency of a count"
                );
            }
            return Ok((Experiment::of_flags(&self)?, self));
        }
        let planned_b = self.b.filter(|_| self.tau.is_some() && self.sideband.is_none());
        if let Some((b, tau)) = planned_b.zip(self.tau) {
            (self.b, self.sideband) = (None, Some((tau * b).round()));
        }
        let b = planned_b.unwrap_or(self.background()?.estimate().max(0.0));
        let efficiency = self.measured_efficiency()?.estimate();
        self.with("n", 0.0).observation()?;
        let known = Self { b: Some(b), measurements: self.measurements, ..Self::default() };
        Ok((Experiment::of_flags(&known)?.with_efficiency(efficiency)?.validated()?, self))
    }

    /// As in `n = 3, b = 1`.
    pub(crate) fn label(self) -> String {
        let given =
            self.values().into_iter().filter_map(|(name, value)| Some(format!("{name} = {}", plain(value?))));
        given.collect::<Vec<_>>().join(", ")
    }

    /// The data of whichever model these values describe, or what is missing, contradictory or out of range.
    pub fn data(&self) -> Result<Data> {
        super::tallied().find_map(|rules| rules.read(self)).unwrap_or_else(|| {
            let names = super::tallied().map(|rules| rules.observable());
            let choices: Vec<_> =
                names.map(|names| format!("{} with {}", names.column, names.setting)).collect();
            refuse!("give an observation: {}", choices.join(", or "))
        })
    }

    /// Whether the field of this name holds a whole number.
    pub fn is_count(name: &str) -> bool {
        COUNTS.contains(&name)
    }

    pub(crate) fn of_row(table: &Table, row: &Row) -> Result<Self> {
        let mut inputs = Self::default();
        for (name, value) in inputs.fields() {
            *value = if Self::is_count(name) {
                table.count(row, name)?.map(|count| count as f64)
            } else {
                table.value(row, name)?
            };
        }
        Ok(inputs)
    }

    /// Fills the gaps from `flags`, but for those that belong to another model than this row's.
    pub(crate) fn or(mut self, mut flags: Self) -> Self {
        if self.x.is_some() {
            flags = Self { sigma: flags.sigma, measurements: flags.measurements, ..Self::default() };
        }
        let alternatives = [
            (self.n, [&mut flags.x, &mut flags.sigma]),
            (self.sideband, [&mut flags.b, &mut flags.b_sigma]),
            (self.b, [&mut flags.sideband, &mut flags.tau]),
            (self.passed, [&mut flags.efficiency, &mut flags.efficiency_sigma]),
            (self.efficiency, [&mut flags.passed, &mut flags.trials]),
        ];
        for (_, displaced) in alternatives.into_iter().filter(|(given, _)| given.is_some()) {
            displaced.into_iter().for_each(|flag| *flag = None);
        }
        for ((_, own), (_, flag)) in self.fields().into_iter().zip(flags.values()) {
            *own = own.or(flag);
        }
        self
    }

    fn background(&self) -> Result<Background> {
        Ok(match (self.b, self.b_sigma, self.sideband, self.tau) {
            (Some(b), None | Some(0.0), None, None) => Background::Known(b),
            (Some(estimate), Some(sigma), None, None) => Background::Gaussian { estimate, sigma },
            (None, None, Some(sideband), Some(tau)) => {
                Background::Sideband { count: count("sideband", sideband)?, tau }
            }
            (None, _, None, None) => {
                refuse!("a count needs its background: give b (0 if there is none), or sideband and tau")
            }
            (None, None, ..) => refuse!("sideband and tau go together"),
            _ => refuse!("give the background either as b (and b_sigma), or as sideband and tau"),
        })
    }

    fn measured_efficiency(&self) -> Result<Efficiency> {
        Ok(match (self.efficiency, self.efficiency_sigma, self.passed, self.trials) {
            (efficiency, None | Some(0.0), None, None) => Efficiency::Known(efficiency.unwrap_or(1.0)),
            (Some(estimate), Some(sigma), None, None) => Efficiency::Gaussian { estimate, sigma },
            (None, None, Some(passed), Some(trials)) => {
                Efficiency::Binomial { passed: count("passed", passed)?, trials: count("trials", trials)? }
            }
            (None, _, None, None) => refuse!("efficiency_sigma needs efficiency"),
            (None, None, ..) => refuse!("passed and trials go together"),
            _ => refuse!(
                "give the efficiency either as efficiency (and efficiency_sigma), or as passed and trials"
            ),
        })
    }

    /// The observation, or what is missing, contradictory or out of range.
    pub fn observation(&self) -> Result<Observation> {
        let measurements = count("measurements", self.measurements.unwrap_or(1.0))?;
        let observation = match (self.n, self.x, self.sigma) {
            (None, None, _) => refuse!("give an observation: n with b, or x with sigma"),
            (Some(_), Some(_), _) => refuse!("give either the count n or the measurement x, not both"),
            (Some(_), _, Some(_)) => {
                refuse!("sigma belongs to a measurement x; a background's error is b_sigma")
            }
            (Some(n), ..) => Observation::Poisson(Count {
                n: count("n", n)?,
                background: self.background()?,
                efficiency: self.measured_efficiency()?,
                measurements,
            }),
            (_, Some(_), None) => refuse!("a measurement x needs its sigma"),
            (_, Some(x), Some(sigma)) => {
                let stray = self
                    .values()
                    .into_iter()
                    .find(|(name, value)| value.is_some() && !["x", "sigma", "measurements"].contains(name));
                if let Some((name, _)) = stray {
                    refuse!("{name} belongs to a count n, not to a measurement x");
                }
                Observation::Gaussian { x, sigma, measurements }
            }
        };
        observation.validate()?;
        Ok(observation)
    }
}

impl From<&Data> for Inputs {
    fn from(data: &Data) -> Self {
        super::Description::of(data).inputs
    }
}

impl From<&Observation> for Inputs {
    /// Leaves out what is at its default.
    fn from(observation: &Observation) -> Self {
        let unless_one = |value: f64| (value != 1.0).then_some(value);
        let count = match *observation {
            Observation::Poisson(count) => count,
            Observation::Gaussian { x, sigma, measurements } => {
                return Self {
                    x: Some(x),
                    sigma: Some(sigma),
                    measurements: unless_one(measurements as f64),
                    ..Self::default()
                };
            }
        };
        let mut inputs = Self {
            n: Some(count.n as f64),
            measurements: unless_one(count.measurements as f64),
            ..Self::default()
        };
        match count.background {
            Background::Known(b) => inputs.b = Some(b),
            Background::Sideband { count, tau } => {
                (inputs.sideband, inputs.tau) = (Some(count as f64), Some(tau))
            }
            Background::Gaussian { estimate, sigma } => {
                (inputs.b, inputs.b_sigma) = (Some(estimate), Some(sigma))
            }
        }
        match count.efficiency {
            Efficiency::Known(e) => inputs.efficiency = unless_one(e),
            Efficiency::Binomial { passed, trials } => {
                (inputs.passed, inputs.trials) = (Some(passed as f64), Some(trials as f64))
            }
            Efficiency::Gaussian { estimate, sigma } => {
                (inputs.efficiency, inputs.efficiency_sigma) = (Some(estimate), Some(sigma))
            }
        }
        inputs
    }
}
