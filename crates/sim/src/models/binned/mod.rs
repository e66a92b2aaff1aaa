//! A binned likelihood: counts in many bins, with nuisance parameters and their auxiliary measurements.

mod keys;
mod signals;
mod source;
mod studied;
mod truth;

use std::path::Path;

use binned::{Analysis, Asymptotic, Construction, MAX_CALIBRATION_TOYS, Settings, law};

use self::keys::{Document, Keys};
use self::signals::{Signal, Signals};
use self::source::{BinnedToys, TruePoint};
use self::studied::{Studied, Test};
use self::truth::Overrides;
use super::{
    Family, Key, Kind, Model, ModelConfig, OtherKey, Outline, Request, Simulated, Simulation, Simulations,
};
use crate::error::{Error, Result, refuse};
use crate::keys::values::{Many, One};
use crate::keys::{MAX_SCENARIOS, Problem};
use crate::toys::fits::{StatisticTails, WorkspaceSetting};
use crate::toys::own_methods::OwnMethods;
use crate::toys::streams::Streams;

const CALIBRATION_TOYS: u64 = 999;
/// Over all signals and true values. Each takes a careful fit before the toys start.
const MAX_POINTS: usize = 100_000;
/// Past this many events, the toys' fits no longer place an end to a small share of the interval.
const MAX_SIGNAL: f64 = 1e8;

pub(super) struct Binned;

/// The asymptotic law of each method's statistic at this point, with the A of a typical toy.
fn laws(model: &binned::Model, point: &TruePoint, methods: &[Studied]) -> Vec<Option<StatisticTails>> {
    let mut typical = Analysis::new(model, Settings::QUICK);
    typical.load(&model.asimov(&point.values), &point.values);
    let asimov = typical.asimov_t(point.mu).ok();
    let law_of = |method: &Studied| {
        let (Test::Asymptotic(test), asimov) = (method.test, asimov?) else { return None };
        Some(match test {
            Asymptotic::Cls => StatisticTails::of_law("q", |q| law::tail_of_q(q, asimov)),
            Asymptotic::FeldmanCousins => StatisticTails::of_law("t", |t| law::tail_of_t(t, asimov)),
            Asymptotic::Wilks => StatisticTails::of_law("t", law::tail_of_chi_square),
        })
    };
    methods.iter().map(law_of).collect()
}

/// The request's methods at one level.
fn studied(request: &Request, level: methods::Level) -> Result<Vec<Studied>> {
    let toys = request.calibration_toys.map_or(CALIBRATION_TOYS, |toys| toys.0);
    let Some(toys) = u32::try_from(toys).ok().filter(|&toys| toys <= MAX_CALIBRATION_TOYS) else {
        refuse!("a calibration takes up to {MAX_CALIBRATION_TOYS} toys, not {toys}")
    };
    request.methods.iter().map(|name| Studied::new(name, level, request.length_toys, toys)).collect()
}

/// A warning for each method whose calibration is too coarse to be the one that the calculator makes.
fn coarse_calibrations(request: &Request, level: methods::Level) -> Vec<String> {
    let toys = request.calibration_toys.map_or(CALIBRATION_TOYS, |toys| toys.0);
    let warning = |name: &String| {
        let Construction::Calibrated(test) = binned::find(name).ok()?.construction else { return None };
        let needed = test.resolving_toys(level);
        // The data count as one of them.
        (toys as f64 + 1.0 < needed).then(|| {
            format!("{toys} calibration toys are few for {name} at {level}, which may then cover more than it does with the {needed} or more that an interval takes")
        })
    };
    request.methods.iter().filter_map(warning).collect()
}

/// One signal with its grid, and the true values that its scenarios start from.
struct Prepared<'a> {
    signal: &'a Signal,
    keys: &'a Keys,
    mus: Vec<f64>,
    values: Vec<Vec<f64>>,
    without_signal: Vec<f64>,
}

impl<'a> Prepared<'a> {
    fn new(signal: &'a Signal, keys: &'a Keys, request: &Request) -> Result<Self> {
        let (model, highest) =
            (&signal.model, request.levels.iter().min_by(|a, b| a.miss().total_cmp(&b.miss())));
        let mus = match (&request.mus, highest) {
            (None, Some(&level)) => truth::default_grid(model, level)?,
            (given, _) => given.clone().unwrap_or_default(),
        };
        let per_mu: f64 = truth::yields(model, &model.start_at(0.0)).iter().map(|bin| bin.signal.abs()).sum();
        if let Some(mu) = mus.iter().find(|&&mu| mu * per_mu > MAX_SIGNAL) {
            refuse!(
                "mu = {mu:e} gives more than {MAX_SIGNAL:e} signal events, which is the limit for a study"
            );
        }
        let values = mus.iter().map(|&mu| truth::at(model, keys.truth, mu)).collect::<Result<_>>()?;
        // Data that only a signal explains have no fit at mu = 0, which the figure of yields can do without.
        let without_signal = truth::at(model, keys.truth, 0.0).unwrap_or_else(|_| model.start_at(0.0));
        Ok(Self { signal, keys, mus, values, without_signal })
    }

    fn points(&self, overrides: &Overrides, seed: u64) -> Result<Vec<TruePoint>> {
        let model = &self.signal.model;
        let point = |(&mu, values): (&f64, &Vec<f64>)| {
            let values = truth::overridden(model, values, overrides)?;
            model.sampler(&values)?;
            let chosen: Vec<_> = overrides.values().copied().map(Some).collect();
            let names = [self.signal.digest.as_str(), self.keys.truth.name()]
                .into_iter()
                .chain(overrides.keys().map(String::as_str));
            Ok(TruePoint {
                mu,
                values,
                streams: names.fold(Streams::new(seed, 1, mu, &chosen), Streams::within),
            })
        };
        self.mus.iter().zip(&self.values).map(point).collect()
    }

