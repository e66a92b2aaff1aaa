//! What changed between two results, with Monte Carlo noise set aside.

mod noise;

use serde::Serialize;

use self::noise::{SAME, Tests};
use crate::error::{Result, refuse};
use crate::exact::OUTLINE_COLUMNS;
use crate::result::{MethodResult, Point, ScenarioResult};
use crate::{StudyResult, gate};

#[derive(Serialize)]
pub(crate) struct Comparison {
    pub regression: bool,
    pub methods: Vec<Change>,
    /// What only one of the results holds.
    pub unmatched: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct Change {
    pub scenario: String,
    pub name: String,
    #[serde(skip)]
    pub level: methods::Level,
    #[serde(skip)]
    pub parameter: &'static str,
    /// Coverage fell, beyond noise, to below what the gate allows.
    pub regression: bool,
    /// Over the range of mu that both results span; `None` if there is none.
    pub worst: Option<Shift>,
    pub shared_points: usize,
    /// The largest real change at one mu, or else the largest change.
    pub coverage: Option<Shift>,
    /// The mean over the shared points.
    pub length: Option<Shift>,
}

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Shift {
    pub old: f64,
    pub new: f64,
    /// Where the new value is.
    pub mu: Option<f64>,
    /// Whether the change is more than noise and rounding.
    pub real: bool,
}

/// The lowest (mu, coverage) that a result recorded within `range`.
fn lowest(method: &MethodResult, range: (f64, f64)) -> Option<(f64, f64)> {
    let within = |mu: f64| (range.0..=range.1).contains(&mu);
    let points = method.points.iter().map(|point| (point.mu, point.best_coverage()));
    points
        .chain(method.curve.iter().copied())
        .filter(|point| within(point.0))
        .min_by(|a, b| a.1.total_cmp(&b.1))
}

/// A value that the exact coverage near `mu` is not below. The outline keeps each column's lowest point, and
/// is monotone between its points.
fn floor_near(method: &MethodResult, range: (f64, f64), mu: f64) -> f64 {
    let column = (range.1 - range.0) / OUTLINE_COLUMNS as f64;
    let first = method.curve.partition_point(|point| point.0 < mu - column).saturating_sub(1);
    let last = method.curve.partition_point(|point| point.0 <= mu + column);
    method.curve.iter().take(last + 1).skip(first).map(|point| point.1).fold(1.0, f64::min)
}

/// Of the grid points on either side of `mu`, the one that covers less.
fn lower_neighbour(method: &MethodResult, mu: f64) -> Option<&Point> {
    let right = method.points.partition_point(|point| point.mu < mu);
    let neighbours = method.points.iter().take(right + 1).skip(right.saturating_sub(1));
    neighbours.min_by(|a, b| a.best_coverage().total_cmp(&b.best_coverage()))
}

fn change(
    tests: &Tests,
    scenarios: (&ScenarioResult, &ScenarioResult),
    old: &MethodResult,
    new: &MethodResult,
) -> Change {
    let at = |mu: f64| {
        old.points.binary_search_by(|point| point.mu.total_cmp(&mu)).ok().map(|index| &old.points[index])
    };
    let pairs: Vec<_> = new.points.iter().filter_map(|point| Some((at(point.mu)?, point))).collect();
    let shifts: Vec<_> = pairs.iter().map(|(old, new)| tests.coverage(old, new)).collect();
    let fell = pairs
        .iter()
        .zip(&shifts)
        .any(|((_, point), shift)| shift.real && shift.new < shift.old && tests.falls_short(point));

    let (a, b) = (scenarios.0.mu_range, scenarios.1.mu_range);
    let range = (a.0.max(b.0), a.1.min(b.1));
    let exact = old.worst.exact && new.worst.exact;
    let within = |mu: f64| (range.0..=range.1).contains(&mu);
    // Shortfalls away from the shared points: anywhere on an exact outline, or at the new grid's own points.
    let opened = if exact {
        let is_new = |&&(mu, coverage): &&(f64, f64)| {
            within(mu)
                && tests.is_below_nominal(coverage)
                && coverage < floor_near(old, a, mu) - SAME * tests.miss
        };
        let lowest_new = new.curve.iter().filter(is_new).min_by(|a, b| a.1.total_cmp(&b.1));
        lowest_new.map(|&(mu, new)| Shift { old: floor_near(old, a, mu), new, mu: Some(mu), real: true })
    } else {
        let unshared =
            new.points.iter().filter(|point| old.passed && within(point.mu) && at(point.mu).is_none());
        let shifts = unshared
            .filter(|point| tests.falls_short(point))
            .filter_map(|point| Some(tests.coverage(lower_neighbour(old, point.mu)?, point)));
        shifts.filter(|shift| shift.real && shift.new < shift.old).min_by(|a, b| a.new.total_cmp(&b.new))
    };
    let worst = lowest(old, range).zip(lowest(new, range)).map(|((old_mu, before), (mu, after))| {
        // A low point at the edge of the shared range may lie between the other result's recorded points.
        let explained = a != b
            && if after < before {
                floor_near(old, a, mu) <= after
            } else {
                floor_near(new, b, old_mu) <= before
            };
        let at_either = |shift: &Shift| shift.real && [Some(mu), Some(old_mu)].contains(&shift.mu);
        let real = if exact {
            (after - before).abs() > SAME * tests.miss && !explained
        } else {
            shifts.iter().chain(&opened).any(at_either)
        };
        Shift { old: before, new: after, mu: Some(mu), real }
    });
    let sank = exact
        && worst
            .is_some_and(|worst| worst.real && worst.new < worst.old && tests.is_below_nominal(worst.new));
    Change {
        scenario: scenarios.1.label(),
        name: new.name.clone(),
        level: scenarios.1.level(),
        parameter: scenarios.1.model.parameter().name,
        regression: fell || sank || opened.is_some(),
        worst,
        shared_points: pairs.len(),
        coverage: shifts
            .into_iter()
            .chain(opened)
            .max_by(|a, b| a.real.cmp(&b.real).then((a.new - a.old).abs().total_cmp(&(b.new - b.old).abs()))),
        length: tests.length(&pairs),
    }
}

pub(crate) fn compare(old: &StudyResult, new: &StudyResult) -> Result<Comparison> {
    let (mut methods, mut unmatched, mut used) = (Vec::new(), Vec::new(), vec![false; old.scenarios.len()]);
    let threshold = new.config.gate.false_alarm.0.clamp(1e-100, 0.5) / (3.0 * new.gate.tests.max(1) as f64);
    for scenario in &new.scenarios {
        let find = |fits: &dyn Fn(&ScenarioResult) -> bool| {
            old.scenarios.iter().position(|other| other.cl == scenario.cl && fits(other))
        };
        // What the methods are told is part of the method, so the same truth is the same scenario.
        let same_truth = |other: &ScenarioResult| {
            other.model.truth() == scenario.model.truth()
                && !new.scenarios.iter().any(|own| own.cl == other.cl && own.model == other.model)
        };
        let Some(index) = find(&|other| other.model == scenario.model).or_else(|| find(&same_truth)) else {
            unmatched.push(format!("only in the new result: scenario {}", scenario.label()));
            continue;
        };
        used[index] = true;
        let before = &old.scenarios[index];
        let tests = Tests {
            threshold,
            miss: scenario.level().miss(),
            allowed: gate::allowed_miss(scenario.level(), new.config.gate.tolerance.0),
        };
        for method in &scenario.methods {
            match before.methods.iter().find(|other| other.name == method.name) {
                Some(other) => methods.push(change(&tests, (before, scenario), other, method)),
                None => unmatched.push(format!("only in the new result: {}", method.name)),
            }
        }
        let dropped = before
            .methods
            .iter()
            .filter(|other| !scenario.methods.iter().any(|method| method.name == other.name));
        unmatched.extend(dropped.map(|method| format!("only in the old result: {}", method.name)));
    }
    unmatched.extend(
        old.scenarios
            .iter()
            .zip(used)
            .filter(|pair| !pair.1)
            .map(|(scenario, _)| format!("only in the old result: scenario {}", scenario.label())),
    );
    unmatched.sort();
    unmatched.dedup();
    if methods.iter().all(|change| change.worst.is_none()) {
        let cause = if methods.is_empty() {
            crate::text::excerpt(&unmatched.join("; "), 400)
        } else {
            "their ranges of mu do not overlap".into()
        };
        refuse!("the results have nothing to compare: {cause}");
    }
    Ok(Comparison { regression: methods.iter().any(|change| change.regression), methods, unmatched })
}
