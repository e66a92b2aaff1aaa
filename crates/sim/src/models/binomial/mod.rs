//! An efficiency: k ~ Binomial(m, p), with a physical boundary at each side of p.

use methods::{Data, Trials};

use super::inputs::count;
use super::{Description, Family, Inputs, Key, Kind, Model, ModelConfig, Observable, Parameter, Tallied};
use crate::error::{Result, refuse};
use crate::keys::Problem;
use crate::law::Law;

const PROBABILITY: Parameter = Parameter { name: "p", symbol: "p", least: 0.0, greatest: 1.0 };

const TRIALS: Key = Key {
    is_whole: true,
    ..Key::new(
        "trials",
        "How many trials are made (binomial).",
        |model| model.trials.map(|trials| trials as f64),
        |model, value| model.trials = value.map(|trials| trials as u64),
    )
};

pub(super) struct Binomial;

fn trials(model: &Model) -> u64 {
    model.trials.unwrap_or(1)
}

fn read(inputs: &Inputs) -> Result<Data> {
    let mut given = inputs.values().into_iter().filter(|(_, value)| value.is_some());
    if let Some((stray, _)) = given.find(|(name, _)| !["passed", "trials"].contains(name)) {
        refuse!("{stray} does not apply to passed and trials alone; to measure a signal, give n too");
    }
    let (Some(passed), Some(trials)) = (inputs.passed, inputs.trials) else {
        refuse!("passed and trials go together")
    };
    let data = Data::from(Trials { passed: count("passed", passed)?, trials: count("trials", trials)? });
    data.validate()?;
    Ok(data)
}

impl Family for Binomial {
    fn title(&self) -> &'static str {
        "binomial"
    }

    fn keys(&self) -> &'static [Key] {
        &[TRIALS]
    }

    fn conflicts(&self, given: &ModelConfig) -> Vec<Problem> {
        let missing = !given.has(TRIALS.name);
        missing.then(|| Problem::new("model", "the binomial model needs `trials`")).into_iter().collect()
    }

    fn parameter(&self) -> Parameter {
        PROBABILITY
    }

    fn mapped_key(&self) -> Option<(&'static Key, &'static str)> {
        Some((&TRIALS, "trials m"))
    }

    fn tallied(&self) -> Option<&dyn Tallied> {
        Some(self)
    }
}

impl Tallied for Binomial {
    fn observable(&self) -> Observable {
        Observable { column: "passed", axis_label: "trials passed k", is_count: true, setting: TRIALS.name }
    }

    fn known(&self, trials: f64, measurements: u64) -> Model {
        TRIALS.with(Model { kind: Kind::Binomial, measurements, ..Model::default() }, Some(trials))
    }

    fn told(&self, model: &Model) -> Option<f64> {
        (TRIALS.get)(model)
    }

    fn laws(&self, model: &Model, p: f64) -> [Law; 3] {
        [Law::Binomial { trials: trials(model), p }, Law::Fixed, Law::Fixed]
    }

    fn seed_words(&self, model: &Model) -> Vec<Option<f64>> {
        vec![self.told(model)]
    }

    fn data(&self, model: &Model, [passed, ..]: [f64; 3]) -> Data {
        Trials { passed: passed as u64, trials: trials(model) }.into()
    }

    fn extreme(&self, model: &Model, _: f64) -> std::result::Result<Data, String> {
        Ok(Trials { passed: trials(model), trials: trials(model) }.into())
    }

    fn natural_mu_max(&self, _: &Model) -> f64 {
        PROBABILITY.greatest
    }

    fn estimate(&self, model: &Model, passed: f64) -> f64 {
        passed / trials(model) as f64
    }

    fn read(&self, inputs: &Inputs) -> Option<Result<Data>> {
        inputs.passed.or(inputs.trials).map(|_| read(inputs))
    }

    fn describe(&self, data: &Data) -> Option<Description> {
        let Data::Binomial(Trials { passed, trials }) = *data else { return None };
        Some(Description {
            inputs: Inputs { passed: Some(passed as f64), trials: Some(trials as f64), ..Inputs::default() },
            parameter: PROBABILITY,
            unit: (10.0 / trials as f64).min(1.0),
            reach: PROBABILITY.greatest,
        })
    }
}
