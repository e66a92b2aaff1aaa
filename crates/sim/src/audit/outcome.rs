//! What a whole audit found: its verdict, and how much was checked.

use methods::Level;
use serde::Serialize;

use crate::format::number::{self};
use crate::models::Experiment;
use crate::output::diagnosis::{Wording, short_coverage};
use crate::result::Worst;
use crate::result::diagnosis::{Diagnosis, Differences};

/// From the mildest to the gravest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    Covers,
    Rounding,
    /// No more than rounding was found, but not everything that was asked for could be checked.
    Incomplete,
    Undercovers,
}

/// Whose intervals, and in which scenario.
#[derive(Clone, Serialize)]
pub(crate) struct Subject {
    pub name: String,
    #[serde(rename = "cl", serialize_with = "as_probability")]
    pub level: Level,
    #[serde(rename = "model", serialize_with = "as_model")]
    pub experiment: Experiment,
}

fn as_probability<S: serde::Serializer>(level: &Level, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(level.cl())
}

fn as_model<S: serde::Serializer>(experiment: &Experiment, serializer: S) -> Result<S::Ok, S::Error> {
    experiment.model.serialize(serializer)
}

/// A scenario whose coverage was checked.
#[derive(Serialize)]
pub(crate) struct Finding {
    #[serde(flatten)]
    pub subject: Subject,
    pub verdict: Verdict,
    pub worst: Worst,
    pub mu_range: (f64, f64),
    /// What is assumed of the rows that a table lacks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumption: Option<String>,
    #[serde(flatten)]
    pub diagnosis: Diagnosis,
    /// How the rows were read, where that is not plain.
    #[serde(skip)]
    pub remark: Option<&'static str>,
    /// Why a part of the range that was asked for is not in `mu_range`.
    #[serde(skip)]
    pub stops_short: Option<String>,
}

/// A scenario whose rows are too few to give its coverage at any mu. They can still be compared.
#[derive(Serialize)]
pub(crate) struct Unchecked {
    #[serde(flatten)]
    pub subject: Subject,
    pub reason: String,
    pub rows: usize,
    #[serde(flatten)]
    pub comparison: Differences,
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub findings: Vec<Finding>,
    pub unchecked: Vec<Unchecked>,
    /// The method that the rows were compared with.
    pub against: Option<String>,
    /// Given when the table was read.
    pub reading_warnings: Vec<String>,
    /// A setting that the table was made for, such as `b_sigma = 1`, and that its rows alone cannot be checked for.
    pub uncertainty: Option<String>,
}

impl Subject {
    pub fn label(&self) -> String {
        format!("{} ({}, {})", self.name, self.level, self.experiment.model.label())
    }

    fn wording(&self) -> Wording {
        Wording { level: self.level, experiment: self.experiment }
    }
}

impl Finding {
    /// A headline, then the details.
    pub fn sentences(&self) -> Vec<String> {
        let (coverage, level) = (self.worst.coverage, self.subject.level);
        let (verdict, coverage) = match self.verdict {
            Verdict::Covers => ("covers", number::coverage_with(coverage, level, 3)),
            Verdict::Incomplete => {
                ("covers as far as it was checked", number::coverage_with(coverage, level, 3))
            }
            Verdict::Rounding => ("undercovers by rounding only", short_coverage(coverage, level)),
            Verdict::Undercovers => ("undercovers", short_coverage(coverage, level)),
        };
        let assuming =
            self.assumption.as_ref().map_or(String::new(), |that| format!(", assuming that {that}"));
        let mut lines = vec![
            format!(
                "{} {verdict}: worst coverage {coverage} {}",
                self.subject.label(),
                self.worst.place(self.subject.experiment.parameter().name)
            ),
            format!("checked {}{assuming}", self.checked_range()),
        ];
        lines.extend(self.remark.map(Into::into));
        lines.extend(self.subject.wording().sentences(&self.diagnosis));
        lines
    }

    fn checked_range(&self) -> String {
        format!(
            "{} from {} to {}",
            self.subject.experiment.parameter().name,
            number::mu(self.mu_range.0),
            number::mu(self.mu_range.1)
        )
    }

    fn excess_misses(&self) -> f64 {
        self.worst.miss - self.subject.level.miss()
    }
}

