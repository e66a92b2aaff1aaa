//! `coverage.csv`: one row per scenario, method and mu.

use serde_json::{Map, Value};

use crate::StudyResult;
use crate::format::number::plain;
use crate::format::output_table::{csv, inert};
use crate::result::{Estimator, Point, ScenarioResult};
use crate::text::printable;

type Column<T> = (&'static str, fn(&T) -> Option<f64>);

const POINT: &[Column<Point>] = &[
    ("mu", |point| Some(point.mu)),
    ("toys", |point| Some(point.toys as f64)),
    ("covered", |point| Some(point.covered as f64)),
    ("coverage", |point| Some(point.coverage)),
    ("coverage_low", |point| Some(point.coverage_low)),
    ("coverage_high", |point| Some(point.coverage_high)),
    ("exact_coverage", |point| point.exact_coverage),
    ("missed_above", |point| Some(point.missed_above as f64)),
    ("missed_below", |point| Some(point.missed_below as f64)),
    ("empty", |point| Some(point.empty as f64)),
    ("excludes_zero", |point| (point.toys_with_intervals() > 0).then_some(point.excludes_zero as f64)),
    ("failed", |point| Some(point.failed as f64)),
    ("unbounded", |point| (point.toys_with_intervals() > 0).then_some(point.length.unbounded as f64)),
];

const LENGTH: &[Column<Point>] = &[
    ("length_mean", |point| point.length.mean),
    ("length_min", |point| point.length.min),
    ("length_max", |point| point.length.max),
    ("length_p1", |point| point.length.quantiles.p1),
    ("length_p5", |point| point.length.quantiles.p5),
    ("length_p16", |point| point.length.quantiles.p16),
    ("length_p50", |point| point.length.quantiles.p50),
    ("length_p84", |point| point.length.quantiles.p84),
    ("length_p95", |point| point.length.quantiles.p95),
    ("length_p99", |point| point.length.quantiles.p99),
];

/// For a study in which only some toys got a whole interval.
const SAMPLED: &[Column<Point>] = &[("interval_toys", |point| Some(point.toys_with_intervals() as f64))];

const ESTIMATOR: &[Column<Estimator>] = &[
    ("estimator_mean", |estimator| Some(estimator.toys.mean)),
    ("estimator_variance", |estimator| Some(estimator.toys.variance)),
    ("estimator_zero", |estimator| Some(estimator.toys.probability_zero)),
    ("exact_estimator_mean", |estimator| Some(estimator.exact.mean)),
    ("exact_estimator_variance", |estimator| Some(estimator.exact.variance)),
    ("exact_estimator_zero", |estimator| Some(estimator.exact.probability_zero)),
];

fn shown(value: Option<f64>) -> String {
    // Counts stay whole numbers however large they are.
    value.map_or(String::new(), |value| {
        if value.fract() == 0.0 && value < 1e16 { value.to_string() } else { plain(value) }
    })
}

/// The columns that describe a scenario.
fn settings(scenario: &ScenarioResult) -> Map<String, Value> {
    let mut columns: Map<String, Value> =
        serde_json::to_value(scenario.model).and_then(serde_json::from_value).unwrap_or_default();
    if let Some(workspace) = &scenario.workspace {
        columns.extend(workspace.patch_name.iter().map(|name| ("patch_name".into(), inert(name).into())));
        columns.extend(
            workspace
                .true_values
                .iter()
                .map(|(name, &value)| (format!("true_{}", printable(name)), value.into())),
        );
    }
    columns
}

fn render(result: &StudyResult) -> String {
    let models: Vec<Map<String, Value>> = result.scenarios.iter().map(settings).collect();
    let keys: Map<String, Value> =
        models.iter().flatten().map(|(key, _)| (key.clone(), Value::Null)).collect();
    let mut points =
        result.scenarios.iter().flat_map(|scenario| &scenario.methods).flat_map(|method| &method.points);
    let sampled = if points.any(|point| point.intervals.is_some()) { SAMPLED } else { &[] };
    let names = ["scenario", "cl"].into_iter().chain(keys.keys().map(String::as_str)).chain(["method"]);
    let names = names
        .chain(POINT.iter().chain(sampled).chain(LENGTH).map(|column| column.0))
        .chain(ESTIMATOR.iter().map(|column| column.0));
    let mut rows: Vec<Vec<String>> = vec![names.map(Into::into).collect()];
    for (index, (scenario, model)) in result.scenarios.iter().zip(&models).enumerate() {
        let setting = keys.keys().map(|key| {
            model
                .get(key)
                .map_or(String::new(), |value| value.as_str().map_or(shown(value.as_f64()), Into::into))
        });
        let setting: Vec<String> =
            [index.to_string(), plain(scenario.cl)].into_iter().chain(setting).collect();
        for method in &scenario.methods {
            rows.extend(method.points.iter().enumerate().map(|(place, point)| {
                let infinite = (point.length.unbounded > 0).then_some(f64::INFINITY);
                let values = POINT
                    .iter()
                    .chain(sampled)
                    .map(|column| column.1(point))
                    .chain(LENGTH.iter().map(|column| column.1(point).or(infinite)));
                let values = values
                    .chain(ESTIMATOR.iter().map(|column| scenario.estimator.get(place).and_then(column.1)));
                setting.iter().cloned().chain([inert(&method.name)]).chain(values.map(shown)).collect()
            }));
        }
    }
    csv(rows)
}

impl StudyResult {
    /// The text of `coverage.csv`.
    pub fn to_csv(&self) -> String {
        render(self)
    }
}
