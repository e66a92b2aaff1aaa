use crate::{Data, Error, Interval, Level, Observation};

/// A rule that turns an observation into an interval. Implement it to study a method of your own.
///
/// The interval must depend on the observation and the level alone: studies compute it once and reuse it.
///
/// ```
/// use methods::{Data, Error, Interval, Level, Method, Observation};
///
/// struct RootN;
///
/// impl Method for RootN {
///     fn name(&self) -> &str {
///         "root-n"
///     }
///
///     fn interval(&self, observation: &Observation, _: Level) -> Result<Interval, Error> {
///         let Observation::Poisson(count) = observation else {
///             return Err(Error::Invalid("root-n needs a count".into()));
///         };
///         let n = count.n as f64;
///         Interval::new(n - n.sqrt(), n + n.sqrt())
///     }
/// }
///
/// assert!(RootN.interval(&Observation::poisson(9, 0.0), Level::from_sigmas(1.0)?)?.contains(12.0));
/// # Ok::<(), Error>(())
/// ```
pub trait Method: Send + Sync {
    /// The name shown in results.
    fn name(&self) -> &str;

    /// The interval for one observation. In a study [`Error::Failed`] stops the run; any other error is
    /// counted against the toys that drew this observation.
    fn interval(&self, observation: &Observation, level: Level) -> Result<Interval, Error>;

    /// One result per observation, in order. Override it where a call has a large fixed cost.
    fn intervals(&self, observations: &[Observation], level: Level) -> Vec<Result<Interval, Error>> {
        observations.iter().map(|observation| self.interval(observation, level)).collect()
    }

    /// The interval for data of any model. Override it to serve a model beyond [`Observation`].
    fn interval_for(&self, data: &Data, level: Level) -> Result<Interval, Error> {
        match data {
            Data::Signal(observation) => self.interval(observation, level),
            Data::Binomial(_) => {
                Err(Error::Unsupported { method: self.name().into(), model: "the binomial model" })
            }
        }
    }

    /// One result per item, in order. A batch of observations alone goes to [`Self::intervals`] in one call.
    fn intervals_for(&self, batch: &[Data], level: Level) -> Vec<Result<Interval, Error>> {
        let observation =
            |data: &Data| if let Data::Signal(observation) = data { Some(*observation) } else { None };
        match batch.iter().map(observation).collect::<Option<Vec<_>>>() {
            Some(observations) => self.intervals(&observations, level),
            None => batch.iter().map(|data| self.interval_for(data, level)).collect(),
        }
    }

    /// Whether the interval for `data` holds `value`, if the method can tell more cheaply than by computing
    /// the interval. With `None`, the caller computes it.
    fn accepts(&self, _data: &Data, _value: f64, _level: Level) -> Option<Result<bool, Error>> {
        None
    }

    /// `Some(size)` asks for one call of [`Self::intervals`] at a time, with up to `size` observations.
    /// `None` allows small calls from many threads.
    fn batch_size(&self) -> Option<usize> {
        None
    }

    /// For the Gaussian model: ascending values of x between which each end is monotone in x, with an empty
    /// interval counting as lower than any other. An empty list says that both ends never fall. Exact
    /// coverage needs this; with `None` it is estimated from toys.
    fn gaussian_knots(&self) -> Option<&[f64]> {
        None
    }

    /// Declares that each end is monotone in every continuous measurement, and never falls as x grows. Toys
    /// that lie close together may then share a verdict, which is much faster. A study spot-checks the claim.
    fn is_monotone(&self) -> bool {
        false
    }
}