impl Unchecked {
    fn sentences(&self) -> Vec<String> {
        let compared = self.subject.wording().differences(&self.comparison, self.rows);
        [format!("{} is not checked: {}", self.subject.label(), self.reason)]
            .into_iter()
            .chain(compared)
            .collect()
    }
}

impl Outcome {
    /// Everything that was asked for and could not be checked.
    pub fn gaps(&self) -> Vec<String> {
        let whole = self.unchecked.iter().map(|scenario| (&scenario.subject, &scenario.reason));
        let parts =
            self.findings.iter().filter_map(|found| Some((&found.subject, found.stops_short.as_ref()?)));
        let uncertainty = self.uncertainty.iter().map(|setting| {
            format!("the coverage with {setting}, which takes rows for every value of that measurement; audit the program that made them")
        });
        whole
            .chain(parts)
            .map(|(subject, reason)| format!("{}: {reason}", subject.label()))
            .chain(uncertainty)
            .collect()
    }

    pub fn verdict(&self) -> Verdict {
        let completeness = if self.gaps().is_empty() { Verdict::Covers } else { Verdict::Incomplete };
        self.findings.iter().map(|finding| finding.verdict).fold(completeness, Ord::max)
    }

    pub fn has_rounding(&self) -> bool {
        self.findings.iter().any(|finding| finding.verdict == Verdict::Rounding)
    }

    /// How many rows differ from the other method, and how many were compared.
    pub fn differing(&self) -> (usize, usize) {
        let checked = self.findings.iter().map(|found| (&found.diagnosis.comparison, found.diagnosis.rows));
        let all = checked.chain(self.unchecked.iter().map(|scenario| (&scenario.comparison, scenario.rows)));
        let compared = all.filter_map(|(comparison, rows)| Some((comparison.count()?, rows)));
        compared.fold((0, 0), |sums, counts| (sums.0 + counts.0, sums.1 + counts.1))
    }

    pub fn comparison(&self) -> Option<String> {
        let (differing, compared) = self.differing();
        Some(format!("{differing} of {compared} rows differ from {}", self.against.as_ref()?))
    }

    /// The verdict, how much it rests on, and how many rows differ.
    pub fn closing_line(&self) -> String {
        let (checked, all) = (self.findings.len(), self.findings.len() + self.unchecked.len());
        let mut parts = vec![format!("verdict: {:?}", self.verdict()).to_lowercase()];
        let range = if let [only] = &self.findings[..] {
            format!(", {}", only.checked_range())
        } else {
            String::new()
        };
        parts.push(format!("checked {checked} of {all} scenario{}{range}", if all == 1 { "" } else { "s" }));
        let short = self.findings.iter().filter(|finding| finding.stops_short.is_some()).count();
        parts.extend((short > 0).then(|| format!("{short} not over the whole range asked for")));
        parts.extend(self.uncertainty.iter().map(|setting| format!("not with {setting}")));
        let hides_rounding = self.verdict() == Verdict::Incomplete && self.has_rounding();
        parts.extend(hides_rounding.then(|| "shortfalls from rounding".into()));
        parts.extend(self.comparison());
        parts.join("; ")
    }

    /// For each scenario, a headline and its details.
    pub fn paragraphs(&self) -> Vec<Vec<String>> {
        self.findings
            .iter()
            .map(Finding::sentences)
            .chain(self.unchecked.iter().map(Unchecked::sentences))
            .collect()
    }

    pub fn to_json(&self, warnings: &[String]) -> Json<'_> {
        let by_gravity = |a: &&Finding, b: &&Finding| {
            a.verdict.cmp(&b.verdict).then(a.excess_misses().total_cmp(&b.excess_misses()))
        };
        let (rows_differing, rows_compared) = self.differing();
        Json {
            verdict: self.verdict(),
            worst: self.findings.iter().max_by(by_gravity).map(|finding| finding.worst),
            scenarios: &self.findings,
            unchecked: self.gaps(),
            unchecked_scenarios: &self.unchecked,
            rows_compared,
            rows_differing,
            warnings: [&self.reading_warnings, warnings].concat(),
        }
    }
}

/// What `--json` prints.
#[derive(Serialize)]
pub(crate) struct Json<'a> {
    verdict: Verdict,
    worst: Option<Worst>,
    scenarios: &'a [Finding],
    unchecked: Vec<String>,
    unchecked_scenarios: &'a [Unchecked],
    rows_compared: usize,
    rows_differing: usize,
    warnings: Vec<String>,
}
