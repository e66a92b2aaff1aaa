//! The answers of the methods that are calibrated by toys, each with its Monte Carlo errors.

use binned::{Analysis, Budget, Calibrated, Construction, Edge, Estimate, Method, ToyPValue};
use methods::{Interval, Level};
use serde::Serialize;

use super::questions::{ExpectedLimits, Limits, PValue, check_mu, probability};
use super::toys::{Cost, Toys};
use crate::error::{Result, refuse};
use crate::format::number::{plain, significant};

const FOR_ENDS: Budget = Budget::Precision(0.01);
/// A p-value falls about three times as fast as mu grows, so this takes as many toys as an end.
const FOR_P_VALUES: Budget = Budget::Precision(0.03);
/// By default a belt has at least so many toys for each mu, and so many expected outside it.
const BELT_TOYS: (f64, f64) = (10_000.0, 200.0);

#[derive(Serialize)]
pub(crate) struct PValueError {
    /// A bound has none.
    pub error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub toys_needed: Option<f64>,
    #[serde(flatten)]
    pub cost: Cost,
}

#[derive(Serialize)]
pub(crate) struct EndErrors {
    pub lower_error: f64,
    pub upper_error: f64,
    #[serde(flatten)]
    pub cost: Cost,
}

#[derive(Serialize)]
pub(crate) struct BandErrors {
    pub observed_error: f64,
    pub minus_2_sigma_error: f64,
    pub minus_1_sigma_error: f64,
    pub median_error: f64,
    pub plus_1_sigma_error: f64,
    pub plus_2_sigma_error: f64,
    #[serde(flatten)]
    pub cost: Cost,
}

