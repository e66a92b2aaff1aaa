//! Turns the cells of a line into rows with one value in each cell.
//!
//! `4.0 ± 1.1` and `[0.1, 4.36]` each become two cells, and a line of a wide table a row for each heading.

use std::borrow::Cow;

use super::cells::{EMPTY_WORDS, both_ends, is_one_of, rough_number, value_and_error};
use super::meanings::{ERRORS, flag_for};
use super::names::heading;
use super::records::Cells;
use super::survey::{Contents, Survey};
use crate::text::excerpt;

/// Where the cells of a column come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// This column of the file.
    Whole(usize),
    Value(usize),
    Error(usize),
    /// The next three are of the [`IntervalColumn`] that the row is for.
    Heading,
    Lower,
    Upper,
}

/// A column of the file that holds whole intervals or upper limits.
pub(super) struct IntervalColumn {
    pub place: usize,
    pub name: String,
    /// The b, level or method that its name gives.
    pub heading: String,
}

#[derive(Default)]
pub(super) struct Shape {
    pub header: Vec<String>,
    pub keys: Vec<Option<&'static str>>,
    pub sources: Vec<Source>,
    pub interval_columns: Vec<IntervalColumn>,
    /// What the headings of a wide table give.
    pub across: Option<&'static str>,
    has_both_ends: bool,
}

/// Bare headings such as these may as well be levels as backgrounds.
fn is_common_level(heading: &str) -> bool {
    let percent = rough_number(heading).map(|value| if value < 1.0 { 100.0 * value } else { value });
    percent.is_some_and(|percent| {
        [68.0, 90.0, 95.0, 99.0].iter().any(|level| (level - 0.01..level + 0.99).contains(&percent))
    })
}

impl Shape {
    /// An error follows the file's name.
    pub fn of(
        names: &[String],
        keys: &[Option<&'static str>],
        survey: &Survey,
        wants_intervals: bool,
    ) -> Result<Self, String> {
        let mut shape = Self::default();
        if wants_intervals && !keys.contains(&Some("upper")) && !keys.contains(&Some("lower")) {
            shape.find_interval_columns(names, keys, &survey.columns)?;
        }
        for (place, (name, &key)) in names.iter().zip(keys).enumerate() {
            let contents = &survey.columns[place];
            // Spreadsheets leave columns with no name and no content.
            if (name.is_empty() && contents.filled == 0)
                || shape.interval_columns.iter().any(|column| column.place == place)
            {
                continue;
            }
            match ERRORS.iter().find(|(value, _)| key == Some(value) && contents.with_error > 0) {
                Some((_, error)) if keys.contains(&Some(error)) => {
                    return Err(format!(
                        "gives the error of `{name}` both in its cells and in a column; set that column aside with --column {error}="
                    ));
                }
                Some((_, error)) => {
                    shape.add(name, key, Source::Value(place));
                    shape.add(error, Some(error), Source::Error(place));
                }
                None => shape.add(name, key, Source::Whole(place)),
            }
        }
        let made = [
            (shape.across, Source::Heading),
            (shape.has_both_ends.then_some("lower"), Source::Lower),
            (shape.interval_columns.first().and(Some("upper")), Source::Upper),
        ];
        for (key, source) in made {
            key.into_iter().for_each(|key| shape.add(key, Some(key), source));
        }
        Ok(shape)
    }

    fn add(&mut self, name: &str, key: Option<&'static str>, source: Source) {
        self.header.push(name.into());
        self.keys.push(key);
        self.sources.push(source);
    }

    fn find_interval_columns(
        &mut self,
        names: &[String],
        keys: &[Option<&'static str>],
        columns: &[Contents],
    ) -> Result<(), String> {
        let unknown = || (0..names.len()).filter(|&place| keys[place].is_none() && columns[place].filled > 0);
        let has_intervals = |place: usize| columns[place].is_mostly(columns[place].intervals);
        let chosen = keys.iter().position(|key| *key == Some("interval"));
        let has_heading = |place: usize| chosen.is_none() && heading(&names[place]).is_some();
        let places: Vec<usize> = match chosen {
            Some(place) => vec![place],
            None => unknown().filter(|&place| has_heading(place) || has_intervals(place)).collect(),
        };
        self.has_both_ends = chosen.is_some() || places.iter().any(|&place| has_intervals(place));
        let is_wide = places.len() > 1 || places.iter().any(|&place| has_heading(place));
        for place in places {
            let name = names[place].clone();
            let (key, heading) = heading(&name).unwrap_or(("method", name.clone()));
            if is_wide && (*self.across.get_or_insert(key) != key || keys.contains(&Some(key))) {
                return Err(format!(
                    "has several columns of intervals, and it is not clear how they differ; choose one, as in {}",
                    flag_for(if self.has_both_ends { "interval" } else { "upper" }, &name)
                ));
            }
            self.interval_columns.push(IntervalColumn { place, name, heading });
        }
        // Beside a measurement x the headings are sigmas, and beside `passed` numbers of trials.
        let setting = [("n", "b"), ("x", "sigma"), ("passed", "trials")]
            .into_iter()
            .find(|(by, _)| keys.contains(&Some(by)));
        let may_be_level =
            |column: &IntervalColumn| column.name == column.heading && is_common_level(&column.name);
        if self.across == Some("b") && self.interval_columns.iter().all(may_be_level) {
            return Err(format!(
                "has headings such as `{}` that may be backgrounds or levels; write them as b=0.9 or as 90%, in the file or with --columns",
                excerpt(&self.interval_columns[0].name, 40)
            ));
        }
        if self.across == Some("b")
            && self.interval_columns.iter().all(|column| column.name == column.heading)
        {
            self.across = setting.map(|(_, setting)| setting).or(self.across);
        }
        Ok(())
    }

    /// The two ends in a cell. What is not an interval is left where reading the ends will refuse it.
    fn ends<'a>(&self, cell: &'a str) -> (&'a str, &'a str) {
        match both_ends(cell) {
            Some((_, upper)) if !self.has_both_ends && cell.starts_with(['<', '≤']) => ("", upper),
            Some(ends) if self.has_both_ends => ends,
            _ if is_one_of(&EMPTY_WORDS, cell) || rough_number(cell).is_none() => (cell, cell),
            _ => ("", cell),
        }
    }

    /// The row that a line gives for one of the interval columns. A blank in a wide table gives none.
    pub fn row<'a>(&'a self, line: &Cells<'a>, part: usize) -> Option<Cells<'a>> {
        let at = |place: usize| line.get(place).cloned().unwrap_or_default();
        let piece = |place: usize, cut: &dyn Fn(&str) -> &str| match at(place) {
            Cow::Borrowed(cell) => Cow::Borrowed(cut(cell)),
            Cow::Owned(cell) => Cow::Owned(cut(&cell).into()),
        };
        let intervals = self.interval_columns.get(part);
        if self.across.is_some() && at(intervals?.place).is_empty() {
            return None;
        }
        let cell = |source: &Source| {
            Some(match *source {
                Source::Whole(place) => at(place),
                Source::Value(place) => {
                    piece(place, &|cell| value_and_error(cell).map_or(cell, |parts| parts.0))
                }
                Source::Error(place) => {
                    piece(place, &|cell| value_and_error(cell).map_or("", |parts| parts.1))
                }
                Source::Heading => intervals?.heading.as_str().into(),
                Source::Lower => piece(intervals?.place, &|cell| self.ends(cell).0),
                Source::Upper => piece(intervals?.place, &|cell| self.ends(cell).1),
            })
        };
        self.sources.iter().map(cell).collect()
    }
}
