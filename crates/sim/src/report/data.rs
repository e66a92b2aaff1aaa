//! The numbers behind the page's tooltips and its picker for mu.

use serde_json::{Value, json};

use super::figure::View;
use crate::format::number::{coverage, outward, rounded};
use crate::result::{MethodResult, Observed, Point};

const DIGITS: usize = 5;

fn interval_text(view: &View, row: &Observed) -> String {
    let interval =
        row.lower.and_then(|lower| methods::Interval::new(lower, row.upper.unwrap_or(f64::INFINITY)).ok());
    let places =
        view.scenario.model.experiment().map_or(0, |experiment| experiment.places()).clamp(-300, 300);
    interval.map_or("empty".into(), |interval| format!("[{}]", outward(interval, Some(places)).join(", ")))
}

fn method_data(view: &View, method: &MethodResult, pen: usize) -> Value {
    let shown = |value: f64| coverage(value, view.scenario.level());
    let short = |value: Option<f64>| value.map(|value| rounded(value, DIGITS));
    let point = |point: &Point| {
        let (length, quantiles) = (&point.length, &point.length.quantiles);
        json!({
            "mu": point.mu,
            "exact": point.exact_coverage.map(shown),
            "toys": ([point.coverage, point.coverage_low, point.coverage_high].map(shown)),
            "length": ([length.bounded_mean, quantiles.p16, quantiles.p50, quantiles.p84].map(short)),
            "edges": length.histogram.edges,
            "counts": length.histogram.counts,
        })
    };
    let limits = method.limit_by_background.iter().step_by(if view.compact { 10 } else { 1 });
    json!({
        "pen": pen,
        "toys": method.points[0].toys_with_intervals(),
        "points": view.shown.iter().map(|&place| point(&method.points[place])).collect::<Vec<_>>(),
        "intervals": method.intervals.iter().map(|row| (row.observation, interval_text(view, row))).collect::<Vec<_>>(),
        "limits": limits.map(|&(b, limit)| (b, short(limit))).collect::<Vec<_>>(),
    })
}

/// JSON of the program's own making: methods go by their pens, so no user's text is in it.
pub(super) fn scenario_data(view: &View) -> String {
    let methods: Vec<_> = view.methods.iter().map(|(method, pen)| method_data(view, method, pen.0)).collect();
    json!({ "observation": view.observable().map(|by| by.column), "methods": methods }).to_string()
}