/// The values of the statistic with which one mu is accepted: from `low` to `critical`.
#[derive(Serialize)]
pub(crate) struct BeltRow {
    pub method: &'static str,
    #[serde(rename = "cl", serialize_with = "probability")]
    pub level: Level,
    /// `t`, `q` or `mu_hat`.
    pub statistic: &'static str,
    pub mu: f64,
    pub observed: f64,
    #[serde(flatten)]
    pub low: Option<LowEdge>,
    /// `None` where no toy is rejected.
    pub critical: Option<f64>,
    pub critical_error: Option<f64>,
    pub asymptotic_critical: Option<f64>,
    pub toys: u32,
    pub seed: u64,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct LowEdge {
    pub low: Option<f64>,
    pub low_error: Option<f64>,
    pub asymptotic_low: Option<f64>,
}

fn warn_if_short(cost: &mut Cost, method: &Method, name: &str, estimate: Estimate) {
    let Estimate { value, error, toys, falls_short } = estimate;
    cost.warnings.extend(falls_short.then(|| {
        let (method, value, error) = (method.name, significant(value, 3), significant(error, 2));
        format!("{method}: the {name} is known only as {value} ± {error} after {toys} toys for each mu")
    }));
}

pub(super) fn p_value(
    analysis: &mut Analysis,
    method: &'static Method,
    test: Calibrated,
    mu: f64,
    toys: &Toys,
) -> Result<PValue> {
    let budget = toys.budget.unwrap_or(FOR_P_VALUES);
    let (found, mut cost) = toys.ask(analysis, method, test, |inference| inference.p_value(mu, budget))?;
    let (p_value, error, toys_needed) = match found {
        ToyPValue::Measured { value, error } => (value, Some(error), None),
        ToyPValue::Below { bound, toys_needed } => {
            cost.warnings.push(format!(
                "{}: none of {} toys at mu = {} was as extreme as the data, so the p-value is a bound; \
                 measuring it takes roughly {} toys",
                method.name,
                cost.toys,
                plain(mu),
                significant(toys_needed, 2)
            ));
            (bound, None, Some(toys_needed))
        }
    };
    let by_toys = Some(PValueError { error, toys_needed, cost });
    Ok(PValue { method: method.name, mu, p_value, is_upper_bound: error.is_none(), by_toys })
}

pub(super) fn interval(
    analysis: &mut Analysis,
    method: &'static Method,
    test: Calibrated,
    level: Level,
    toys: &Toys,
) -> Result<Limits> {
    let ([lower, upper], mut cost) = toys.ask(analysis, method, test, |inference| {
        let ends = inference.interval(level, toys.budget.unwrap_or(FOR_ENDS))?;
        Ok((ends, ends[0].toys.max(ends[1].toys)))
    })?;
    warn_if_short(&mut cost, method, "lower end", lower);
    warn_if_short(&mut cost, method, "upper end", upper);
    let by_toys = Some(EndErrors { lower_error: lower.error, upper_error: upper.error, cost });
    Ok(Limits { method: method.name, level, interval: Interval::new(lower.value, upper.value)?, by_toys })
}

pub(super) fn expected_limits(
    analysis: &mut Analysis,
    method: &'static Method,
    test: Calibrated,
    level: Level,
    toys: &Toys,
) -> Result<ExpectedLimits> {
    let budget = toys.budget.unwrap_or(FOR_ENDS);
    let ((observed, bands), mut cost) = toys.ask(analysis, method, test, |inference| {
        let (observed, bands) =
            (inference.upper_limit(level, budget)?, inference.expected_limits(level, budget)?);
        Ok(((observed, bands), bands.iter().fold(observed.toys, |most, band| most.max(band.toys))))
    })?;
    warn_if_short(&mut cost, method, "observed limit", observed);
    warn_if_short(&mut cost, method, "median limit", bands[2]);
    let by_toys = Some(BandErrors {
        observed_error: observed.error,
        minus_2_sigma_error: bands[0].error,
        minus_1_sigma_error: bands[1].error,
        median_error: bands[2].error,
        plus_1_sigma_error: bands[3].error,
        plus_2_sigma_error: bands[4].error,
        cost,
    });
    Ok(ExpectedLimits {
        by_toys,
        ..ExpectedLimits::new(method, level, observed.value, bands.map(|band| band.value))
    })
}

/// The test of a method whose belt can be shown.
pub(crate) fn test_for_belt(method: &Method) -> Result<Calibrated> {
    let Construction::Calibrated(test) = method.construction else {
        refuse!(
            "the belt of a workspace comes from toys, with the formula beside it; choose toy-cls, \
             profile-feldman-cousins or mandelkern-schultz, not {}",
            method.name
        );
    };
    Ok(test)
}

/// A mu past the observed and the expected limit.
pub(crate) fn natural_mu_max(analysis: &mut Analysis, level: Level) -> Result<f64> {
    let test = binned::Asymptotic::Cls;
    let limits = [analysis.interval(test, level)?.length(), analysis.expected_limits(test, level)?[2]];
    let finite = limits.into_iter().filter(|limit| limit.is_finite());
    Ok(1.6 * finite.fold(analysis.model().mu_scale(), f64::max))
}

/// The critical values at each of `mus`, beside those of the asymptotic formula.
pub(crate) fn belt(
    analysis: &mut Analysis,
    method: &'static Method,
    level: Level,
    mus: &[f64],
    toys: &Toys,
) -> Result<Vec<BeltRow>> {
    mus.iter().copied().try_for_each(check_mu)?;
    let test = test_for_belt(method)?;
    let count = match toys.budget {
        Some(Budget::Toys(count)) => count,
        _ => (BELT_TOYS.1 / level.miss()).round().clamp(BELT_TOYS.0, binned::MAX_CALIBRATION_TOYS.into())
            as u32,
    };
    let (regions, cost) =
        toys.ask(analysis, method, test, |inference| Ok((inference.belt(level, mus, count)?, count)))?;
    let statistic = match test {
        Calibrated::FeldmanCousins => "t",
        Calibrated::Cls => "q",
        Calibrated::MandelkernSchultz => "mu_hat",
    };
    let low_edge = |edge: Edge| {
        let (low, low_error) = edge.by_toys.unzip();
        LowEdge { low, low_error, asymptotic_low: edge.asymptotic }
    };
    let rows = mus.iter().zip(regions).map(|(&mu, region)| {
        let (critical, critical_error) = region.high.by_toys.unzip();
        BeltRow {
            method: method.name,
            level,
            statistic,
            mu,
            observed: region.observed,
            low: region.low.map(low_edge),
            critical,
            critical_error,
            asymptotic_critical: region.high.asymptotic,
            toys: cost.toys,
            seed: cost.seed,
            warnings: cost.warnings.clone(),
        }
    });
    Ok(rows.collect())
}
