//! A result in a few lines: for the terminal, and as Markdown for a pull request.

use super::diagnosis::Wording;
use super::overview::{sheet, standings};
use crate::StudyResult;
use crate::format::output_table::markdown;
use crate::text::printable;

/// A sweep can fail in hundreds of scenarios; `result.json` has them all.
const MAX_FAILURES: usize = 12;
const MAX_DIAGNOSES: usize = 3;

impl StudyResult {
    pub(crate) fn failure_lines(&self) -> Vec<String> {
        let failures = &self.gate.failures;
        let more = failures.len().checked_sub(MAX_FAILURES).filter(|&more| more > 0);
        let listed = failures.iter().take(MAX_FAILURES).map(|failure| printable(&failure.message));
        listed
            .chain(more.map(|more| format!("and {more} more in result.json")))
            .chain(self.diagnoses())
            .collect()
    }

    /// For methods of your own on counts: the ranges of mu that undercover, the observations responsible, the
    /// least widening that repairs them, and the rows that differ from another method.
    pub fn diagnoses(&self) -> Vec<String> {
        let methods = self
            .scenarios
            .iter()
            .flat_map(|scenario| scenario.methods.iter().map(move |method| (scenario, method)));
        let diagnosed: Vec<_> = methods
            .filter_map(|(scenario, method)| Some((scenario, &method.name, method.diagnosis.as_ref()?)))
            .collect();
        let mut lines = Vec::new();
        for (scenario, name, diagnosis) in diagnosed.iter().take(MAX_DIAGNOSES) {
            let Some(experiment) = scenario.model.experiment() else { continue };
            let wording = Wording { level: scenario.level(), experiment };
            lines.push(printable(&format!("{name} ({}), by observation:", scenario.label())));
            lines.extend(wording.sentences(diagnosis).iter().map(|line| format!("  {}", printable(line))));
        }
        let more = diagnosed.len().checked_sub(MAX_DIAGNOSES).filter(|&more| more > 0);
        lines.extend(more.map(|more| format!("and {more} more such lists in result.json")));
        lines
    }

    /// What a report lists under its verdict.
    pub(crate) fn findings(&self) -> Vec<String> {
        let found = if self.audit.is_empty() { self.failure_lines() } else { self.audit.clone() };
        let warnings = self.warnings.iter().map(|warning| format!("warning: {warning}"));
        found.into_iter().chain(self.toy_notes()).chain(warnings).map(|line| printable(line.trim())).collect()
    }

    /// The table and verdict that the command line prints.
    pub fn to_text(&self) -> String {
        let table = sheet(&standings(&self.gate, &self.scenarios), false).to_text();
        let checks = self.checks_table().map_or(String::new(), |checks| checks.to_text() + "\n");
        let notes = self.toy_notes().into_iter().chain(self.sensitivity()).chain(self.failure_lines());
        let closing = notes.chain(self.trust()).chain([self.verdict()]).map(|line| printable(&line));
        format!(
            "{}: {}\n\n{table}\n{checks}{}\n",
            printable(&self.config.name),
            printable(&self.setting()),
            closing.collect::<Vec<_>>().join("\n")
        )
    }

    /// The text of `summary.md`.
    pub fn to_markdown(&self) -> String {
        let blocks = [
            format!("## Coverage of {}", markdown(&self.config.name)),
            format!("**{}**", markdown(&self.verdict())),
            markdown(&self.trust().unwrap_or_default()),
            self.findings().iter().map(|line| format!("- {}", markdown(line))).collect::<Vec<_>>().join("\n"),
            sheet(&standings(&self.gate, &self.scenarios), true).to_markdown().trim_end().into(),
            self.checks_table().map_or(String::new(), |checks| checks.to_markdown().trim_end().into()),
            self.sensitivity().unwrap_or_default(),
            format!(
                "{}; seed {}; beltcheck {}.",
                markdown(&self.setting()),
                self.config.seed.0,
                markdown(&self.version)
            ),
        ];
        blocks.into_iter().filter(|block| !block.is_empty()).collect::<Vec<_>>().join("\n\n") + "\n"
    }
}
