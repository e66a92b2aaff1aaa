//! Counting datacards of CMS's Combine: a table of rates, and under it a line for each nuisance parameter.

mod line;
mod nuisances;
mod rate_parameter;
mod rates;

use line::Line;
use nuisances::Nuisances;

use crate::Description;
use crate::error::Error;

/// Whether some line starts as only a datacard's lines do. Broken JSON is left for its own reader to explain.
pub(super) fn is_datacard(text: &str) -> bool {
    !text.trim_start().starts_with(['{', '['])
        && line::lines("", text).any(|line| rates::KEYWORDS.contains(&line.keyword().as_str()))
}

/// Every line is read, refused or named in a warning, unless it is blank, a comment or a rule.
pub(super) fn describe(file: &str, text: &str, warnings: &mut Vec<String>) -> Result<Description, Error> {
    let (mut lines, mut idle) = (line::lines(file, text), Idle::default());
    let mut rates = rates::read(file, &mut lines, &mut idle)?;
    let declared = rates.declared_nuisances.take();
    let mut nuisances = Nuisances::new(rates);
    for line in lines {
        nuisances.read(&line, &mut idle)?;
    }
    if let Some(declared) = declared {
        declared.check(nuisances.with_entries(), "lnN, lnU and gmN lines")?;
    }
    warnings.extend(idle.into_warnings(file));
    Ok(nuisances.into_description())
}

/// Warnings about what plays no part in the model.
#[derive(Default)]
struct Idle {
    warnings: Vec<String>,
    count: usize,
}

impl Idle {
    const SHOWN: usize = 20;

    fn note(&mut self, line: &Line, cause: impl Into<String>) {
        self.count += 1;
        if self.count <= Self::SHOWN {
            self.warnings.push(line.error(cause).to_string());
        }
    }

    fn into_warnings(mut self, file: &str) -> Vec<String> {
        if self.count > Self::SHOWN {
            self.warnings.push(format!("{file}: {} more lines have such warnings", self.count - Self::SHOWN));
        }
        self.warnings
    }
}
