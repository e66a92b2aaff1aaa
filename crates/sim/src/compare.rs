//! What changed between two results, with Monte Carlo noise set aside.

use methods::numerics::{binomial, normal};
use serde::Serialize;

use crate::error::{Result, refuse};
use crate::result::{MethodResult, Point, ScenarioResult};
use crate::{StudyResult, gate};

/// Exact values closer than this share of the miss probability are the same.
const SAME: f64 = 1e-7;
/// The length of a continuous model is taken at cell centres, which differ with the number of toys.
const SAME_LENGTH: f64 = 1e-4;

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
    /// Coverage fell, beyond noise, to below what the gate allows.
    pub regression: bool,
    /// Over the range of mu that both results span; `None` if there is none.
    pub worst: Option<Shift>,
    pub shared_points: usize,
    /// The largest real change at a shared point, or else the largest change.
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

struct Tests {
    /// Each test's share of the false-alarm probability.
    threshold: f64,
    miss: f64,
    allowed: f64,
}

impl Tests {
    fn coverage(&self, old: &Point, new: &Point) -> Shift {
        let real = match (old.exact_miss, new.exact_miss) {
            (Some(a), Some(b)) => (a - b).abs() > SAME * self.miss,
            (Some(exact), None) => gate::agreement(new, exact) < self.threshold,
            (None, Some(exact)) => gate::agreement(old, exact) < self.threshold,
            (None, None) => {
                // Given their total, the misses split as the toys do, with a little less scatter than this.
                let (a, b) = (old.toys - old.covered, new.toys - new.covered);
                let share = new.toys as f64 / (old.toys as f64 + new.toys as f64);
                2.0 * binomial::at_least(b, a.saturating_add(b), share).min(binomial::at_most(
                    b,
                    a.saturating_add(b),
                    share,
                )) < self.threshold
            }
        };
        Shift { old: old.best_coverage(), new: new.best_coverage(), mu: Some(new.mu), real }
    }

    fn falls_short(&self, point: &Point) -> bool {
        point.exact_miss.map_or_else(
            || gate::compatibility(point, self.allowed) < self.threshold,
            |miss| miss > self.allowed,
        )
    }

    fn length(&self, pairs: &[(&Point, &Point)]) -> Option<Shift> {
        /// With fewer toys the mean's error is too uncertain to test against.
        const ENOUGH: u64 = 100;
        let (mut old, mut new, mut variance, mut real) = (0.0, 0.0, 0.0, false);
        let beyond_noise = |a: f64, b: f64, variance: f64| {
            (a - b).abs()
                > normal::point_above(self.threshold / 2.0) * variance.sqrt() + SAME_LENGTH * a.abs()
        };
        for (a, b) in pairs {
            let means = (a.length.bounded_mean?, b.length.bounded_mean?);
            // A sample can miss a rare outcome altogether, and then understates its own scatter.
            let (sd, toys) = (a.length.bounded_sd?.max(b.length.bounded_sd?), a.toys.min(b.toys) as f64);
            let scatter = sd * sd * (1.0 / a.toys as f64 + 1.0 / b.toys as f64)
                + (2.0 * means.0 / toys) * (2.0 * means.0 / toys);
            real |= a.toys.min(b.toys) >= ENOUGH && beyond_noise(means.0, means.1, scatter);
            (old, new, variance) = (old + means.0, new + means.1, variance + scatter);
        }
        let count = pairs.len() as f64;
        real |= pairs.iter().all(|(a, b)| a.toys.min(b.toys) >= ENOUGH) && beyond_noise(old, new, variance);
        (!pairs.is_empty()).then_some(Shift { old: old / count, new: new / count, mu: None, real })
    }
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

/// Coverage along the stored outline, which is exact at its points and nearly straight between them.
fn on_outline(method: &MethodResult, mu: f64) -> Option<f64> {
    let right = method.curve.partition_point(|point| point.0 < mu);
    let (after, before) = (method.curve.get(right)?, method.curve.get(right.wrapping_sub(1)));
    Some(before.map_or(after.1, |before| before.1.min(after.1)))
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
    let worst = lowest(old, range).zip(lowest(new, range)).map(|((old_mu, before), (mu, after))| {
        // A low point at the edge of the shared range may lie between the other result's recorded points.
        let explained = |other: &MethodResult, mu: f64, low: f64| {
            a != b && on_outline(other, mu).is_some_and(|there| there <= low)
        };
        let moved = (after - before).abs() > SAME * tests.miss
            && !if after < before { explained(old, mu, after) } else { explained(new, old_mu, before) };
        let by_toys = || {
            pairs
                .iter()
                .zip(&shifts)
                .any(|((_, point), shift)| shift.real && [mu, old_mu].contains(&point.mu))
        };
        Shift { old: before, new: after, mu: Some(mu), real: if exact { moved } else { by_toys() } }
    });
    let sank = exact
        && worst.is_some_and(|worst| {
            worst.real && worst.new < worst.old && 1.0 - worst.new > tests.allowed + f64::EPSILON
        });
    // Grids need share no point for a method that passed to be seen failing within the same range.
    let broke = !exact
        && old.passed
        && pairs.is_empty()
        && new.points.iter().any(|point| (range.0..=range.1).contains(&point.mu) && tests.falls_short(point));
    Change {
        scenario: scenarios.1.label(),
        name: new.name.clone(),
        level: scenarios.1.level(),
        regression: fell || sank || broke,
        worst,
        shared_points: pairs.len(),
        coverage: shifts
            .into_iter()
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
        refuse!("the results share no scenario, method and range of mu, so there is nothing to compare");
    }
    Ok(Comparison { regression: methods.iter().any(|change| change.regression), methods, unmatched })
}
