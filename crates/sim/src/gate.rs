//! The verdict: exact where coverage is, and by exact binomial tests on the toys elsewhere.

use methods::Level;
use methods::numerics::binomial;
use methods::numerics::solve::first_true;

use crate::format::number::{self};
use crate::result::diagnosis::Diagnosis;
use crate::result::{Failure, FailureKind, GateResult, MethodResult, Point, ScenarioResult, Worst};
use crate::{Config, StudyResult, VERSION, stored};

/// Relative slack on the miss probability, for rounding.
const SLACK: f64 = 1e-8;
/// The power at which a shortfall counts as detectable.
const POWER: f64 = 0.9;

/// The highest exact miss probability that passes.
pub(crate) fn allowed_miss(level: Level, tolerance: f64) -> f64 {
    (level.miss() + tolerance) * (1.0 + SLACK)
}

/// The two-sided p-value of a point's toys under the miss probability `miss`.
pub(crate) fn agreement(point: &Point, miss: f64) -> f64 {
    let missed = point.toys - point.covered;
    2.0 * binomial::at_least(missed, point.toys, miss).min(binomial::at_most(missed, point.toys, miss))
}

/// The one-sided p-value of a point's toys against a miss probability of at most `miss`.
pub(crate) fn compatibility(point: &Point, miss: f64) -> f64 {
    binomial::at_least(point.toys - point.covered, point.toys, miss)
}

/// The grid points at which toys show a shortfall that the gate does not put down to chance.
pub(crate) fn short_points<'a>(
    result: &StudyResult,
    scenario: &ScenarioResult,
    method: &'a MethodResult,
) -> impl Iterator<Item = &'a Point> + use<'a> {
    let allowed = allowed_miss(scenario.level(), result.config.gate.tolerance.0);
    let threshold = result.config.gate.false_alarm.0 / result.gate.tests as f64;
    method.points.iter().filter(move |point| compatibility(point, allowed) < threshold)
}

/// The shortfall that the scenario's toys find nine times in ten, the tolerance included.
pub(crate) fn detectable_shortfall(result: &StudyResult, scenario: &ScenarioResult) -> f64 {
    Rule::of(&result.config, scenario, result.gate.tests, None).detectable_shortfall(result.config.toys.0)
}

struct Rule<'a> {
    /// The method that compared intervals must not differ from.
    must_match: Option<&'a str>,
    parameter: &'static str,
    level: Level,
    tolerance: f64,
    max_failed: f64,
    /// Each test's share of the false-alarm probability.
    threshold: f64,
}

impl<'a> Rule<'a> {
    fn of(config: &Config, scenario: &ScenarioResult, tests: usize, must_match: Option<&'a str>) -> Self {
        Self {
            must_match,
            parameter: scenario.model.parameter().name,
            level: scenario.level(),
            tolerance: config.gate.tolerance.0,
            max_failed: config.gate.max_failed.map_or(0.0, |share| share.0),
            threshold: config.gate.false_alarm.0 / tests as f64,
        }
    }

    fn covers(&self, method: &MethodResult) -> bool {
        let allowed = allowed_miss(self.level, self.tolerance);
        if method.worst.exact {
            method.worst.miss <= allowed
        } else {
            method.points.iter().all(|point| compatibility(point, allowed) >= self.threshold)
        }
    }

    /// Each way in which the method fails: the kind, mu, the coverage there and the reason.
    fn faults(&self, method: &MethodResult) -> Vec<(FailureKind, f64, f64, String)> {
        let shown = |coverage: f64| number::coverage(coverage, self.level);
        let (name, mut faults) = (self.parameter, Vec::new());
        if !self.covers(method) {
            let Worst { coverage, mu, miss, exact, .. } = method.worst;
            let (source, shortfall) =
                (if exact { "exact" } else { "toy" }, number::significant(miss - self.level.miss(), 3));
            let reason = format!(
                "undercovers: {source} coverage {} {}, a shortfall of {shortfall}",
                number::worst_coverage(coverage, self.level, exact),
                method.worst.place(name)
            );
            faults.push((FailureKind::Undercovers, mu, coverage, reason));
        }
        let disagrees =
            |point: &&Point| point.exact_miss.is_some_and(|miss| agreement(point, miss) < self.threshold);
        if let Some(point) = method.points.iter().find(disagrees) {
            let reason = format!(
                "toys give coverage {} at {name} = {} where the exact value is {}. This is a fault in the harness, or a method that does not repeat itself",
                shown(point.coverage),
                number::plain(point.mu),
                shown(point.best_coverage())
            );
            faults.push((FailureKind::Disagreement, point.mu, point.coverage, reason));
        }
        if let Some(point) =
            method.points.iter().find(|point| point.failed > 0 && method.failed_share() > self.max_failed)
        {
            let toys: u64 = method.points.iter().map(|point| point.failed).sum();
            let cause = point.first_failure();
            let reason = format!(
                "no interval for {toys} toys, first at {name} = {}: {cause}",
                number::plain(point.mu)
            );
            faults.push((FailureKind::Uncomputable, point.mu, point.coverage, reason));
        }
        if let (Some(against), Some(Diagnosis { comparison, rows, .. })) =
            (self.must_match, &method.diagnosis)
            && let Some(differing @ 1..) = comparison.count()
        {
            let reason = format!("differs from {against} in {differing} of {rows} rows");
            faults.push((FailureKind::Differs, method.worst.mu, method.worst.coverage, reason));
        }
        faults
    }

