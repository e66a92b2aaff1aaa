//! The mean of N measurements with a Gaussian error: x ~ Normal(mu, sigma^2 / N).

mod exact;

use methods::numerics::normal::{above, density};
use methods::{Data, Level, Method, Observation};

use super::{Description, Family, Inputs, Key, Kind, Model, Moments, Observable, Parameter, Tallied};
use crate::error::Result;
use crate::exact::{Exact, Question};
use crate::format::number::plain;
use crate::law::Law;

/// Past this many standard errors, x loses the digits that the gate's slack of 1e-8 needs.
const MAX_SIGMAS: f64 = 1e6;
/// Results hold variances, so the square of sigma must fit in a double too, summed over every toy.
const SIGMA_RANGE: (f64, f64) = (1e-140, 1e140);

const KEYS: &[Key] = &[
    Key {
        default: Some(1.0),
        ..Key::new(
            "sigma",
            "The true standard deviation of one measurement (Gaussian). By default 1.",
            |model| model.sigma,
            |model, value| model.sigma = value,
        )
    },
    Key::MEASUREMENTS,
    Key {
        label: "assumed sigma",
        is_assumed: true,
        ..Key::new(
            "assumed_sigma",
            "The sigma that the methods are told, when it is not the true one.",
            |model| model.assumed_sigma,
            |model, value| model.assumed_sigma = value,
        )
    },
];

pub(super) struct Gaussian;

/// The true standard deviation of the sample mean.
fn standard_error(model: &Model) -> f64 {
    model.sigma.unwrap_or(1.0) / (model.measurements as f64).sqrt()
}

fn observation(model: &Model, x: f64) -> Observation {
    Observation::Gaussian {
        x,
        sigma: model.assumed_sigma.or(model.sigma).unwrap_or(1.0),
        measurements: model.measurements,
    }
}

/// The moments of max(0, x), from Mandelkern and Schultz, arXiv:hep-ex/9910041, section 4.
pub(crate) fn estimator_moments(mu: f64, sigma: f64) -> Moments {
    let pull = mu / sigma;
    let (zero, peak) = (above(pull), density(pull));
    let variance = (1.0 + pull * pull * zero) * (1.0 - zero) - pull * (1.0 - 2.0 * zero) * peak - peak * peak;
    Moments {
        mean: sigma * peak + mu * (1.0 - zero),
        variance: sigma * sigma * variance,
        probability_zero: zero,
    }
}

impl Family for Gaussian {
    fn title(&self) -> &'static str {
        "Gaussian"
    }

    fn keys(&self) -> &'static [Key] {
        KEYS
    }

    fn tallied(&self) -> Option<&dyn Tallied> {
        Some(self)
    }
}

impl Tallied for Gaussian {
    fn observable(&self) -> Observable {
        Observable { column: "x", axis_label: "measured x", is_count: false, setting: "sigma" }
    }

    fn known(&self, sigma: f64, measurements: u64) -> Model {
        Model { kind: Kind::Gaussian, sigma: Some(sigma), measurements, ..Model::default() }
    }

    fn told(&self, model: &Model) -> Option<f64> {
        model.assumed_sigma.or(model.sigma)
    }

    fn laws(&self, model: &Model, mu: f64) -> [Law; 3] {
        [Law::Normal { mean: mu, sigma: standard_error(model) }, Law::Fixed, Law::Fixed]
    }

    /// The absent words are the Poisson model's in format 1.
    fn seed_words(&self, model: &Model) -> Vec<Option<f64>> {
        vec![None, model.sigma, None, None, None, None, None]
    }

    fn data(&self, model: &Model, [x, ..]: [f64; 3]) -> Data {
        observation(model, x).into()
    }

    fn extreme(&self, model: &Model, mu: f64) -> std::result::Result<Data, String> {
        let (least, most) = SIGMA_RANGE;
        if let Some(sigma) = model.sigma.filter(|sigma| *sigma > 0.0 && !(least..=most).contains(sigma)) {
            return Err(format!(
                "here sigma must be from {least:e} to {most:e}, not {sigma:e}; use other units"
            ));
        }
        if mu > MAX_SIGMAS * standard_error(model) {
            return Err(format!(
                "mu can be at most {MAX_SIGMAS:e} standard deviations, and {} is more",
                plain(mu)
            ));
        }
        Ok(observation(model, mu).into())
    }

    fn natural_mu_max(&self, model: &Model) -> f64 {
        5.0 * standard_error(model)
    }

    fn estimate(&self, _: &Model, x: f64) -> f64 {
        x.max(0.0)
    }

    fn read(&self, inputs: &Inputs) -> Option<Result<Data>> {
        inputs.x.map(|_| inputs.observation().map(Into::into))
    }

    fn describe(&self, data: &Data) -> Option<Description> {
        let Data::Signal(observation @ Observation::Gaussian { x, sigma, measurements }) = data else {
            return None;
        };
        Some(Description {
            inputs: observation.into(),
            parameter: Parameter::SIGNAL,
            unit: sigma / (*measurements as f64).sqrt(),
            // No interval up to the 6 sigma level reaches this far from x.
            reach: x.abs() + 7.0 * sigma.abs(),
        })
    }

    fn exact_coverage(
        &self,
        model: &Model,
        method: &dyn Method,
        level: Level,
        question: Question,
    ) -> Option<Exact> {
        exact::coverage(model, method, level, question)
    }

    fn exact_estimator(&self, model: &Model, mu: f64) -> Option<Moments> {
        Some(estimator_moments(mu, standard_error(model)))
    }
}
