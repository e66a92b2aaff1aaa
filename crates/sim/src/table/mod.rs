//! The one reader for every table that users bring. It drops no row and guesses no number in silence.
//!
//! A file becomes text (`forms`), whose `header` is found and whose `body` gets a first pass (`survey`). That
//! settles the `meanings` of its columns and the `shape` of its rows, which are then read on demand.

mod body;
mod cells;
mod forms;
mod header;
mod meanings;
mod names;
mod numbers;
mod options;
mod prose;
mod records;
mod remarks;
mod shape;
mod survey;

use std::path::Path;

use self::body::{Body, Content};
pub(crate) use self::cells::{EMPTY_WORDS, UNBOUNDED_WORDS, is_one_of, rough_number};
pub(crate) use self::forms::{Text, read_text};
use self::header::Header;
pub(crate) use self::meanings::flag_for;
use self::meanings::{Meanings, level_of_ends};
use self::numbers::Convention;
pub(crate) use self::numbers::{Number, typed_number, whole};
pub(crate) use self::options::{ReadOptions, Wanted};
use self::records::Cells;
use self::shape::{Shape, Source};
use self::survey::Survey;
use crate::error::{Error, Result, refuse};
use crate::text::excerpt;

pub(crate) struct Row<'a> {
    /// The line of the file, from 1.
    pub line: usize,
    /// Which of the line's intervals it holds, in a wide table.
    pub part: usize,
    pub cells: Cells<'a>,
}

pub(crate) struct Table {
    pub source: String,
    pub header_is_comment: bool,
    /// Everything that the user should hear about how the file was read.
    pub remarks: Vec<String>,
    /// Where the column names came from.
    origin: String,
    body: Body,
    survey: Survey,
    shape: Shape,
    /// Each meaning with its column, to spare a search of a thousand columns for every cell.
    keyed: Vec<(&'static str, usize)>,
    strays: Vec<usize>,
    declared_absent: Vec<&'static str>,
    convention: Convention,
    /// The level that the names of the ends give.
    pub named_level: Option<methods::Level>,
}

impl Table {
    pub fn read(path: &Path, options: &ReadOptions, wanted: Wanted) -> Result<Self> {
        let Text { text, notes } = read_text(path, options)?;
        let mut table = Self::parse(&path.display().to_string(), text, options, wanted)?;
        table.remarks.extend(notes.iter().map(|note| format!("{} {note}", table.source)));
        Ok(table)
    }

    pub fn parse(source: &str, text: String, options: &ReadOptions, wanted: Wanted) -> Result<Self> {
        let text = forms::delimited(text).map_err(|error| error.at(source))?;
        let header = Header::find(source, &text, options)?;
        let mut body = Body::new(text, &header);
        let Header { mut names, index, is_comment, separator, .. } = header;
        let origin = index.map_or("the columns are named by --columns".into(), |index| {
            format!(
                "the header is row {}, `{}`",
                index + 1,
                excerpt(records::trimmed(body.header_line()), 200)
            )
        });
        let mut remarks =
            Vec::from_iter(index.is_none().then(|| remarks::skipped_above(source, &body)).flatten());
        if body.adopt_row_names() {
            names.insert(0, String::new());
            remarks.push(format!(
                "{source}: the first cell of each row has no heading, so it was taken for the row's name"
            ));
        }
        let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let misfit = |cells: usize| {
            let hint = if separator == b',' && cells > named {
                "; decimal commas need quotes or another separator"
            } else {
                ""
            };
            format!("{cells} cells under a header of {named}{hint} ({origin})")
        };
        let survey = Survey::of(source, &body, misfit)?;
        let refusal = |cause: String| Error::Input(format!("{source} {cause} ({origin})"));
        let Meanings { keys, strays, .. } =
            Meanings::of(&names, &survey, options, wanted).map_err(refusal)?;
        if let Some((cells, line)) =
            survey.shortest.filter(|&(cells, _)| keys[cells..].iter().any(Option::is_some))
        {
            refuse!("{source}, row {line}: {}", misfit(cells));
        }
        let shape = Shape::of(&names, &keys, &survey, wanted.intervals).map_err(refusal)?;
        let named_level = level_of_ends(&names, &keys, options).map_err(refusal)?;
        let keyed =
            shape.keys.iter().enumerate().filter_map(|(column, key)| Some(((*key)?, column))).collect();
        let declared_absent = options
            .column
            .iter()
            .filter(|choice| choice.header.is_empty())
            .map(|choice| choice.key)
            .collect();
        let convention = Convention::default();
        let mut table = Self {
            source: source.into(),
            header_is_comment: is_comment,
            remarks,
            origin,
            body,
            survey,
            shape,
            keyed,
            strays,
            declared_absent,
            convention,
            named_level,
        };
        table.settle_convention(options);
        table.remarks.extend(table.describe_reading(wanted));
        Ok(table)
    }

    /// Only the columns that are used have a say in the decimal mark.
    fn settle_convention(&mut self, options: &ReadOptions) {
        (self.convention.semicolons, self.convention.declared) =
            (self.body.separator == b';', options.decimal);
        for &(_, column) in self.keyed.iter().filter(|(key, _)| *key != "method") {
            if let Source::Whole(place) | Source::Value(place) = self.shape.sources[column] {
                self.convention.absorb(self.survey.columns[place].convention);
            }
        }
        for column in &self.shape.interval_columns {
            self.convention.absorb(self.survey.columns[column.place].convention);
            if matches!(self.shape.across, Some("b" | "sigma")) {
                self.convention.observe(&column.heading);
            }
        }
    }

