//! What one set of flags, or one row of a table, says about an observation.

use methods::{Builtin, Data, Interval, Level, Method};

use crate::Inputs;
use crate::error::{Error, Result, refuse};
use crate::format::number::plain;
use crate::table::{Row, Table};

/// Wide enough for any unit.
const EXPOSURES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

#[derive(Clone, Copy, Default)]
pub(crate) struct Request {
    pub level: Option<Level>,
    pub inputs: Inputs,
    pub exposure: Option<f64>,
}

/// The sideband's tau, from the ratio of on to off exposure.
fn tau_from(alpha: f64) -> std::result::Result<f64, String> {
    if alpha > 0.0 { Ok(alpha.recip()) } else { Err(format!("alpha must be above 0, not {}", plain(alpha))) }
}

impl Request {
    pub fn of_row(table: &Table, row: &Row) -> Result<Self> {
        let (level, mut inputs) = (table.level(row)?, Inputs::of_row(table, row)?);
        if let Some(alpha) = table.value(row, "alpha")? {
            let tau =
                if inputs.tau.is_some() { Err("give either alpha or tau".into()) } else { tau_from(alpha) };
            inputs.tau = Some(tau.map_err(|cause| table.problem(row, "alpha", cause))?);
        }
        Ok(Self { level, inputs, exposure: table.value(row, "exposure")? })
    }

    /// Sets the number that the flag of this name sets.
    pub fn with(mut self, name: &str, value: f64) -> Result<Self> {
        match name {
            "exposure" => self.exposure = Some(value),
            "alpha" => self.inputs.tau = Some(tau_from(value).map_err(Error::Input)?),
            _ => self.inputs = self.inputs.with(name, value),
        }
        Ok(self)
    }

    /// Fills the gaps from `flags`.
    pub fn or(self, flags: &Self) -> Self {
        Self {
            level: self.level.or(flags.level),
            inputs: self.inputs.or(flags.inputs),
            exposure: self.exposure.or(flags.exposure),
        }
    }

    /// Every number but the level, with its name. The exposure comes first: by that place an audit tells it
    /// from a column of that name that only passed through.
    pub fn values(&self) -> impl Iterator<Item = (&'static str, Option<f64>)> + use<> {
        [("exposure", self.exposure)].into_iter().chain(self.inputs.values())
    }

    /// The names of the flags or columns that were given.
    pub fn given(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.values().filter_map(|(name, value)| value.and(Some(name))).chain(self.level.and(Some("cl")))
    }

    /// The level and the data, or what is missing, contradictory or out of range.
    pub fn checked(&self) -> Result<(Level, Data)> {
        let Some(level) = self.level else {
            refuse!("no level given; use --cl or a `cl` column, such as 0.9")
        };
        let data = self.inputs.data()?;
        match self.exposure {
            Some(exposure) if !EXPOSURES.contains(&exposure) => {
                refuse!(
                    "the exposure must be from {:e} to {:e}, not {}",
                    EXPOSURES.start(),
                    EXPOSURES.end(),
                    plain(exposure)
                )
            }
            Some(_) if !matches!(data, Data::Signal(_)) => {
                refuse!("an exposure applies to a signal, not to a probability")
            }
            _ => Ok((level, data)),
        }
    }

    /// The interval for a rate, if there is an exposure.
    pub fn per_exposure(&self, interval: Interval) -> Result<Interval> {
        let Some(((lower, upper), exposure)) = interval.ends().zip(self.exposure) else {
            return Ok(interval);
        };
        if [lower, upper].iter().any(|end| end.is_normal() && !(end / exposure).is_normal()) {
            refuse!("over an exposure of {exposure:e}, the interval leaves the range of a double");
        }
        Ok(Interval::new(lower / exposure, upper / exposure)?)
    }
}

/// The methods that were asked for.
#[derive(Clone, Default)]
pub(crate) struct Methods {
    named: Vec<&'static Builtin>,
    /// Every other one that serves the observation, too.
    pub all: bool,
    /// Those that `all` passes over, since they turned out to refuse an observation.
    pub declining: Vec<&'static str>,
}

impl Methods {
    pub fn named<'a>(names: impl IntoIterator<Item = &'a str>) -> std::result::Result<Self, methods::Error> {
        const MOST: usize = 200;
        let mut methods = Self::default();
        for name in names {
            if name.trim().eq_ignore_ascii_case("all") {
                methods.all = true;
            } else if methods.named.len() < MOST {
                methods.named.push(methods::find(name)?);
            } else {
                return Err(methods::Error::Invalid(format!("more than {MOST} methods are named")));
            }
        }
        Ok(methods)
    }

    pub fn is_empty(&self) -> bool {
        self.named.is_empty() && !self.all
    }

    /// Whether nothing but `all` asks for it.
    pub fn may_leave_out(&self, method: &Builtin) -> bool {
        self.all && !self.named.iter().any(|named| std::ptr::eq(*named, method))
    }

    pub fn serving(&self, data: &Data) -> Result<Vec<&'static Builtin>> {
        self.named.iter().try_for_each(|method| method.check_data(data))?;
        let mut serving = self.named.clone();
        let is_new =
            |method: &&Builtin| self.may_leave_out(method) && !self.declining.contains(&method.name());
        let others = methods::catalogue().iter().filter(is_new);
        serving.extend(others.filter(|method| method.check_data(data).is_ok()));
        if serving.is_empty() {
            refuse!("no method serves this observation");
        }
        Ok(serving)
    }
}

pub(crate) fn warnings(method: &Builtin, data: &Data, level: Level) -> Vec<String> {
    let Data::Signal(observation) = data else { return Vec::new() };
    method.warnings(observation, level)
}

/// One interval with its warnings, from numbers that are named as the flags of `beltcheck interval` are.
pub fn ask_interval(
    method: &Builtin,
    level: Level,
    numbers: &[(&str, f64)],
) -> Result<(Interval, Vec<String>)> {
    let mut request = Request { level: Some(level), ..Request::default() };
    for &(name, value) in numbers {
        if name == "alpha" && numbers.iter().any(|(other, _)| *other == "tau") {
            refuse!("give either alpha or tau");
        }
        if name != "alpha" && request.values().all(|(known, _)| known != name) {
            refuse!("an observation has no number called `{name}`");
        }
        request = request.with(name, value)?;
    }
    let (_, data) = request.checked()?;
    Ok((request.per_exposure(method.interval_for(&data, level)?)?, warnings(method, &data, level)))
}
