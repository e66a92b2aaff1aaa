//! A binned model as plain data, whatever file it came from. Readers make one, and `Model::new` compiles it.

use serde::Serialize;

/// Everything that defines a likelihood, with the data that were observed.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Description {
    /// Every parameter. Modifiers refer to them by position.
    pub parameters: Vec<Parameter>,
    /// The position of the signal strength mu, which must be an unconstrained factor.
    pub poi: usize,
    /// The channels. Their bins, one channel after another, are the bins of the model.
    pub channels: Vec<Channel>,
}

/// One number that the yields depend on.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Parameter {
    /// Its name. One of a set with a member for each bin is called `name[0]`, `name[1]` and so on.
    pub name: String,
    /// Where fits start, and where it stays if it is fixed.
    pub start: f64,
    /// Its lowest and highest value. Either may be infinite.
    pub bounds: (f64, f64),
    /// Whether fits leave it at `start`.
    pub fixed: bool,
    /// Its auxiliary measurement.
    pub constraint: Constraint,
}

/// The auxiliary measurement of a parameter.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub enum Constraint {
    /// There is none.
    None,
    /// A value drawn from a Gaussian around the parameter.
    Gaussian {
        /// The value that was measured.
        observed: f64,
        /// The Gaussian's standard deviation.
        sigma: f64,
    },
    /// A count whose mean is `scale` times the parameter.
    Poisson {
        /// The count that was measured. It need not be whole.
        observed: f64,
        /// Tau for a `shapesys`, and 1 for a `gmN`.
        scale: f64,
    },
}

/// A histogram of observed counts, and the samples that add up to its yields.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Channel {
    /// Its name.
    pub name: String,
    /// The count in each bin. They need not be whole.
    pub observed: Vec<f64>,
    /// The signal and background processes.
    pub samples: Vec<Sample>,
}

/// One process in one channel. Its yield is (nominal + additive changes) times factors.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Sample {
    /// Its name.
    pub name: String,
    /// Its yield in each bin before any modifier.
    pub nominal: Vec<f64>,
    /// How the parameters change it. No two of one kind may have the same parameter.
    pub modifiers: Vec<Modifier>,
}

/// How a parameter changes a sample.
///
/// A parameter is either a plain factor, or it interpolates between variations at -1 and +1.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub enum Modifier {
    /// Multiplies every bin by the parameter at this position: `normfactor`, `lumi`, `rateParam`, `gmN`.
    Factor(usize),
    /// Multiplies bin i by the parameter at this position plus i: `shapefactor`, `shapesys`, `staterror`.
    BinFactors(usize),
    /// Multiplies every bin by a factor that is 1 at 0: `normsys`, `lnN`, `lnU`.
    Normalisation {
        /// The parameter's position.
        parameter: usize,
        /// The factor at -1, which must be positive. It is 1 / kappa for a symmetric `lnN`.
        down: f64,
        /// The factor at +1, which must be positive.
        up: f64,
        /// How the two sides join. It must be the same wherever the parameter is used.
        interpolation: Interpolation,
    },
    /// Adds a change that is 0 at 0: `histosys`, by HistFactory's code 4p.
    Shape {
        /// The parameter's position.
        parameter: usize,
        /// The yields at -1.
        down: Vec<f64>,
        /// The yields at +1.
        up: Vec<f64>,
    },
}

/// How the exponentials `up^a` and `down^-a` of a normalisation are joined around a = 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Interpolation {
    /// HistFactory's code 4: the factor is a polynomial between -1 and 1.
    Polynomial,
    /// Combine's `lnN`: the factor's logarithm is a polynomial between -0.5 and 0.5.
    LogNormal,
}

impl Constraint {
    /// The value that was measured, if there is a measurement.
    pub fn observed(self) -> Option<f64> {
        match self {
            Self::None => None,
            Self::Gaussian { observed, .. } | Self::Poisson { observed, .. } => Some(observed),
        }
    }

    /// The mean of the measurement when the parameter has this `value`.
    pub(crate) fn expected(self, value: f64) -> Option<f64> {
        match self {
            Self::None => None,
            Self::Gaussian { .. } => Some(value),
            Self::Poisson { scale, .. } => Some((scale * value).max(0.0)),
        }
    }
}

impl Description {
    /// Every sample, with the position of its channel's first bin.
    pub(crate) fn samples(&self) -> impl Iterator<Item = (usize, &Sample)> {
        let mut next_bin = 0;
        self.channels.iter().flat_map(move |channel| {
            let first_bin = next_bin;
            next_bin += channel.observed.len();
            channel.samples.iter().map(move |sample| (first_bin, sample))
        })
    }

    pub(crate) fn bins(&self) -> usize {
        self.channels.iter().map(|channel| channel.observed.len()).sum()
    }
}

impl Sample {
    /// Whether the parameter at this position multiplies the whole sample.
    pub fn is_scaled_by(&self, parameter: usize) -> bool {
        self.modifiers.contains(&Modifier::Factor(parameter))
    }
}