    fn detectable_shortfall(&self, toys: u64) -> f64 {
        let allowed = allowed_miss(self.level, self.tolerance);
        let critical = first_true(1, (allowed * toys as f64) as u64, |missed| {
            binomial::at_least(missed, toys, allowed) < self.threshold
        });
        binomial::upper_limit(critical - 1, toys, 1.0 - POWER) - self.level.miss()
    }

    /// A warning, if a method that misses twice as often as it may could well pass.
    fn weak_pass(&self, toys: u64) -> Option<String> {
        let allowed = allowed_miss(self.level, self.tolerance);
        let unseen = self.detectable_shortfall(toys) + self.level.miss();
        (unseen > 2.0 * allowed).then(|| {
            let (level, times) = (self.level, number::significant(unseen / allowed, 2));
            format!("with {toys} toys a pass at {level} says little: a method could miss {times} times as often as it may and go unseen; use more toys")
        })
    }
}

pub(crate) fn judge(
    config: &Config,
    mut scenarios: Vec<ScenarioResult>,
    must_match: Option<&str>,
) -> StudyResult {
    let tests =
        scenarios.iter().flat_map(|scenario| &scenario.methods).map(|method| method.points.len()).sum();
    let mut gate = GateResult { tests, detectable_shortfall: None, failures: Vec::new() };
    let mut warnings = Vec::new();
    for (index, scenario) in scenarios.iter_mut().enumerate() {
        let rule = Rule::of(config, scenario, tests, must_match);
        if scenario.methods.iter().any(|method| !method.worst.exact) {
            gate.detectable_shortfall =
                Some(rule.detectable_shortfall(config.toys.0).max(gate.detectable_shortfall.unwrap_or(0.0)));
        }
        let label = scenario.label();
        for method in &mut scenario.methods {
            let faults = rule.faults(method);
            method.passed = faults.is_empty();
            // An exception excuses undercoverage, never a broken run.
            for (kind, mu, coverage, reason) in
                faults.into_iter().filter(|fault| method.gated || fault.0 != FailureKind::Undercovers)
            {
                let message = format!("{} ({label}) {reason}", method.name);
                gate.failures.push(Failure {
                    kind,
                    scenario: index,
                    method: method.name.clone(),
                    mu,
                    coverage,
                    message,
                });
            }
        }
        let passes_on_toys = |method: &MethodResult| method.gated && method.passed && !method.worst.exact;
        if warnings.is_empty() && scenario.methods.iter().any(passes_on_toys) {
            warnings.extend(rule.weak_pass(config.toys.0));
        }
    }
    let passed = gate.failures.is_empty();
    StudyResult {
        format: stored::FORMAT,
        version: VERSION.into(),
        config: config.clone(),
        passed,
        gate,
        audit: Vec::new(),
        warnings,
        scenarios,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Controls, Plan};

    #[test]
    fn toys_that_contradict_the_exact_value_fail_even_an_excepted_method() {
        let text = "cl = 0.9\nmethods = ['fc']\nmodel = { kind = 'poisson', background = 3 }\nmu.values = [1]\ngate.except = ['fc']";
        let honest = Plan::new(Config::from_toml(text).unwrap(), Vec::new())
            .unwrap()
            .run(&Controls::default())
            .unwrap();
        assert!(honest.passed);
        for shift in [-600, 600] {
            let mut scenarios = honest.scenarios.clone();
            let point = &mut scenarios[0].methods[0].points[0];
            point.covered = point.covered.saturating_add_signed(shift);
            let kinds: Vec<_> = judge(&honest.config, scenarios, None)
                .gate
                .failures
                .iter()
                .map(|failure| failure.kind)
                .collect();
            assert_eq!(kinds, [FailureKind::Disagreement]);
        }
    }
}
