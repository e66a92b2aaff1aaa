//! The limits on a config's values, and its expansion into models.

use methods::{MAX_COUNT, Observation};

use super::{Config, ModelConfig};
use crate::format::number::plain;
use crate::keys::values::Many;
use crate::keys::{MAX_SCENARIOS, Problem};
use crate::{Kind, Model};

const MAX_TOYS: u64 = 10_000_000_000_000;
impl Config {
    pub(crate) fn check_settings(&self, problems: &mut Vec<Problem>) {
        let (toys, gate) = (self.toys.0, &self.gate);
        let checks = [
            ("name", self.name.chars().count() <= 200, "the name is longer than 200 characters".into()),
            ("cl", !self.cl.values.is_empty(), "list at least one level".into()),
            (
                "toys",
                (1..=MAX_TOYS).contains(&toys),
                format!("toys must be from 1 to {MAX_TOYS:e}, not {}", plain(toys as f64)),
            ),
            ("seed", i64::try_from(self.seed.0).is_ok(), format!("the seed must be at most {}", i64::MAX)),
            (
                "gate.tolerance",
                (0.0..0.5).contains(&gate.tolerance.0),
                "tolerance must be at least 0 and below 0.5".into(),
            ),
            (
                "gate.false_alarm",
                (1e-100..1.0).contains(&gate.false_alarm.0),
                "false_alarm must be at least 1e-100 and below 1".into(),
            ),
        ];
        problems.extend(
            checks.into_iter().filter(|check| !check.1).map(|(key, _, message)| Problem::new(key, message)),
        );
    }
}

/// An error of 0 means that the value is known, so that a list of errors can start there.
fn unless_exact(sigma: f64) -> Option<f64> {
    (sigma != 0.0).then_some(sigma)
}

struct Key {
    name: &'static str,
    kind: Option<Kind>,
    values: Option<Vec<f64>>,
    set: fn(&mut Model, f64),
}

impl ModelConfig {
    fn keys(&self) -> Vec<Key> {
        let key = |name, kind, values: &Option<Many<f64>>, set| Key {
            name,
            kind,
            values: values.clone().map(|many| many.values),
            set,
        };
        let widened = |many: &Many<u64>| Many::list(many.values.iter().map(|&value| value as f64).collect());
        let (poisson, gaussian) = (Some(Kind::Poisson), Some(Kind::Gaussian));
        vec![
            key("background", poisson, &self.background, |model, value| model.background = Some(value)),
            key("sigma", gaussian, &self.sigma, |model, value| model.sigma = Some(value)),
            key("measurements", None, &Some(widened(&self.measurements)), |model, value| {
                model.measurements = value as u64
            }),
            key("assumed_background", poisson, &self.assumed_background, |model, value| {
                model.assumed_background = Some(value)
            }),
            key("assumed_sigma", gaussian, &self.assumed_sigma, |model, value| {
                model.assumed_sigma = Some(value)
            }),
            key("tau", poisson, &self.tau, |model, value| model.tau = Some(value)),
            key("background_sigma", poisson, &self.background_sigma, |model, value| {
                model.background_sigma = unless_exact(value)
            }),
            key("efficiency", poisson, &self.efficiency, |model, value| model.efficiency = Some(value)),
            key("efficiency_sigma", poisson, &self.efficiency_sigma, |model, value| {
                model.efficiency_sigma = unless_exact(value)
            }),
            key(
                "efficiency_trials",
                poisson,
                &self.efficiency_trials.as_ref().map(widened),
                |model, value| {
                    model.efficiency_trials = Some(value as u64);
                },
            ),
        ]
    }

    fn check_combination(&self, problems: &mut Vec<Problem>) {
        let background_sources =
            [self.assumed_background.is_some(), self.tau.is_some(), self.background_sigma.is_some()];
        let efficiencies = self.efficiency.iter().flat_map(|many| &many.values);
        let faults = [
            (
                "model",
                self.kind == Kind::Poisson && self.background.is_none(),
                "the Poisson model needs `background`",
            ),
            (
                "model",
                background_sources.iter().filter(|&&given| given).count() > 1,
                "give only one of assumed_background, tau and background_sigma",
            ),
            (
                "model.efficiency_trials",
                self.efficiency_sigma.is_some() && self.efficiency_trials.is_some(),
                "give only one of efficiency_sigma and efficiency_trials",
            ),
            (
                "model.efficiency",
                self.efficiency_trials.is_some() && efficiencies.copied().any(|e| e > 1.0),
                "a binomial efficiency cannot be above 1",
            ),
        ];
        problems.extend(
            faults.into_iter().filter(|fault| fault.1).map(|(key, _, message)| Problem::new(key, message)),
        );
    }

    /// Every combination of the listed values; none if there is a problem.
    pub fn expand(&mut self, levels: usize, problems: &mut Vec<Problem>) -> Vec<Model> {
        if self.kind == Kind::Gaussian {
            self.sigma.get_or_insert(Many::one(1.0));
        }
        let known = problems.len();
        self.check_combination(problems);
        let base = Model { kind: self.kind, measurements: 1, ..Model::default() };
        let mut models = vec![base];
        for key in self.keys() {
            let Some(values) = key.values else { continue };
            let mut report =
                |message: String| problems.push(Problem::new(format!("model.{}", key.name), message));
            let with = |mut model: Model, value: f64| {
                (key.set)(&mut model, value);
                model
            };
            if key.kind.is_some_and(|kind| kind != self.kind) {
                report(format!("`{}` does not apply to the {:?} model", key.name, self.kind));
            } else if values.is_empty() {
                report(format!("list at least one value of `{}`", key.name));
            } else if models.len() * values.len() * levels.max(1) > MAX_SCENARIOS {
                report(format!("the lists make more than the limit of {MAX_SCENARIOS} scenarios"));
            } else {
                values
                    .iter()
                    .filter_map(|&value| with(base, value).typical(0.0).validate().err())
                    .take(1)
                    .for_each(|error| report(error.to_string()));
                models = models
                    .iter()
                    .flat_map(|&model| values.iter().map(move |&value| with(model, value)))
                    .collect();
            }
        }
        if problems.len() > known { Vec::new() } else { models }
    }
}

impl Model {
    /// The most demanding observation that a study up to `mu` can draw.
    pub(crate) fn extreme(&self, mu: f64) -> Result<Observation, Problem> {
        /// Past this many sigmas, x loses the digits that the gate's slack of 1e-8 needs.
        const MAX_SIGMAS: f64 = 1e6;
        if self.kind == Kind::Gaussian {
            let message =
                format!("mu can be at most {MAX_SIGMAS:e} standard deviations, and {} is more", plain(mu));
            return if mu <= MAX_SIGMAS * self.standard_error() {
                Ok(self.typical(mu))
            } else {
                Err(Problem::new("mu", message))
            };
        }
        let reach = |mean: f64| mean + 9.5 * mean.sqrt() + 30.0;
        let (count, b) = (reach(self.mean_count(mu)), self.true_background());
        if count > MAX_COUNT as f64 {
            return Err(Problem::new(
                "mu",
                format!("counts would reach {}, and the limit is {MAX_COUNT:e}", plain(count.round())),
            ));
        }
        let for_background =
            self.tau.map_or(b + 9.5 * self.background_sigma.unwrap_or(0.0), |tau| reach(tau * b));
        Ok(self.observation([count, for_background, 0.0]))
    }
}
