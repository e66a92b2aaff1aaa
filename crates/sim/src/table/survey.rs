//! The first pass over a table: does every row fit the header, and what does each column hold?

use super::body::{Body, Content};
use super::cells::{EMPTY_WORDS, both_ends, is_number, is_one_of, value_and_error};
use super::numbers::Convention;
use crate::error::{Problems, Result, refuse};

/// How many cells of a column are of each kind.
#[derive(Clone, Default)]
pub(super) struct Contents {
    pub filled: usize,
    pub numbers: usize,
    pub with_error: usize,
    pub intervals: usize,
    pub empty_words: usize,
    pub convention: Convention,
}

#[derive(Default)]
pub(super) struct Survey {
    pub rows: usize,
    pub columns: Vec<Contents>,
    /// The fewest cells in a row, and the first line that has so few.
    pub shortest: Option<(usize, usize)>,
    /// The first column counts the rows, from 0 or from 1.
    pub is_numbered: bool,
    pub notes: Vec<String>,
}

impl Contents {
    fn add(&mut self, cell: &str) {
        self.filled += 1;
        if is_number(cell) {
            self.numbers += 1;
            return self.convention.observe(cell);
        }
        let parts = if let Some(parts) = value_and_error(cell) {
            self.with_error += 1;
            parts
        } else if let Some(ends) = both_ends(cell) {
            self.intervals += 1;
            ends
        } else {
            self.empty_words += usize::from(is_one_of(&EMPTY_WORDS, cell));
            (cell, "")
        };
        self.convention.observe(parts.0);
        self.convention.observe(parts.1);
    }

    /// A faulty cell or two must not hide what a column is, or its rows would be passed over in silence.
    pub fn is_mostly(&self, cells: usize) -> bool {
        cells > 0 && 2 * cells >= self.filled - self.empty_words
    }
}

impl Survey {
    /// `misfit` words the problem of a row with that many cells.
    pub fn of(source: &str, body: &Body, misfit: impl Fn(usize) -> String) -> Result<Self> {
        let mut survey = Self { columns: vec![Contents::default(); body.width], ..Self::default() };
        let (mut problems, mut numbered_from) = (Problems::default(), None);
        // For each, the first line and how many there are.
        let (mut comments, mut run_on) = (None, None);
        for (line, content) in body.lines() {
            let (cells, text) = match content {
                Content::Row { cells, text } => (cells, text),
                Content::Broken(cause) => refuse!("{source}, row {line}: {cause}"),
                Content::Misshapen(cells) => {
                    problems.add(|| format!("{source}, row {line}: {}", misfit(cells)));
                    continue;
                }
                Content::Comment => {
                    comments.get_or_insert((line, 0)).1 += 1;
                    continue;
                }
                Content::Hollow => continue,
            };
            let looks_like_row =
                |inner: &str| inner.matches(char::from(body.separator)).count() + 1 >= body.needed;
            if text.lines().skip(1).any(looks_like_row) {
                run_on.get_or_insert((line, 0)).1 += 1;
            }
            let offset = cells[0].parse::<usize>().ok().and_then(|number| number.checked_sub(survey.rows));
            survey.is_numbered = (survey.rows == 0 || survey.is_numbered)
                && offset.is_some_and(|offset| offset <= 1 && offset == *numbered_from.get_or_insert(offset));
            survey.rows += 1;
            survey.shortest = survey.shortest.into_iter().chain([(cells.len(), line)]).min();
            for (column, cell) in survey.columns.iter_mut().zip(&cells).filter(|(_, cell)| !cell.is_empty()) {
                column.add(cell);
            }
        }
        survey.notes.extend(run_on.map(|(first, count)| {
            let others = if count > 1 { format!(", as in {} more row(s)", count - 1) } else { String::new() };
            format!("{source}, row {first}: a quoted cell runs over several lines{others}; if those are rows, remove the quote")
        }));
        survey.notes.extend(comments.map(|(first, count)| {
            format!("{source}: skipped {count} comment line(s) below the header, the first in row {first}")
        }));
        problems.refuse().map(|()| survey)
    }
}
