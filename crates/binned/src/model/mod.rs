//! The compiled model: its parameters, yields, likelihood and toys.

mod check;
mod data;
mod description;
pub(crate) mod interpolation;

use std::f64::consts::TAU;

use libm::{lgamma, log};
use methods::numerics::poisson::deviance;
use methods::numerics::solve::root_above;
use sha2::{Digest, Sha256};

pub use check::{MAX_BINS, MAX_PARAMETERS, MAX_VALUE};
pub use data::{Data, Sampler};
pub use description::{Channel, Constraint, Description, Interpolation, Modifier, Parameter, Sample};

use crate::error::{Error, nearest, quoted, require};
use crate::fit::{EMPTY_BELOW, Layout};

/// A binned likelihood with its observed data, ready to be fitted. Threads can share one.
///
/// Methods that take `values` need one for each of the [`parameters`](Self::parameters), and panic otherwise.
#[derive(Debug)]
pub struct Model {
    description: Description,
    observed: Data,
    start: Vec<f64>,
    mu_scale: f64,
    warnings: Vec<String>,
    pub(crate) layout: Layout,
}

impl Model {
    /// Checks and compiles a description. Whatever it says of mu, mu is free from 0 upwards.
    pub fn new(mut description: Description) -> Result<Self, Error> {
        if let Some(poi) = description.parameters.get_mut(description.poi) {
            (poi.start, poi.bounds, poi.fixed) = (poi.start.max(0.0), (0.0, f64::INFINITY), false);
        }
        check::check(&description)?;
        let parameters = &description.parameters;
        let mut model = Self {
            observed: Data {
                counts: description.channels.iter().flat_map(|channel| channel.observed.clone()).collect(),
                auxiliary: parameters
                    .iter()
                    .filter_map(|parameter| parameter.constraint.observed())
                    .collect(),
            },
            start: parameters.iter().map(|parameter| parameter.start).collect(),
            mu_scale: 1.0,
            warnings: check::negative_factor_warning(&description).into_iter().collect(),
            layout: Layout::new(&description)?,
            description,
        };
        model.mu_scale = model.statistical_error()?;
        Ok(model)
    }

    /// Puts a reader's warnings before the model's own.
    pub(crate) fn with_warnings(mut self, warnings: Vec<String>) -> Self {
        self.warnings.splice(0..0, warnings);
        self
    }

    fn statistical_error(&self) -> Result<f64, Error> {
        let (background, total) = (self.yields(&self.start_at(0.0)), self.yields(&self.start_at(1.0)));
        let overflow = || Error::Invalid("the yields overflow at the parameters' starting values".into());
        if !total.iter().chain(&background).all(|value| value.is_finite()) {
            return Err(overflow());
        }
        // The signal is summed alone, because it may be too small to show beside the background.
        let mut signal = vec![0.0; self.bins()];
        let at_one = self.start_at(1.0);
        for (first_bin, sample) in
            self.description.samples().filter(|(_, sample)| sample.is_scaled_by(self.poi()))
        {
            let yields = interpolation::sample_yields(sample, &at_one);
            signal[first_bin..].iter_mut().zip(yields).for_each(|(sum, value)| *sum += value.abs());
        }
        let events: f64 = signal.iter().sum();
        require(events > 1e-100, || {
            format!(
                "the signal, which {} scales, has no yield in any bin",
                quoted(&self.parameters()[self.poi()].name)
            )
        })?;
        let shortfall = |mu: f64| {
            let bins = background.iter().zip(&signal);
            0.5 - bins.map(|(b, s)| deviance(b.max(0.0), b.max(0.0) + mu * s)).sum::<f64>()
        };
        root_above(shortfall, 0.0, 1.0 / events).map_err(|_| overflow())
    }

    /// What the model was compiled from.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// What the user should know about the input. None of it stops the work.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The SHA-256 of the likelihood and its data, in hexadecimal. It does not depend on how a file spelt them.
    pub fn digest(&self) -> String {
        sha256(&serde_json::to_vec(&self.description).expect("plain data can be written"))
    }

    /// Every parameter, mu among them.
    pub fn parameters(&self) -> &[Parameter] {
        &self.description.parameters
    }

    /// The position of mu among the parameters.
    pub fn poi(&self) -> usize {
        self.description.poi
    }

    /// The positions of the other parameters that are neither fixed nor constrained.
    pub fn free_nuisances(&self) -> impl Iterator<Item = usize> {
        let is_free = |parameter: &Parameter| !parameter.fixed && parameter.constraint == Constraint::None;
        (0..self.parameters().len())
            .filter(move |&index| index != self.poi() && is_free(&self.parameters()[index]))
    }

