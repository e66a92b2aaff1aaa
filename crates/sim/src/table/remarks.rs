//! What the user should hear about how a table was read.

use super::body::Body;
use super::meanings::flag_for;
use super::names::{COLUMNS, standard, usual};
use super::shape::Source;
use super::{Table, Wanted};
use crate::text::excerpt;

/// Without a header to mark where the rows start, a line above them may be a faulty row.
pub(super) fn skipped_above(source: &str, body: &Body) -> Option<String> {
    let lines = body.preamble().lines().map(str::trim).zip(1..);
    let skipped: Vec<_> = lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')).collect();
    let (line, row) = skipped.last()?;
    Some(format!(
        "{source}: skipped {} line(s) above the first row that fits --columns, the last in row {row}, `{}`",
        skipped.len(),
        excerpt(line, 60)
    ))
}

impl Table {
    /// The unknown columns that hold numbers, which the user may expect to be used.
    pub fn unused_numbers(&self) -> impl Iterator<Item = usize> {
        (0..self.keys().len()).filter(|&column| {
            let Source::Whole(place) = self.shape.sources[column] else { return false };
            let counts_rows = place == 0 && self.survey.is_numbered && self.header()[column].is_empty();
            let cells = &self.survey.columns[place];
            self.keys()[column].is_none() && cells.is_mostly(cells.numbers) && !counts_rows
        })
    }

    fn renamed(&self) -> Option<String> {
        let columns = self.header().iter().zip(self.keys()).zip(&self.shape.sources);
        let renamed: Vec<String> = columns
            .filter_map(|((name, key), source)| match ((*key)?, source) {
                (key, Source::Error(_)) => Some(format!("what follows ± as {key}")),
                ("exposure", _) => {
                    Some(format!("`{}` as the exposure, so the intervals are for a rate", excerpt(name, 40)))
                }
                ("alpha", _) => Some(format!("`{}` as 1 / tau", excerpt(name, 40))),
                (key, _) => {
                    (standard(name) != Some(key)).then(|| format!("`{}` as {key}", excerpt(name, 40)))
                }
            })
            .collect();
        (!renamed.is_empty()).then(|| format!("{}: read {}", self.source, renamed.join(", ")))
    }

    fn reshaped(&self) -> Option<String> {
        let columns = &self.shape.interval_columns;
        let names: Vec<_> = columns.iter().map(|column| format!("`{}`", column.name)).collect();
        let content = if self.has("lower") { "intervals" } else { "upper limits" };
        let across = self
            .shape
            .across
            .map_or(String::new(), |key| format!(", each column for the {key} in its heading"));
        let blanks: usize =
            columns.iter().map(|column| self.survey.rows - self.survey.columns[column.place].filled).sum();
        let skipped = if blanks > 0 && !across.is_empty() {
            format!("; {blanks} blank cell(s) count as not listed")
        } else {
            String::new()
        };
        (!names.is_empty()).then(|| {
            format!("{}: read {} as {content}{across}{skipped}", self.source, excerpt(&names.join(", "), 100))
        })
    }

    fn idle(&self, column: usize, wanted: Wanted) -> String {
        let name = &self.header()[column];
        let is_near = |known: &&&str| {
            known.len() > 5 && name.len() < 40 && strsim::osa_distance(known, &name.to_lowercase()) <= 2
        };
        let is_stray =
            matches!(self.shape.sources[column], Source::Whole(place) if self.strays.contains(&place));
        let is_usable = |key: &&str| wanted.intervals || !["lower", "upper", "interval"].contains(key);
        let hint = match (usual(name).filter(is_usable), COLUMNS.iter().find(is_near)) {
            _ if is_stray => ": it cannot belong to this table's model".into(),
            _ if standard(name).is_some() => String::new(),
            (Some(key), _) => format!("; {} would use it", flag_for(key, name)),
            (None, Some(meant)) => format!("; did you mean `{meant}`?"),
            (None, None) => String::new(),
        };
        format!("the column `{}` plays no part in the calculation{hint} ({})", excerpt(name, 40), self.origin)
    }

    pub(super) fn describe_reading(&self, wanted: Wanted) -> Vec<String> {
        let unused: Vec<usize> = self.unused_numbers().collect();
        let is_idle = |column: &usize| {
            let Source::Whole(place) = self.shape.sources[*column] else { return false };
            let cells = &self.survey.columns[place];
            let would_change_the_answer = usual(&self.header()[*column])
                .is_some_and(|key| ["exposure", "b_sigma", "efficiency", "efficiency_sigma"].contains(&key));
            let looks_meant = cells.with_error > 0 || (would_change_the_answer && cells.filled > 0);
            unused.contains(column)
                || self.strays.contains(&place)
                || (looks_meant && self.keys()[*column].is_none())
        };
        let idle = (0..self.keys().len()).filter(is_idle).map(|column| self.idle(column, wanted));
        self.survey.notes.iter().cloned().chain(self.renamed()).chain(self.reshaped()).chain(idle).collect()
    }

    /// How to name the column that a table lacks: with the first column that could be it, if there is one.
    pub fn flag_to_name(&self, key: &str) -> String {
        flag_for(key, self.unused_numbers().next().map_or("HEADER", |column| &self.header()[column]))
    }
}
