//! What the calculator can be asked about the observed data of one binned model.

use binned::{Analysis, Construction, MAX_VALUE, Method, Model};
use methods::{Interval, Level};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use super::calibrated::{self, BandErrors, EndErrors, PValueError};
use super::toys::Toys;
use crate::error::{Result, refuse};
use crate::format::number::plain;

/// A smaller p-value is given as this bound, because it may have underflowed.
const LEAST_P_VALUE: f64 = 1e-300;

#[derive(Serialize)]
pub(crate) struct BestFit {
    /// The estimate, whether or not this fit holds mu.
    pub mu_hat: f64,
    /// The mu that this fit holds, and the statistic t there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mu: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub t: Option<f64>,
    pub twice_nll: f64,
    #[serde(serialize_with = "values_by_name")]
    pub parameters: Vec<FittedParameter>,
    /// The total yield in each bin.
    pub yields: Map<String, Value>,
}

pub(crate) struct FittedParameter {
    pub name: String,
    pub value: f64,
    /// `fixed`, `at bound` or nothing.
    pub note: &'static str,
}

#[derive(Serialize)]
pub(crate) struct PValue {
    pub method: &'static str,
    pub mu: f64,
    pub p_value: f64,
    /// Whether the p-value is only known to be at most this.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_upper_bound: bool,
    #[serde(flatten)]
    pub by_toys: Option<PValueError>,
}

#[derive(Serialize)]
pub(crate) struct Limits {
    pub method: &'static str,
    #[serde(rename = "cl", serialize_with = "probability")]
    pub level: Level,
    #[serde(flatten, serialize_with = "ends")]
    pub interval: Interval,
    #[serde(flatten)]
    pub by_toys: Option<EndErrors>,
}

/// An infinite limit is written as `null`.
#[derive(Serialize)]
pub(crate) struct ExpectedLimits {
    pub method: &'static str,
    #[serde(rename = "cl", serialize_with = "probability")]
    pub level: Level,
    pub observed: f64,
    pub minus_2_sigma: f64,
    pub minus_1_sigma: f64,
    pub median: f64,
    pub plus_1_sigma: f64,
    pub plus_2_sigma: f64,
    #[serde(flatten)]
    pub by_toys: Option<BandErrors>,
}

impl ExpectedLimits {
    pub(super) fn new(method: &'static Method, level: Level, observed: f64, bands: [f64; 5]) -> Self {
        let [minus_2_sigma, minus_1_sigma, median, plus_1_sigma, plus_2_sigma] = bands;
        Self {
            method: method.name,
            level,
            observed,
            minus_2_sigma,
            minus_1_sigma,
            median,
            plus_1_sigma,
            plus_2_sigma,
            by_toys: None,
        }
    }
}

fn values_by_name<S: Serializer>(
    parameters: &[FittedParameter],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(parameters.iter().map(|parameter| (&parameter.name, parameter.value)))
}

pub(super) fn probability<S: Serializer>(
    level: &Level,
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.serialize_f64(level.cl())
}

fn ends<S: Serializer>(interval: &Interval, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(None)?;
    map.serialize_entry("lower", &interval.lower())?;
    map.serialize_entry("upper", &interval.upper().filter(|upper| upper.is_finite()))?;
    map.serialize_entry("empty", &interval.is_empty())?;
    map.serialize_entry("unbounded", &(interval.upper() == Some(f64::INFINITY)))?;
    map.end()
}

pub(crate) fn check_mu(mu: f64) -> Result<()> {
    if !(0.0..=MAX_VALUE).contains(&mu) {
        refuse!("mu must be from 0 to {}, not {}", plain(MAX_VALUE), plain(mu));
    }
    Ok(())
}

pub(super) fn check_possible(model: &Model, best_fit: &[f64]) -> Result<()> {
    let Some(cause) = model.impossibility(best_fit) else { return Ok(()) };
    refuse!("the likelihood is 0 at the best fit, because {cause}")
}

