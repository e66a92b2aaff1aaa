//! What an experiment can expect: its upper limits when there is no signal, and the least signal that it finds.
//!
//! Auxiliary measurements stay at their given values. The main one is drawn with the background and the
//! efficiency that they estimate.

use methods::numerics::normal::{above, below};
use methods::numerics::solve::{root, try_first_true};
use methods::{Builtin, Data, Interval, Level, Method};
use rayon::prelude::*;

use super::request::{Request, warnings};
use crate::Inputs;
use crate::error::{Error, Result};
use crate::format::number::{plain, significant, without_negative_zero};
use crate::law::Law;
use crate::models::Experiment;

/// The bands' edges, in sigmas.
const BANDS: [f64; 5] = [-2.0, -1.0, 0.0, 1.0, 2.0];
const NEGLIGIBLE_TAIL: f64 = 1e-15;
/// A Gaussian measurement this many sigmas out has no probability left in a double.
const FAR: f64 = 40.0;

/// An experiment before its main measurement is made.
pub(crate) struct Planned {
    pub request: Request,
    pub level: Level,
    /// With nothing uncertain, for the law of the main measurement.
    pub experiment: Experiment,
    /// What the methods are told beside that measurement.
    told: Inputs,
}

pub(crate) struct Sensitivity {
    /// The mean upper limit, and then its quantiles at [`BANDS`]. An empty interval counts as a limit of 0.
    pub limits: [f64; 6],
    pub empty_probability: f64,
    /// The least observation whose interval lies above 0. An upper limit has none.
    pub decision_threshold: Option<f64>,
    /// The least signal that reaches the threshold with probability `power`.
    pub detection_limit: Option<f64>,
    pub power: f64,
    pub warnings: Vec<String>,
}

/// Where `holds` turns true between `from` and `to`, to the last bit.
fn boundary(mut from: f64, mut to: f64, holds: impl Fn(f64) -> Result<bool>) -> Result<f64> {
    loop {
        let middle = from + (to - from) / 2.0;
        if middle <= from || middle >= to {
            return Ok(to);
        }
        if holds(middle)? { to = middle } else { from = middle }
    }
}

impl Planned {
    pub fn new(request: Request) -> Result<Self> {
        let (experiment, told) = request.inputs.planned()?;
        let observed = Request { inputs: told.with(experiment.observable().column, 0.0), ..request };
        Ok(Self { request, level: observed.checked()?.0, experiment, told })
    }

    fn data(&self, measured: f64) -> Result<Data> {
        self.told.with(self.experiment.observable().column, measured).data()
    }

    /// The most demanding data that a method must serve.
    pub fn extreme(&self) -> Result<Data> {
        let extreme = self.experiment.extreme(0.0).map_err(Error::Input)?;
        self.data(Inputs::from(&extreme).get(self.experiment.observable().column).unwrap_or(0.0))
    }

    fn interval(&self, method: &Builtin, measured: f64) -> Result<Interval> {
        Ok(method.interval_for(&self.data(measured)?, self.level)?)
    }

    /// Each outcome's upper limit and probability when there is no signal, in ascending order of limit.
    fn limits(&self, method: &Builtin) -> Result<Vec<(Option<f64>, f64)>> {
        /// Cells per sigma for the Gaussian mean. Their edges fall on 0 and on flip-flop's jump.
        const CELLS: f64 = 4096.0;
        let (law, offset, unit) = match self.experiment.law(0.0).sigma() {
            None => (self.experiment.law(0.0), 0.0, 1.0),
            Some(sigma) => (Law::Normal { mean: 0.0, sigma: CELLS }, 0.5, sigma / CELLS),
        };
        let bulk = law.bulk(NEGLIGIBLE_TAIL);
        let outcomes: Vec<_> =
            bulk.clone().zip(law.probabilities(bulk)).filter(|outcome| outcome.1 > 0.0).collect();
        let limits = outcomes.par_iter().map(|&(outcome, probability)| {
            Ok((self.interval(method, (outcome as f64 + offset) * unit)?.upper(), probability))
        });
        let mut limits = limits.collect::<Result<Vec<_>>>()?;
        limits.sort_by(|a, b| a.0.unwrap_or(0.0).total_cmp(&b.0.unwrap_or(0.0)));
        Ok(limits)
    }

