//! A count over a background: n ~ Poisson(N (e mu + b)), where b and e may be measured too.

mod keys;

use methods::{Background, Count, Data, Efficiency, MAX_COUNT, Observation};

use super::{Description, Family, Inputs, Key, Kind, Model, ModelConfig, Observable, Parameter, Tallied};
use crate::error::Result;
use crate::format::number::plain;
use crate::grid::{round_step, spanning};
use crate::keys::Problem;
use crate::law::Law;

/// The sampler resolves 2^-64, and a Gaussian tail this far out holds less than that.
const SAMPLER_REACH_SIGMAS: f64 = 9.5;
/// A small mean has a longer tail than a Gaussian, by fewer counts than this.
const SAMPLER_REACH_COUNTS: f64 = 30.0;

pub(super) struct Poisson;

fn background(model: &Model) -> f64 {
    model.background.unwrap_or(0.0)
}

fn efficiency(model: &Model) -> f64 {
    model.efficiency.unwrap_or(1.0)
}

fn mean_count(model: &Model, mu: f64) -> f64 {
    model.measurements as f64 * (efficiency(model) * mu + background(model))
}

fn count(model: &Model, [n, for_background, for_efficiency]: [f64; 3]) -> Count {
    let background = match (model.tau, model.background_sigma) {
        (Some(tau), _) => Background::Sideband { count: for_background as u64, tau },
        (_, Some(sigma)) => Background::Gaussian { estimate: for_background, sigma },
        _ => Background::Known(model.assumed_background.unwrap_or(background(model))),
    };
    let efficiency = match (model.efficiency_trials, model.efficiency_sigma) {
        (Some(trials), _) => Efficiency::Binomial { passed: for_efficiency as u64, trials },
        (_, Some(sigma)) => Efficiency::Gaussian { estimate: for_efficiency, sigma },
        _ => Efficiency::Known(efficiency(model)),
    };
    Count { n: n as u64, background, efficiency, measurements: model.measurements }
}

impl Family for Poisson {
    fn title(&self) -> &'static str {
        "Poisson"
    }

    fn keys(&self) -> &'static [Key] {
        keys::ALL
    }

    fn conflicts(&self, given: &ModelConfig) -> Vec<Problem> {
        keys::conflicts(given)
    }

    fn mapped_key(&self) -> Option<(&'static Key, &'static str)> {
        Some((&keys::BACKGROUND, "true background b"))
    }

    fn tallied(&self) -> Option<&dyn Tallied> {
        Some(self)
    }
}

impl Tallied for Poisson {
    fn observable(&self) -> Observable {
        Observable { column: "n", axis_label: "observed count n", is_count: true, setting: "b" }
    }

    fn known(&self, b: f64, measurements: u64) -> Model {
        Model { kind: Kind::Poisson, background: Some(b), measurements, ..Model::default() }
    }

    fn told(&self, model: &Model) -> Option<f64> {
        model.assumed_background.or(model.background)
    }

    fn laws(&self, model: &Model, mu: f64) -> [Law; 3] {
        let (b, e) = (background(model), efficiency(model));
        let sideband = model.tau.map(|tau| Law::Poisson { mean: tau * b });
        let trials = model.efficiency_trials.map(|trials| Law::Binomial { trials, p: e });
        let around =
            |mean: f64, sigma: Option<f64>| sigma.map_or(Law::Fixed, |sigma| Law::Normal { mean, sigma });
        [
            Law::Poisson { mean: mean_count(model, mu) },
            sideband.unwrap_or(around(b, model.background_sigma)),
            trials.unwrap_or(around(e, model.efficiency_sigma)),
        ]
    }

    /// The second word is the Gaussian model's sigma in format 1.
    fn seed_words(&self, model: &Model) -> Vec<Option<f64>> {
        let trials = model.efficiency_trials.map(|trials| trials as f64);
        vec![
            model.background,
            None,
            model.tau,
            model.background_sigma,
            model.efficiency,
            model.efficiency_sigma,
            trials,
        ]
    }

    fn data(&self, model: &Model, measured: [f64; 3]) -> Data {
        Observation::Poisson(count(model, measured)).into()
    }

    fn extreme(&self, model: &Model, mu: f64) -> std::result::Result<Data, String> {
        let reach = |mean: f64| mean + SAMPLER_REACH_SIGMAS * mean.sqrt() + SAMPLER_REACH_COUNTS;
        let (n, b) = (reach(mean_count(model, mu)), background(model));
        if n > MAX_COUNT as f64 {
            return Err(format!("counts would reach {}, and the limit is {MAX_COUNT:e}", plain(n.round())));
        }
        let highest_estimate = b + SAMPLER_REACH_SIGMAS * model.background_sigma.unwrap_or(0.0);
        Ok(self.data(model, [n, model.tau.map_or(highest_estimate, |tau| reach(tau * b)), 0.0]))
    }

    fn natural_mu_max(&self, model: &Model) -> f64 {
        round_step((5.0 * mean_count(model, 0.0).sqrt()).max(10.0) / model.measurements as f64)
    }

    fn estimate(&self, model: &Model, n: f64) -> f64 {
        let count = count(model, [n, 0.0, 0.0]);
        (n - count.total_background().estimate()).max(0.0)
            / (count.measurements as f64 * count.efficiency.estimate())
    }

    fn read(&self, inputs: &Inputs) -> Option<Result<Data>> {
        inputs.n.map(|_| inputs.observation().map(Into::into))
    }

    fn describe(&self, data: &Data) -> Option<Description> {
        let Data::Signal(observation @ Observation::Poisson(count)) = data else { return None };
        let efficiency = count.efficiency.estimate();
        Some(Description {
            inputs: observation.into(),
            parameter: Parameter::SIGNAL,
            unit: (count.measurements as f64 * efficiency).max(1.0).recip(),
            reach: (count.n as f64 + count.background.estimate().abs() + 10.0) / efficiency.clamp(1e-3, 1.0),
        })
    }

    fn no_events_by_background(&self, model: &Model) -> Vec<(f64, Data)> {
        const POINTS: usize = 240;
        let top = (2.0 * background(model) * model.measurements as f64).clamp(6.0, 24.0).ceil();
        spanning(0.0, top, POINTS).into_iter().map(|b| (b, Observation::poisson(0, b).into())).collect()
    }
}