/// The best fit at `mu`, or over all mu >= 0.
pub(crate) fn fit(analysis: &mut Analysis, mu: Option<f64>) -> Result<BestFit> {
    mu.map_or(Ok(()), check_mu)?;
    let t = mu.map(|mu| analysis.t(mu)).transpose()?;
    let (model, mu_hat) = (analysis.model(), analysis.mu_hat()?);
    let values = analysis.fit_at(mu.unwrap_or(mu_hat))?.values.clone();
    check_possible(model, &values)?;
    let twice_nll = model.twice_nll(model.observed(), &values);
    let yields =
        model.bin_names().into_iter().zip(model.yields(&values).into_iter().map(Value::from)).collect();
    let fitted = model.parameters().iter().zip(values).enumerate().map(|(index, (parameter, value))| {
        let note = if parameter.fixed || (index == model.poi() && mu.is_some()) {
            "fixed"
        } else if value == parameter.bounds.0 || value == parameter.bounds.1 {
            "at bound"
        } else {
            ""
        };
        FittedParameter { name: parameter.name.clone(), value, note }
    });
    Ok(BestFit { mu_hat, mu, t, twice_nll, parameters: fitted.collect(), yields })
}

/// The p-value of `mu`, which for the CLs methods is CLs.
pub(crate) fn p_value(
    analysis: &mut Analysis,
    method: &'static Method,
    mu: f64,
    toys: &Toys,
) -> Result<PValue> {
    check_mu(mu)?;
    let test = match method.construction {
        Construction::Asymptotic(test) => test,
        Construction::Calibrated(test) => return calibrated::p_value(analysis, method, test, mu, toys),
    };
    // The fitter keeps t finite where the likelihood is 0.
    let is_impossible = analysis.model().impossibility(&analysis.fit_at(mu)?.values).is_some();
    let p_value = if is_impossible && analysis.statistic(test, mu)? > 0.0 {
        0.0
    } else {
        analysis.p_value(test, mu)?
    };
    Ok(PValue {
        method: method.name,
        mu,
        p_value: p_value.max(LEAST_P_VALUE),
        is_upper_bound: p_value < LEAST_P_VALUE,
        by_toys: None,
    })
}

pub(crate) fn interval(
    analysis: &mut Analysis,
    method: &'static Method,
    level: Level,
    toys: &Toys,
) -> Result<Limits> {
    let test = match method.construction {
        Construction::Asymptotic(test) => test,
        Construction::Calibrated(test) => return calibrated::interval(analysis, method, test, level, toys),
    };
    Ok(Limits { method: method.name, level, interval: analysis.interval(test, level)?, by_toys: None })
}

/// The observed upper limit, and those expected when there is no signal.
pub(crate) fn expected_limits(
    analysis: &mut Analysis,
    method: &'static Method,
    level: Level,
    toys: &Toys,
) -> Result<ExpectedLimits> {
    let test = match method.construction {
        Construction::Asymptotic(test) => test,
        Construction::Calibrated(test) => {
            return calibrated::expected_limits(analysis, method, test, level, toys);
        }
    };
    let observed = analysis.interval(test, level)?.upper().unwrap_or(0.0);
    Ok(ExpectedLimits::new(method, level, observed, analysis.expected_limits(test, level)?))
}

/// Asks `question` of every method at every setting, such as a level or a mu.
pub(crate) fn each<S: Copy, A>(
    analysis: &mut Analysis,
    methods: &[&'static Method],
    settings: &[S],
    toys: &Toys,
    question: impl Fn(&mut Analysis, &'static Method, S, &Toys) -> Result<A>,
) -> Result<Vec<A>> {
    let pairs = settings.iter().flat_map(|&setting| methods.iter().map(move |&method| (method, setting)));
    pairs
        .map(|(method, setting)| {
            toys.controls.check().and_then(|()| question(analysis, method, setting, toys))
        })
        .collect()
}
