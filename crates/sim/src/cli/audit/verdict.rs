//! Prints an audit's outcome, and decides whether it passes.

use super::Checks;
use crate::StudyResult;
use crate::audit::outcome::{Outcome, Verdict};
use crate::cli::console;
use crate::cli::flags::Delivery;
use crate::error::Result;
use crate::result::{Failure, FailureKind};
use crate::text::printable;

impl Checks {
    pub fn fails(&self, verdict: Verdict) -> bool {
        verdict == Verdict::Undercovers || (self.strict && verdict != Verdict::Covers)
    }

    /// What fails the audit apart from a shortfall.
    fn other_failures(&self, outcome: &Outcome) -> Vec<(FailureKind, String)> {
        let gaps = outcome.gaps().into_iter().filter(|_| self.strict);
        let incomplete = gaps.map(|gap| (FailureKind::Incomplete, format!("not checked: {gap}")));
        let mismatch = outcome.comparison().filter(|_| self.must_match && outcome.differing().0 > 0);
        incomplete.chain(mismatch.map(|count| (FailureKind::Differs, count))).collect()
    }

    /// Makes a table's result say what its audit says.
    pub fn record(&self, outcome: &Outcome, result: &mut StudyResult) {
        result.audit = outcome.paragraphs().concat();
        result.audit.push(outcome.closing_line());
        let table = &result.scenarios[0].methods[0];
        let (method, mu, coverage) = (&table.name, table.worst.mu, table.worst.coverage);
        let failure =
            |(kind, message)| Failure { kind, scenario: 0, method: method.clone(), mu, coverage, message };
        result.gate.failures.extend(self.other_failures(outcome).into_iter().map(failure));
        result.passed = result.gate.failures.is_empty();
    }

    fn warnings(&self, outcome: &Outcome) -> Vec<String> {
        let mut warnings: Vec<String> =
            outcome.gaps().iter().map(|gap| format!("not checked: {gap}")).collect();
        if !self.fails(outcome.verdict()) {
            let rounding = outcome
                .has_rounding()
                .then_some("the table undercovers as printed, but only through rounding");
            let incomplete = (outcome.verdict() == Verdict::Incomplete).then_some("the audit is incomplete");
            let excused = rounding.into_iter().chain(incomplete);
            warnings.extend(excused.map(|fault| format!("{fault}; --strict makes that a failure")));
        }
        if let Some(count) = outcome.comparison().filter(|_| outcome.differing().0 > 0 && !self.must_match) {
            warnings.push(format!("{count}; --must-match makes that a failure"));
        }
        warnings
    }

    /// Prints the outcome, and says whether the audit passed.
    pub fn conclude(&self, outcome: &Outcome, delivery: &Delivery) -> Result<bool> {
        let passed = !self.fails(outcome.verdict()) && self.other_failures(outcome).is_empty();
        let warnings = self.warnings(outcome);
        warnings.iter().for_each(|warning| console::note(format!("warning: {warning}")));
        if delivery.json {
            console::print_json(&outcome.to_json(&warnings))?;
        } else if delivery.quiet {
            let failing = outcome.findings.iter().filter(|finding| !finding.diagnosis.shortfalls.is_empty());
            failing.for_each(|finding| console::note(&finding.sentences()[0]));
            if !passed {
                console::note(outcome.closing_line());
            }
        } else {
            let indented = |lines: &Vec<String>| {
                lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n  ") + "\n"
            };
            let paragraphs: String = outcome.paragraphs().iter().map(indented).collect();
            console::print(&format!("{paragraphs}{}\n", outcome.closing_line()))?;
        }
        Ok(passed)
    }
}
