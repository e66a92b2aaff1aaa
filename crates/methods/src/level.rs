use std::{fmt, str::FromStr};

use crate::error::{Error, require};
use crate::numerics::normal;

const MAX_SIGMAS: f64 = 6.0;
/// Lets the 6 sigma level through when it is written as a decimal.
const DECIMAL_SLACK: f64 = 1e-6;

/// A confidence level from 0.5 to 6 sigma.
///
/// The miss probability is kept beside the level, because `1 - cl` loses its digits at 5 sigma.
///
/// ```
/// use methods::Level;
///
/// assert_eq!("90%".parse::<Level>()?, Level::new(0.9)?);
/// assert!(("1sigma".parse::<Level>()?.cl() - 0.6827).abs() < 1e-4);
/// assert!(Level::new(90.0).is_err());
/// # Ok::<(), methods::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Level {
    cl: f64,
    miss: f64,
    two_sided: f64,
    one_sided: f64,
    sigmas: Option<f64>,
}

impl Level {
    /// The level with coverage probability `cl`.
    pub fn new(cl: f64) -> Result<Self, Error> {
        require(!(50.0..100.0).contains(&cl), || {
            format!("a level of {cl} is not a probability; write \"{cl}%\" or {}", from_percent(cl))
        })?;
        // Rounding to the decimals of `cl` makes the miss probability of 0.9 exactly 0.1.
        let decimals = cl.to_string().len().saturating_sub(2);
        let miss = format!("{:.decimals$}", 1.0 - cl).parse().unwrap_or(f64::NAN);
        let least = 2.0 * normal::above(MAX_SIGMAS) * (1.0 - DECIMAL_SLACK);
        require(cl >= 0.5 && miss >= least, || out_of_range(&cl.to_string()))?;
        Ok(Self { cl, ..Self::from_miss(miss) })
    }

    /// The level of a two-sided Gaussian interval of `sigmas` standard deviations.
    pub fn from_sigmas(sigmas: f64) -> Result<Self, Error> {
        let miss = 2.0 * normal::above(sigmas);
        require(miss <= 0.5 && sigmas <= MAX_SIGMAS, || out_of_range(&format!("{sigmas}sigma")))?;
        Ok(Self { two_sided: sigmas, sigmas: Some(sigmas), ..Self::from_miss(miss) })
    }

    fn from_miss(miss: f64) -> Self {
        let (two_sided, one_sided) = (normal::point_above(miss / 2.0), normal::point_above(miss));
        Self { cl: 1.0 - miss, miss, two_sided, one_sided, sigmas: None }
    }

    /// The coverage probability.
    pub fn cl(self) -> f64 {
        self.cl
    }

    /// The allowed miss probability, `1 - cl`, to full precision.
    pub fn miss(self) -> f64 {
        self.miss
    }

    /// The level in sigmas, if it was given that way.
    pub fn sigmas(self) -> Option<f64> {
        self.sigmas
    }

    /// Half-width of the central Gaussian interval: z.
    pub(crate) fn two_sided(self) -> f64 {
        self.two_sided
    }

    /// Offset of the one-sided Gaussian limit: delta.
    pub(crate) fn one_sided(self) -> f64 {
        self.one_sided
    }
}

fn out_of_range(level: &str) -> String {
    format!("the level must be from 0.5 (50%) to 6sigma, not {level}")
}

/// Moves the decimal point in text, since 68.27 / 100 is not the double nearest to 0.6827.
fn from_percent(percent: f64) -> f64 {
    format!("{percent}e-2").parse().unwrap_or(f64::NAN)
}

impl FromStr for Level {
    type Err = Error;

    /// Reads `0.9`, `90%` or `2sigma`.
    fn from_str(text: &str) -> Result<Self, Error> {
        let lowered = text.trim().to_lowercase();
        let number = |digits: &str| {
            digits.trim().parse::<f64>().map_err(|_| {
                Error::Invalid(format!("`{text}` is not a level; write it as 0.9, 90% or 2sigma"))
            })
        };
        if let Some(percent) = lowered.strip_suffix('%') {
            Self::new(from_percent(number(percent)?)).map_err(|_| Error::Invalid(out_of_range(text)))
        } else if let Some(sigmas) =
            ["sigmas", "sigma", "σ"].iter().find_map(|unit| lowered.strip_suffix(unit))
        {
            Self::from_sigmas(number(sigmas)?)
        } else {
            Self::new(number(&lowered)?)
        }
    }
}

impl fmt::Display for Level {
    /// Writes `90%` or `5sigma`, which [`FromStr`] reads back.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.sigmas {
            Some(sigmas) => write!(f, "{sigmas}sigma"),
            None => write!(f, "{}%", format!("{}e2", self.cl).parse::<f64>().map_err(|_| fmt::Error)?),
        }
    }
}
