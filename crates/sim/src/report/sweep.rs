//! For a sweep over the true value of a nuisance parameter: the worst coverage against it.

use super::chart::{Axis, Layer, Mark, Panel, Xy};
use super::figure::Figure;
use super::style::{INK, Palette};
use crate::StudyResult;
use crate::error::Result;
use crate::result::{Point, ScenarioResult};
use crate::text::excerpt;

const CAPTION: &str = "Each dot is the lowest coverage over μ, and over the signals and any other swept parameter, with its 95 % \
    band. The lowest of many estimates tends to lie a little below the truth. The dashed line is the nominal level.";
const MAX_FIGURES: usize = 12;

fn true_value(scenario: &ScenarioResult, parameter: &str) -> Option<f64> {
    scenario.workspace.as_ref()?.true_values.get(parameter).copied()
}

/// The method's worst point at each value of the parameter, ascending.
fn worst_points<'a>(
    scenarios: &[&'a ScenarioResult],
    parameter: &str,
    method: &str,
) -> Vec<(f64, &'a Point)> {
    let of_scenario = |scenario: &&'a ScenarioResult| {
        let points = &scenario.methods.iter().find(|own| own.name == method)?.points;
        Some((true_value(scenario, parameter)?, points.iter().min_by_key(|point| point.covered)?))
    };
    let mut points: Vec<_> = scenarios.iter().filter_map(of_scenario).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.covered.cmp(&b.1.covered)));
    points.dedup_by_key(|point| point.0);
    points
}

/// `scenarios` share a level.
fn figure(scenarios: &[&ScenarioResult], parameter: &str, palette: &Palette) -> Result<Figure> {
    let (level, shown) = (scenarios[0].level(), excerpt(parameter, 40));
    let by_method: Vec<_> = scenarios[0]
        .methods
        .iter()
        .map(|method| (&method.name, worst_points(scenarios, parameter, &method.name)))
        .collect();
    let all = || by_method.iter().flat_map(|(_, points)| points);
    let x = Axis::around(&format!("true {shown}"), all().map(|point| point.0), 0.05);
    let y = Axis::around(
        "worst coverage",
        all().flat_map(|(_, point)| [point.coverage_low, point.coverage_high]).chain([level.cl()]),
        0.06,
    );
    let panel = |(name, points): &(&String, Vec<(f64, &Point)>)| {
        let line: Vec<Xy> = points.iter().map(|(value, point)| (*value, point.coverage)).collect();
        let bars = points.iter().map(|(value, point)| {
            Mark::Line(vec![(*value, point.coverage_low), (*value, point.coverage_high)])
        });
        let marks =
            bars.chain(line.iter().map(|&point| Mark::Line(vec![point]))).chain([Mark::Thin(line.clone())]);
        let nominal = Mark::Thin(vec![(f64::MIN, level.cl()), (f64::MAX, level.cl())]);
        let layers = [
            Layer { dashes: "25 18", ..Layer::plain("nominal", INK, vec![nominal]) },
            Layer::of("toys", palette.pen(name), marks.collect()),
        ];
        Panel::new(&format!("{name} ({level})"), x.clone(), y.clone(), &layers)
    };
    Ok(Figure::new(
        "sweep",
        &format!("Coverage against {shown} ({level})"),
        CAPTION,
        by_method.iter().map(panel).collect::<Result<_>>()?,
    ))
}

/// One figure for each level and each parameter that takes several values.
pub(super) fn figures(result: &StudyResult, palette: &Palette) -> Result<Vec<Figure>> {
    let scenarios: Vec<&ScenarioResult> = result.scenarios.iter().collect();
    let first = scenarios[0];
    let is_swept =
        |name: &&String| scenarios.iter().any(|other| true_value(other, name) != true_value(first, name));
    let swept = || first.workspace.iter().flat_map(|workspace| workspace.true_values.keys()).filter(is_swept);
    let levels = scenarios.chunk_by(|a, b| a.cl == b.cl);
    let figures = levels.flat_map(|at_level| swept().map(|parameter| figure(at_level, parameter, palette)));
    figures.take(MAX_FIGURES).collect()
}
