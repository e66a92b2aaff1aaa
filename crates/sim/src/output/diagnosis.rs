//! A diagnosis in sentences.

use methods::Level;

use crate::format::number::{self, plain};
use crate::models::Experiment;
use crate::result::diagnosis::{Blamed, Diagnosis, Difference, Differences, End, Origin, RowEnd};

pub(crate) const MAX_PRINTED: usize = 25;
const MAX_CHANGES_NAMED: usize = 6;

/// The first lines of those that the JSON result lists, which leaves out `unlisted` more.
fn capped(lines: impl ExactSizeIterator<Item = String>, unlisted: usize) -> Vec<String> {
    let in_json = lines.len().saturating_sub(MAX_PRINTED);
    let rest = match (in_json, unlisted) {
        (0, 0) => None,
        (_, 0) => Some(format!("and {in_json} more in the JSON result")),
        _ => Some(format!("and {} more, of which the JSON result lists {in_json}", in_json + unlisted)),
    };
    lines.take(MAX_PRINTED).chain(rest).collect()
}

/// A coverage below the level, with as many digits as it takes to show that.
pub(crate) fn short_coverage(value: f64, level: Level) -> String {
    let shown = |value: f64, extra: usize| number::coverage_with(value, level, extra);
    let differs = |&extra: &usize| shown(value, extra) != shown(level.cl(), extra);
    shown(value, (3..=9).find(differs).unwrap_or(3))
}

fn interval_text((lower, upper): (Option<f64>, Option<f64>)) -> String {
    let shown = |end: f64| number::significant(end, 7);
    lower.map_or("empty".into(), |lower| {
        format!("[{}, {}]", shown(lower), shown(upper.unwrap_or(f64::INFINITY)))
    })
}

/// What the sentences need to know about the scenario.
#[derive(Clone, Copy)]
pub(crate) struct Wording {
    pub level: Level,
    pub experiment: Experiment,
}

impl Wording {
    fn origin(self, origin: &Origin) -> String {
        let auxiliary = origin.auxiliary.as_ref().map_or(String::new(), |counts| format!(", {counts}"));
        let values =
            format!("({} = {}{auxiliary})", self.experiment.observable().column, plain(origin.observation));
        origin.row.map_or(values.clone(), |row| format!("row {row} {values}"))
    }

    fn ends(self, ends: &[RowEnd]) -> String {
        let named = |end: &RowEnd| {
            // A program's ends have every digit.
            let value =
                if end.origin.row.is_some() { plain(end.value) } else { number::significant(end.value, 8) };
            match end.end {
                End::Lower => format!("{} lower {value}", self.origin(&end.origin)),
                End::Upper => format!("{} upper {value}", self.origin(&end.origin)),
                End::Empty => format!("{} is empty", self.origin(&end.origin)),
            }
        };
        ends.iter().map(named).collect::<Vec<_>>().join(", ")
    }

    fn shortfall(self, shortfall: &Blamed) -> String {
        let name = self.experiment.parameter().name;
        let (from, to) = (number::mu(shortfall.from), number::mu(shortfall.to));
        let range = if from == to {
            format!("a sliver at {name} = {from}")
        } else {
            format!("{name} from {from} to {to}")
        };
        let depth = short_coverage(shortfall.worst.coverage, self.level);
        format!("{range}: down to {depth}; {}", self.ends(&shortfall.rows)).trim_end_matches("; ").into()
    }

    /// The least widening that restores coverage, if anything falls short.
    pub fn remedy(self, diagnosis: &Diagnosis) -> Option<String> {
        let Some(repair) = &diagnosis.repair else {
            return (!diagnosis.shortfalls.is_empty())
                .then(|| "no widening of these rows restores coverage".into());
        };
        let amount = plain(repair.widening);
        Some(match repair.changes.len() + repair.more_changes {
            ..=MAX_CHANGES_NAMED => {
                format!("widening by at most {amount} restores coverage: {}", self.ends(&repair.changes))
            }
            ends => format!("widening {ends} ends by at most {amount} restores coverage"),
        })
    }

    pub fn differences(self, comparison: &Differences, rows: usize) -> Vec<String> {
        let Some(count) = comparison.count() else { return Vec::new() };
        let line = |row: &Difference| {
            let (listed, computed) = (interval_text(row.listed), interval_text(row.computed));
            format!("{}: listed {listed}, computed {computed}", self.origin(&row.origin))
        };
        let listed = comparison.differences.as_deref().unwrap_or_default().iter().map(line);
        let count = format!("{count} of {rows} rows differ from the method");
        [vec![count], capped(listed, comparison.more_differences)].concat()
    }

    pub fn sentences(self, diagnosis: &Diagnosis) -> Vec<String> {
        let joined = diagnosis.shortfalls.last().map_or(0, |last| last.joined);
        let mut lines =
            capped(diagnosis.shortfalls.iter().map(|shortfall| self.shortfall(shortfall)), joined);
        lines.extend(self.remedy(diagnosis));
        lines.extend(self.differences(&diagnosis.comparison, diagnosis.rows));
        lines
    }
}