    /// The mean and the quantiles of the upper limit, and the probability that there is none.
    fn expected(&self, method: &Builtin) -> Result<([f64; 6], f64)> {
        let (limits, sigma) = (self.limits(method)?, self.experiment.law(0.0).sigma());
        let limit = |measured: f64| self.interval(method, measured).map(Interval::upper);
        let mut expected =
            [limits.iter().map(|(limit, probability)| limit.unwrap_or(0.0) * probability).sum(); 6];
        for (quantile, sigmas) in expected[1..].iter_mut().zip(BANDS) {
            let mut seen = 0.0;
            let reaches = |entry: &&(_, f64)| {
                seen += entry.1;
                seen >= below(sigmas)
            };
            let found = match sigma {
                // A Gaussian limit never falls with x, so its quantiles are the limits at the quantiles of x.
                Some(sigma) => limit(sigmas * sigma)?,
                None => limits.iter().find(reaches).and_then(|entry| entry.0),
            };
            *quantile = found.unwrap_or(0.0);
        }
        let empty_probability = match sigma {
            Some(sigma) if limit(-FAR * sigma)?.is_none() => {
                let is_empty =
                    |sigmas: f64| if matches!(limit(-sigmas * sigma), Ok(None)) { 1.0 } else { -1.0 };
                above(root(is_empty, -1.0, FAR)?)
            }
            _ => without_negative_zero(
                limits.iter().filter(|entry| entry.0.is_none()).map(|entry| entry.1).sum(),
            ),
        };
        Ok((expected, empty_probability))
    }

    fn decision_threshold(&self, method: &Builtin) -> Result<Option<f64>> {
        if method.is_upper_limit() {
            return Ok(None);
        }
        let excludes_zero =
            |measured: f64| Ok(self.interval(method, measured)?.lower().is_some_and(|lower| lower > 0.0));
        let law = self.experiment.law(0.0);
        if let Some(sigma) = law.sigma() {
            return excludes_zero(FAR * sigma)?
                .then(|| boundary(-FAR * sigma, FAR * sigma, excludes_zero))
                .transpose();
        }
        // A poorly known background can put the threshold anywhere, so the search ends only where the counts do.
        let is_served =
            |count: u64| self.data(count as f64).is_ok_and(|data| method.check_data(&data).is_ok());
        let settles = |count: u64| -> Result<bool> { Ok(!is_served(count) || excludes_zero(count as f64)?) };
        let count = try_first_true(0, law.mean() as u64, settles)?;
        Ok(is_served(count).then_some(count as f64))
    }

    /// `missed` is one minus the power.
    fn detection_limit(&self, threshold: f64, missed: f64) -> Result<f64> {
        let is_found = |mu: f64| self.experiment.law(mu).below(threshold) <= missed;
        if is_found(0.0) {
            return Ok(0.0);
        }
        let (mut enough, greatest) = (self.experiment.natural_mu_max(), self.experiment.parameter().greatest);
        while enough < greatest && !is_found(enough) {
            enough = greatest.min(2.0 * enough);
        }
        boundary(0.0, enough, |mu| Ok(is_found(mu)))
    }

    /// A warning, if the whole count in a planned sideband estimates quite another background than the true one.
    fn rounded_sideband(&self) -> Option<String> {
        const NOTICEABLE: f64 = 0.03;
        let (b, tau, count) = (self.request.inputs.b?, self.told.tau?, self.told.sideband?);
        ((count - tau * b).abs() > NOTICEABLE * tau * b).then(|| {
            format!(
                "the methods are told of a sideband of {count}, which estimates b = {}, while counts are drawn with b = {}",
                significant(count / tau, 3),
                plain(b)
            )
        })
    }

    fn warnings(&self, method: &Builtin, has_threshold: bool) -> Result<Vec<String>> {
        let mut all = warnings(method, &self.data(1.0)?, self.level);
        // A count of 0 has warnings of its own, which matter once it is likely enough to set a band.
        if self.experiment.law(0.0).below(1.0) >= below(BANDS[0]) {
            let at_zero = warnings(method, &self.data(0.0)?, self.level);
            all.extend(at_zero.into_iter().filter(|warning| !all.contains(warning)).collect::<Vec<_>>());
        }
        if !has_threshold && !method.is_upper_limit() {
            all.push(format!(
                "`{}` excludes 0 at no observation that it takes, so any threshold lies beyond those",
                method.name()
            ));
        }
        all.extend(self.rounded_sideband());
        Ok(all)
    }

    /// By default the power is the level.
    pub fn sensitivity(&self, method: &Builtin, power: Option<f64>) -> Result<Sensitivity> {
        let ((limits, empty_probability), decision_threshold) =
            (self.expected(method)?, self.decision_threshold(method)?);
        let missed = power.map_or(self.level.miss(), |power| 1.0 - power);
        let detection_limit =
            decision_threshold.map(|threshold| self.detection_limit(threshold, missed)).transpose()?;
        let as_rate = |signal: f64| signal / self.request.exposure.unwrap_or(1.0);
        Ok(Sensitivity {
            limits: limits.map(as_rate),
            empty_probability,
            decision_threshold,
            detection_limit: detection_limit.map(as_rate),
            power: power.unwrap_or(self.level.cl()),
            warnings: self.warnings(method, decision_threshold.is_some())?,
        })
    }
}
