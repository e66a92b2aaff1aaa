//! What changed between two results, with Monte Carlo noise set aside.

mod coverage;
mod noise;

use serde::Serialize;

use self::coverage::{Pair, Run};
use self::noise::Tests;
use crate::error::{Result, refuse};
use crate::result::{MethodResult, ScenarioResult, WorkspaceSetting};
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

/// Each point is tested for a change of coverage, for a shortfall and for a change of length.
const TESTS_PER_POINT: f64 = 3.0;

/// The place in `old` of the scenario that is `scenario` of `new`.
fn counterpart(old: &StudyResult, new: &StudyResult, scenario: &ScenarioResult) -> Option<usize> {
    // A workspace may differ, since a change to it is what a comparison is for.
    let setting = |scenario: &ScenarioResult| scenario.workspace.as_ref().map(WorkspaceSetting::label);
    let is_same = |a: &ScenarioResult, b: &ScenarioResult| {
        a.cl == b.cl && a.model == b.model && setting(a) == setting(b)
    };
    // What the methods are told is part of the method, so the same truth is the same scenario.
    let has_the_same_truth = |other: &ScenarioResult| {
        let is_taken = new.scenarios.iter().any(|own| is_same(own, other));
        other.cl == scenario.cl
            && setting(other) == setting(scenario)
            && other.model.truth() == scenario.model.truth()
            && !is_taken
    };
    let identical = old.scenarios.iter().position(|other| is_same(other, scenario));
    identical.or_else(|| old.scenarios.iter().position(has_the_same_truth))
}

fn named<'a>(scenario: &'a ScenarioResult, name: &str) -> Option<&'a MethodResult> {
    scenario.methods.iter().find(|method| method.name == name)
}

impl Comparison {
    fn add_scenario(&mut self, tests: &Tests, before: &ScenarioResult, after: &ScenarioResult) {
        if let Some((old, new)) = before.workspace.as_ref().zip(after.workspace.as_ref()) {
            let differences = [
                (old.digest != new.digest, "workspaces"),
                (old.truth != new.truth, "true values of the nuisance parameters"),
            ];
            let named = differences.into_iter().filter_map(|(differs, what)| differs.then_some(what));
            self.unmatched.extend(named.map(|what| format!("the two results are for different {what}")));
        }
        for method in &after.methods {
            let Some(earlier) = named(before, &method.name) else {
                self.unmatched.push(format!("only in the new result: {}", method.name));
                continue;
            };
            let (old, new) =
                (Run { method: earlier, range: before.mu_range }, Run { method, range: after.mu_range });
            let pair = Pair { tests, old, new };
            let (coverage, shared) = (pair.coverage_change(), pair.shared_points());
            self.regression |= coverage.regression;
            self.methods.push(Change {
                scenario: after.label(),
                name: method.name.clone(),
                level: after.level(),
                parameter: after.model.parameter().name,
                regression: coverage.regression,
                worst: coverage.worst,
                shared_points: shared.len(),
                coverage: coverage.largest,
                length: tests.length(&shared),
            });
        }
        let dropped = before.methods.iter().filter(|method| named(after, &method.name).is_none());
        self.unmatched.extend(dropped.map(|method| format!("only in the old result: {}", method.name)));
    }

    /// Refuses to pass a comparison that compared nothing.
    fn checked(self) -> Result<Self> {
        if self.methods.is_empty() {
            refuse!(
                "the results have nothing to compare: {}",
                crate::text::excerpt(&self.unmatched.join("; "), 400)
            );
        }
        if self.methods.iter().all(|change| change.worst.is_none()) {
            refuse!("the results have nothing to compare: their ranges of mu do not overlap");
        }
        Ok(self)
    }
}

pub(crate) fn compare(old: &StudyResult, new: &StudyResult) -> Result<Comparison> {
    let mut comparison = Comparison { regression: false, methods: Vec::new(), unmatched: Vec::new() };
    let mut matched = vec![false; old.scenarios.len()];
    let threshold =
        new.config.gate.false_alarm.0.clamp(1e-100, 0.5) / (TESTS_PER_POINT * new.gate.tests.max(1) as f64);
    for scenario in &new.scenarios {
        let Some(index) = counterpart(old, new, scenario) else {
            comparison.unmatched.push(format!("only in the new result: scenario {}", scenario.label()));
            continue;
        };
        matched[index] = true;
        let allowed = gate::allowed_miss(scenario.level(), new.config.gate.tolerance.0);
        comparison.add_scenario(
            &Tests { threshold, miss: scenario.level().miss(), allowed },
            &old.scenarios[index],
            scenario,
        );
    }
    let left_over = old.scenarios.iter().zip(matched).filter(|(_, matched)| !matched);
    comparison.unmatched.extend(
        left_over.map(|(scenario, _)| format!("only in the old result: scenario {}", scenario.label())),
    );
    comparison.unmatched.sort();
    comparison.unmatched.dedup();
    comparison.checked()
}