    /// The position of the parameter with this name.
    pub fn parameter(&self, name: &str) -> Result<usize, Error> {
        let names = || self.parameters().iter().map(|parameter| parameter.name.as_str());
        names().position(|known| known == name).ok_or_else(|| {
            let (name, nearest) = (quoted(name), quoted(nearest(name, names())));
            Error::Invalid(format!("the model has no parameter {name}; did you mean {nearest}?"))
        })
    }

    /// The channels, with their samples.
    pub fn channels(&self) -> &[Channel] {
        &self.description.channels
    }

    /// The number of bins in all channels.
    pub fn bins(&self) -> usize {
        self.observed.counts.len()
    }

    /// A name for each bin: that of its channel, with `[i]` if the channel has several.
    pub fn bin_names(&self) -> Vec<String> {
        let names = |channel: &Channel| match channel.observed.len() {
            1 => vec![channel.name.clone()],
            bins => (0..bins).map(|bin| format!("{}[{bin}]", channel.name)).collect(),
        };
        self.channels().iter().flat_map(names).collect()
    }

    /// The name of the parameter that each auxiliary value measures.
    pub fn auxiliary_names(&self) -> Vec<&str> {
        let constrained =
            self.parameters().iter().filter(|parameter| parameter.constraint != Constraint::None);
        constrained.map(|parameter| parameter.name.as_str()).collect()
    }

    /// The data that were observed.
    pub fn observed(&self) -> &Data {
        &self.observed
    }

    /// The starting value of each parameter.
    pub fn start(&self) -> &[f64] {
        &self.start
    }

    /// The starting values, with this `mu`.
    pub fn start_at(&self, mu: f64) -> Vec<f64> {
        let mut values = self.start.clone();
        values[self.poi()] = mu;
        values
    }

    /// The size of mu that matters: its one-sigma error with no signal, if the other parameters were known.
    pub fn mu_scale(&self) -> f64 {
        self.mu_scale
    }

    /// The yield in each bin of one sample of this model.
    pub fn sample_yields(&self, sample: &Sample, values: &[f64]) -> Vec<f64> {
        assert_eq!(values.len(), self.start.len(), "one value is needed for each parameter");
        interpolation::sample_yields(sample, values)
    }

    /// The total yield in each bin. It can be negative.
    pub fn yields(&self, values: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.bins()];
        for (first_bin, sample) in self.description.samples() {
            let yields = self.sample_yields(sample, values);
            totals[first_bin..].iter_mut().zip(yields).for_each(|(total, value)| *total += value);
        }
        totals
    }

    /// The Asimov data: the expected counts and auxiliary values. A negative yield counts as 0.
    pub fn asimov(&self, values: &[f64]) -> Data {
        self.expected(&self.yields(values), values)
    }

    fn expected(&self, yields: &[f64], values: &[f64]) -> Data {
        let mut data = Data::default();
        self.write_expected(yields, values, &mut data);
        data
    }

    pub(crate) fn write_expected(&self, yields: &[f64], values: &[f64], data: &mut Data) {
        data.counts.clear();
        data.counts.extend(yields.iter().map(|total| total.max(0.0)));
        data.auxiliary.clear();
        let parameters = self.parameters().iter().zip(values);
        data.auxiliary
            .extend(parameters.filter_map(|(parameter, &value)| parameter.constraint.expected(value)));
    }

    /// Prepares to draw toys with these true `values`.
    pub fn sampler(&self, values: &[f64]) -> Result<Sampler, Error> {
        let yields = self.yields(values);
        require(values.iter().chain(&yields).all(|value| value.is_finite()), || {
            "toys cannot be drawn, because the true values or their yields are not finite".into()
        })?;
        Ok(Sampler::new(&self.expected(&yields, values), self.parameters()))
    }

    /// -2 ln L, with every constant, as pyhf gives it. It is infinite if a bin with events has no yield.
    pub fn twice_nll(&self, data: &Data, values: &[f64]) -> f64 {
        let expected = self.asimov(values);
        let bins: f64 =
            data.counts.iter().zip(&expected.counts).map(|(&n, &mean)| poisson_term(n, mean)).sum();
        let constraints = self.parameters().iter().map(|parameter| parameter.constraint);
        let measured = constraints.filter(|constraint| *constraint != Constraint::None);
        let terms = measured.zip(data.auxiliary.iter().zip(&expected.auxiliary)).map(
            |(constraint, (&value, &mean))| {
                let Constraint::Gaussian { sigma, .. } = constraint else { return poisson_term(value, mean) };
                let pull = (value - mean) / sigma;
                pull * pull + log(TAU * sigma * sigma)
            },
        );
        bins + terms.sum::<f64>()
    }
}

fn poisson_term(count: f64, mean: f64) -> f64 {
    if count == 0.0 || (count < EMPTY_BELOW && mean == 0.0) {
        return 2.0 * mean;
    }
    2.0 * (mean - count * log(mean) + lgamma(count + 1.0))
}

pub(crate) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