    fn simulation(
        &self,
        level: methods::Level,
        overrides: &Overrides,
        request: &Request,
    ) -> Result<Simulation> {
        let (model, points) = (&self.signal.model, self.points(overrides, request.seed)?);
        let methods = studied(request, level)?;
        let setting = WorkspaceSetting {
            digest: self.signal.digest.clone(),
            patch_name: self.signal.patch_name.clone(),
            truth: self.keys.truth.name().into(),
            true_values: overrides.clone(),
            parameters: model.parameters().len(),
            bins: truth::yields(model, &truth::overridden(model, &self.without_signal, overrides)?),
        };
        let kind = Model { kind: Kind::Binned, measurements: 1, ..Model::default() };
        let own = request.code.map(|code| OwnMethods::new(code.clone(), level, 0.0, request.toys));
        let names =
            request.methods.iter().cloned().chain(request.code.iter().flat_map(|code| code.methods()));
        let outline = Outline {
            workspace: Some(setting),
            laws: points.iter().map(|point| laws(model, point, &methods)).collect(),
            ..Outline::new(level, kind, self.mus.clone(), names.collect())
        };
        Ok(Simulation {
            outline,
            source: Box::new(BinnedToys { model: model.clone(), level, points, methods, own }),
        })
    }
}

impl Family for Binned {
    fn title(&self) -> &'static str {
        "binned"
    }

    fn keys(&self) -> &'static [Key] {
        &[]
    }

    fn other_keys(&self) -> &'static [OtherKey] {
        keys::ALL
    }

    fn simulated(&self) -> Option<&dyn Simulated> {
        Some(self)
    }
}

impl Simulated for Binned {
    fn method_named(&self, name: &str) -> Result<&'static str> {
        Ok(binned::find(name)?.name)
    }

    fn reference(&self, method: &str) -> Option<&'static str> {
        binned::find(method).ok().map(|method| method.reference)
    }

    fn is_asymptotic(&self, method: &str) -> bool {
        binned::find(method).is_ok_and(|method| matches!(method.construction, Construction::Asymptotic(_)))
    }

    fn simulations(&self, request: Request) -> std::result::Result<Simulations, Problem> {
        let under = |key: &'static str| move |error: Error| Problem::new(key, error);
        let keys = Keys::read(request.keys, request.folder)?;
        let mut warnings = Vec::new();
        if !request.methods.iter().all(|name| self.is_asymptotic(name)) {
            request.calibration_toys.get_or_insert(One(CALIBRATION_TOYS));
        } else if request.calibration_toys.is_some() {
            warnings.push("`calibration_toys` plays no part, since no method is calibrated by toys".into());
        }
        if request.methods.is_empty() && request.length_toys.is_some() {
            warnings.push(
                "`length_toys` plays no part, since your own code gives every toy a whole interval".into(),
            );
        }
        for &level in request.levels {
            studied(&request, level).map_err(under("calibration_toys"))?;
            warnings.extend(coarse_calibrations(&request, level));
        }
        let combinations = truth::combinations(&keys.true_values).map_err(under("model.true_values"))?;
        let signals = Signals::load(&keys).map_err(under("model.workspace"))?;
        if let Some(change) = signals.change_since(&keys) {
            return Err(Problem::new(
                "model.digest",
                format!("{change}. Remove `digest` to study them as they are now"),
            ));
        }
        let count = request.levels.len() * signals.all.len() * combinations.len();
        if count > MAX_SCENARIOS || count * request.mus.as_ref().map_or(1, Vec::len) > MAX_POINTS {
            let message = format!(
                "a binned study takes at most {MAX_SCENARIOS} scenarios, with {MAX_POINTS} values of mu among them"
            );
            return Err(Problem::new("model", message));
        }

        let prepared = signals.all.iter().map(|signal| Prepared::new(signal, &keys, &request));
        let prepared = prepared.collect::<Result<Vec<_>>>().map_err(under("mu"))?;
        let mut scenarios = Vec::new();
        for &level in request.levels {
            for (signal, overrides) in
                prepared.iter().flat_map(|signal| combinations.iter().map(move |one| (signal, one)))
            {
                scenarios
                    .push(signal.simulation(level, overrides, &request).map_err(under("model.true_values"))?);
            }
        }
        keys.settle(request.keys, &signals.digest);
        let documents = || keys.patches.iter().chain([&keys.workspace]);
        let stored =
            |warning: &String| documents().fold(warning.clone(), |text, file| file.without_path(text));
        warnings.extend(signals.all.iter().flat_map(|signal| signal.model.warnings()).map(stored));
        if keys.truth != keys::Truth::Nominal {
            warnings.extend(signals.all.iter().flat_map(|signal| truth::doubts(&signal.model)));
        }
        Ok(Simulations { scenarios, warnings: Many::distinct(warnings).values })
    }

    fn check_unchanged(&self, located: &ModelConfig) -> Result<()> {
        let keys = Keys::read(located, Path::new("")).map_err(|problem| Error::Input(problem.message))?;
        // The shards hold all that a merge needs, so they can be merged where the files are not.
        if !keys.patches.iter().chain([&keys.workspace]).all(Document::is_at_hand) {
            return Ok(());
        }
        let change = Signals::load(&keys)?.change_since(&keys);
        change.map_or(Ok(()), |change| {
            Err(Error::Input(format!("{change}. The shards are of the earlier one; run them again")))
        })
    }
}