    /// As written.
    pub fn header(&self) -> &[String] {
        &self.shape.header
    }

    /// What each column is, if it has a meaning.
    pub fn keys(&self) -> &[Option<&'static str>] {
        &self.shape.keys
    }

    /// A name under which the column reads the same with no flag, and is not taken for another.
    pub fn plain_name(&self, column: usize) -> String {
        let name = &self.header()[column];
        match (self.keys()[column], names::standard(name)) {
            (key, spelled) if key == spelled => name.clone(),
            (Some(key), _) => key.into(),
            (None, _) => format!("input_{name}"),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.survey.rows == 0
    }

    /// Every row, and `None` for each line with separators but no content.
    pub fn rows_and_blanks(&self) -> impl Iterator<Item = Option<Row<'_>>> {
        self.body.lines().flat_map(move |(line, content)| {
            let blank = matches!(content, Content::Hollow).then_some(None);
            let (parts, cells) = match content {
                Content::Row { cells, .. } => (self.shape.interval_columns.len().max(1), cells),
                _ => (0, Vec::new()),
            };
            let rows = (0..parts)
                .filter_map(move |part| Some(Row { line, part, cells: self.shape.row(&cells, part)? }));
            rows.map(Some).chain(blank)
        })
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows_and_blanks().flatten()
    }

    /// A refusal of the table's columns. It names the line that they were taken from, which may be the wrong one.
    pub fn column_problem(&self, cause: impl std::fmt::Display) -> Error {
        Error::Input(format!("{} {cause} ({})", self.source, self.origin))
    }

    /// The value that the lines above the header give as `key = value`, as the calculator's tables do.
    pub fn stated(&self, key: &str) -> Option<&str> {
        // `b = 2,5` has a decimal comma, and is not `b = 2`.
        let settings =
            self.body.preamble().split(['\n', '#', '"', '\t', ';']).flat_map(|line| line.split(", "));
        let mut settings = settings.filter_map(|setting| setting.split_once(" = "));
        settings
            .find(|(name, _)| name.trim().replace('\\', "") == key)
            .map(|(_, value)| value.trim().trim_end_matches(','))
    }

    pub fn has(&self, key: &str) -> bool {
        self.keyed.iter().any(|(known, _)| *known == key)
    }

    /// Whether `--column` said that no column has this meaning.
    pub fn is_declared_absent(&self, key: &str) -> bool {
        self.declared_absent.contains(&key)
    }

    /// The cell's text; `None` if the column is absent or the cell is empty.
    pub fn text<'a>(&self, row: &'a Row, key: &str) -> Option<&'a str> {
        let &(_, column) = self.keyed.iter().find(|(known, _)| *known == key)?;
        Some(row.cells[column].as_ref()).filter(|cell| !cell.is_empty())
    }

    pub fn place(&self, row: &Row) -> String {
        let under = self
            .shape
            .across
            .map(|_| format!(" under `{}`", excerpt(&self.shape.interval_columns[row.part].name, 40)));
        format!("{}, row {}{}", self.source, row.line, under.unwrap_or_default())
    }

    pub fn problem(&self, row: &Row, key: &str, cause: impl std::fmt::Display) -> Error {
        let column = self
            .keyed
            .iter()
            .find(|(known, _)| *known == key)
            .map(|&(_, column)| self.header()[column].as_str());
        let name =
            column.filter(|name| !name.is_empty() && names::standard(name) != Some(key)).unwrap_or(key);
        Error::Input(format!("{}, column `{}`: {cause}", self.place(row), excerpt(name, 40)))
    }

    fn cell<T>(
        &self,
        row: &Row,
        key: &str,
        read: impl Fn(&str) -> std::result::Result<T, String>,
    ) -> Result<Option<T>> {
        self.text(row, key).map(read).transpose().map_err(|cause| self.problem(row, key, cause))
    }

    pub fn number(&self, row: &Row, key: &str) -> Result<Option<Number>> {
        // An upper limit is often written `< 2.44`.
        let signs: &[char] = if key == "upper" { &['<', '≤', '='] } else { &[] };
        self.cell(row, key, |cell| {
            self.convention
                .number(if cell.starts_with('=') { cell } else { cell.trim_start_matches(signs) }, false)
        })
    }

    pub fn value(&self, row: &Row, key: &str) -> Result<Option<f64>> {
        Ok(self.number(row, key)?.map(|number| number.value))
    }

    pub fn count(&self, row: &Row, key: &str) -> Result<Option<u64>> {
        self.cell(row, key, |cell| whole(self.convention.number(cell, true)?.value))
    }

    pub fn level(&self, row: &Row) -> Result<Option<methods::Level>> {
        // A level is never in the thousands, so a comma in it is a decimal comma.
        let level: Option<methods::Level> = self.cell(row, "cl", |cell| {
            cell.replace(',', ".").parse().map_err(|error: methods::Error| error.to_string())
        })?;
        match level.zip(self.named_level) {
            Some((own, named)) if (own.miss() / named.miss() - 1.0).abs() > 1e-4 => Err(self.problem(
                row,
                "cl",
                format!("the level is {own}, but the names of the ends say {named}"),
            )),
            _ => Ok(level.or(self.named_level)),
        }
    }
}
