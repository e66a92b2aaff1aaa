//! A result in a few lines: for the terminal, and as Markdown for a pull request.

use super::overview::{sheet, standings};
use super::sheet::markdown;
use crate::StudyResult;
use crate::text::printable;

/// A sweep can fail in hundreds of scenarios; `result.json` has them all.
const MAX_FAILURES: usize = 12;

impl StudyResult {
    pub(crate) fn failure_lines(&self) -> Vec<String> {
        let failures = &self.gate.failures;
        let more = failures.len().checked_sub(MAX_FAILURES).filter(|&more| more > 0);
        let listed = failures.iter().take(MAX_FAILURES).map(|failure| printable(&failure.message));
        listed.chain(more.map(|more| format!("and {more} more in result.json"))).collect()
    }

    /// The table and verdict that the command line prints.
    pub fn to_text(&self) -> String {
        let table = sheet(&standings(&self.scenarios), false).to_text();
        let closing =
            self.sensitivity().into_iter().chain(self.failure_lines()).chain([printable(&self.verdict())]);
        format!(
            "{}: {}\n\n{table}\n{}\n",
            printable(&self.config.name),
            self.setting(),
            closing.collect::<Vec<_>>().join("\n")
        )
    }

    /// The text of `summary.md`.
    pub fn to_markdown(&self) -> String {
        let findings = if self.audit.is_empty() { self.failure_lines() } else { self.audit.clone() };
        let blocks = [
            format!("## Coverage of {}", markdown(&self.config.name)),
            format!("**{}**", markdown(&self.verdict())),
            findings.iter().map(|line| format!("- {}", markdown(line))).collect::<Vec<_>>().join("\n"),
            sheet(&standings(&self.scenarios), true).to_markdown().trim_end().into(),
            self.sensitivity().unwrap_or_default(),
            format!(
                "{}; seed {}; beltcheck {}.",
                self.setting(),
                self.config.seed.0,
                markdown(&self.version)
            ),
        ];
        blocks.into_iter().filter(|block| !block.is_empty()).collect::<Vec<_>>().join("\n\n") + "\n"
    }
}
