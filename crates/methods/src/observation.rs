use crate::error::{Error, require};

/// The largest count, and the largest total background, that any method takes.
pub const MAX_COUNT: u64 = 10_000_000;
const MAX_TRIALS: u64 = 1_000_000_000_000;
/// Leaves room for the mean of 1e9 measurements, and for a mu of 1e6 sigmas.
const SIGMA_RANGE: (f64, f64) = (1e-300, 1e300);
const LEAST_BACKGROUND_SIGMA: f64 = 1e-30;
const TAU_RANGE: (f64, f64) = (1e-6, 1e9);
/// An efficiency may fold in an exposure, so it is not capped at 1. The methods square it.
const EFFICIENCY_RANGE: (f64, f64) = (1e-70, 1e70);

/// What an experiment saw, with what it knows about itself.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Observation {
    /// A count over a background.
    Poisson(Count),
    /// The mean of Gaussian measurements of `mu`.
    Gaussian {
        /// The sample mean.
        x: f64,
        /// The standard deviation of one measurement.
        sigma: f64,
        /// How many measurements were averaged.
        measurements: u64,
    },
}

/// `n ~ Poisson(measurements * (efficiency * mu + background))`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Count {
    /// The total count over all measurements.
    pub n: u64,
    /// The background of one measurement.
    pub background: Background,
    /// The signal efficiency.
    pub efficiency: Efficiency,
    /// How many measurements were summed.
    pub measurements: u64,
}

/// What is known about the background `b`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Background {
    /// Known exactly.
    Known(f64),
    /// Measured in a sideband: `count ~ Poisson(tau * b)`.
    Sideband {
        /// The count in the sideband.
        count: u64,
        /// How much more background the sideband holds than the signal region.
        tau: f64,
    },
    /// Measured as `estimate ~ Normal(b, sigma^2)`.
    Gaussian {
        /// The measured value, which may be negative.
        estimate: f64,
        /// Its standard deviation.
        sigma: f64,
    },
}

/// What is known about the signal efficiency `e`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Efficiency {
    /// Known exactly.
    Known(f64),
    /// Measured as `passed ~ Binomial(trials, e)`.
    Binomial {
        /// Trials that passed.
        passed: u64,
        /// Trials made.
        trials: u64,
    },
    /// Measured as `estimate ~ Normal(e, sigma^2)`.
    Gaussian {
        /// The measured value, which may be negative.
        estimate: f64,
        /// Its standard deviation.
        sigma: f64,
    },
}

fn within(name: &str, value: f64, (least, most): (f64, f64)) -> Result<(), Error> {
    require(value >= least && value <= most, || {
        let shown =
            |bound: f64| if bound == 0.0 || bound == 1.0 { bound.to_string() } else { format!("{bound:e}") };
        format!("{name} must be from {} to {}, not {value:?}", shown(least), shown(most))
    })
}

impl Observation {
    /// One count `n` over a known background `b`.
    pub fn poisson(n: u64, b: f64) -> Self {
        Self::Poisson(Count {
            n,
            background: Background::Known(b),
            efficiency: Efficiency::Known(1.0),
            measurements: 1,
        })
    }

    /// One Gaussian measurement `x` with standard deviation `sigma`.
    pub fn gaussian(x: f64, sigma: f64) -> Self {
        Self::Gaussian { x, sigma, measurements: 1 }
    }

    /// Checks every value against the limits that all methods share.
    pub fn validate(&self) -> Result<(), Error> {
        let most = MAX_COUNT as f64;
        let (Self::Gaussian { measurements, .. } | Self::Poisson(Count { measurements, .. })) = *self;
        within("measurements", measurements as f64, (1.0, 1e9))?;
        match *self {
            Self::Gaussian { x, sigma, .. } => {
                require(x.is_finite(), || format!("x must be a finite number, not {x}"))?;
                within("sigma", sigma, SIGMA_RANGE)
            }
            Self::Poisson(count) => {
                within("the count n", count.n as f64, (0.0, most))?;
                count.background.validate()?;
                count.efficiency.validate()?;
                within("the total background", count.total_background().estimate(), (0.0, most))
            }
        }
    }
}

impl Count {
    /// The background of all the measurements together.
    pub fn total_background(&self) -> Background {
        if self.measurements == 1 {
            return self.background;
        }
        let times = self.measurements as f64;
        match self.background {
            Background::Known(b) => Background::Known(snapped(b * times)),
            Background::Sideband { count, tau } => Background::Sideband { count, tau: tau / times },
            Background::Gaussian { estimate, sigma } => {
                Background::Gaussian { estimate: estimate * times, sigma: sigma * times }
            }
        }
    }
}

/// 0.29 * 100 falls just short of 29, and some methods jump at whole backgrounds.
fn snapped(value: f64) -> f64 {
    if (value - value.round()).abs() <= 4.0 * f64::EPSILON * value { value.round() } else { value }
}

impl Background {
    /// The best estimate that is not negative.
    pub fn estimate(self) -> f64 {
        match self {
            Self::Known(b) => b,
            Self::Sideband { count, tau } => snapped(count as f64 / tau),
            Self::Gaussian { estimate, .. } => estimate.max(0.0),
        }
    }

    fn validate(self) -> Result<(), Error> {
        let most = MAX_COUNT as f64;
        match self {
            Self::Known(b) => within("the background b", b, (0.0, most)),
            Self::Sideband { count, tau } => {
                within("the sideband count", count as f64, (0.0, 1e9))?;
                within("tau", tau, TAU_RANGE)
            }
            Self::Gaussian { estimate, sigma } => {
                within("the background estimate", estimate, (-most, most))?;
                within("the background's sigma", sigma, (LEAST_BACKGROUND_SIGMA, most))
            }
        }
    }
}

impl Efficiency {
    /// The best estimate that is not negative.
    pub fn estimate(self) -> f64 {
        match self {
            Self::Known(e) => e,
            Self::Binomial { passed, trials } => passed as f64 / trials as f64,
            Self::Gaussian { estimate, .. } => estimate.max(0.0),
        }
    }

    fn validate(self) -> Result<(), Error> {
        match self {
            Self::Known(e) => within("the efficiency", e, EFFICIENCY_RANGE),
            Self::Binomial { passed, trials } => {
                within("trials", trials as f64, (1.0, MAX_TRIALS as f64))?;
                require(passed <= trials, || format!("passed ({passed}) is more than trials ({trials})"))
            }
            Self::Gaussian { estimate, sigma } => {
                within("the efficiency estimate", estimate, (-EFFICIENCY_RANGE.1, EFFICIENCY_RANGE.1))?;
                within("the efficiency's sigma", sigma, EFFICIENCY_RANGE)
            }
        }
    }
}
