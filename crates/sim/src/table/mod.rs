//! The one reader for every table that users bring. It drops no row and guesses no number in silence.

mod layout;
mod numbers;
mod prose;

use std::path::Path;

use encoding_rs::Encoding;

pub(crate) use self::layout::rough_number;
pub(crate) use self::numbers::{Decimal, Number};
use crate::error::{Error, Result};
use crate::files;
use crate::text::{self, Decoded};

pub(crate) const LIMIT_MIB: u64 = 64;

/// Columns with a meaning, by which a header is recognised.
pub(crate) const COLUMNS: &[&str] = &[
    "method",
    "cl",
    "n",
    "b",
    "x",
    "sigma",
    "measurements",
    "sideband",
    "tau",
    "b_sigma",
    "efficiency",
    "efficiency_sigma",
    "passed",
    "trials",
    "lower",
    "upper",
    "empty",
];

/// What a file cannot say about itself.
#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Reading a table")]
pub(crate) struct ReadOptions {
    /// The names of all columns in order, for a file with no header, such as n,lower,upper
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// The decimal mark, for a file whose numbers leave it open
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Decimal>,
    /// The code page of a file that is not Unicode, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = encoding_named)]
    pub encoding: Option<&'static Encoding>,
}

impl ReadOptions {
    /// The flags that were given, for a command that turns out to read no table.
    pub fn given(&self) -> impl Iterator<Item = &'static str> {
        let flags = [
            ("--columns", !self.columns.is_empty()),
            ("--decimal", self.decimal.is_some()),
            ("--encoding", self.encoding.is_some()),
        ];
        flags.into_iter().filter(|(_, given)| *given).map(|(flag, _)| flag)
    }
}

fn encoding_named(label: &str) -> std::result::Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| "unknown encoding; try utf-8, windows-1252 or shift_jis".into())
}

pub(crate) struct Row {
    /// The line of the file, from 1.
    pub line: usize,
    pub cells: Vec<String>,
}

pub(crate) struct Table {
    pub source: String,
    /// As written.
    pub header: Vec<String>,
    /// The entry of [`COLUMNS`] that each column is, if any.
    pub keys: Vec<Option<&'static str>>,
    pub rows: Vec<Row>,
    /// Rows with separators but no content, which are not in `rows`.
    pub hollow: Vec<usize>,
    pub header_is_comment: bool,
    /// Where the column names came from.
    origin: String,
    notes: Vec<String>,
    preamble: String,
    convention: numbers::Convention,
}

pub(crate) fn read_text(path: &Path, encoding: Option<&'static Encoding>) -> Result<Decoded> {
    text::decode(&files::read(path, LIMIT_MIB)?, encoding).map_err(|error| error.at(path.display()))
}

impl Table {
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        let decoded = read_text(path, options.encoding)?;
        let mut table = Self::parse_with(&path.display().to_string(), &decoded.text, options)?;
        if decoded.guessed {
            table.notes.push(format!(
                "{} is not UTF-8, so it was read as Windows-1252; --encoding names another code page",
                table.source
            ));
        }
        Ok(table)
    }

    pub fn parse(source: &str, text: &str, decimal: Option<Decimal>) -> Result<Self> {
        Self::parse_with(source, text, &ReadOptions { decimal, ..ReadOptions::default() })
    }

    fn parse_with(source: &str, text: &str, options: &ReadOptions) -> Result<Self> {
        let mut table = layout::split(source, text, &options.columns)?;
        table.convention = numbers::Convention::of(&table, options.decimal);
        Ok(table)
    }

    /// A refusal of the table's columns. It names the line that they were taken from, which may be the wrong one.
    pub fn column_problem(&self, cause: impl std::fmt::Display) -> Error {
        Error::Input(format!("{} {cause} ({})", self.source, self.origin))
    }

    /// The places of the unknown columns that hold numbers, which the user may expect to be used.
    pub fn unused_numbers(&self) -> impl Iterator<Item = usize> {
        (0..self.keys.len()).filter(|&column| {
            let mut cells =
                self.rows.iter().map(|row| &row.cells[column]).filter(|cell| !cell.is_empty()).peekable();
            self.keys[column].is_none() && cells.peek().is_some() && cells.all(|cell| layout::is_number(cell))
        })
    }

    /// Everything that the user should hear about how the file was read.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let unused = self.unused_numbers().map(|column| {
            let name = text::excerpt(&self.header[column], 40);
            let is_near =
                |known: &&&str| known.len() > 5 && strsim::osa_distance(known, &name.to_lowercase()) <= 2;
            let hint = COLUMNS
                .iter()
                .find(is_near)
                .map_or(String::new(), |meant| format!("; did you mean `{meant}`?"));
            format!("the column `{name}` plays no part in the calculation{hint} ({})", self.origin)
        });
        self.notes.iter().cloned().chain(unused)
    }

    /// The value that the lines above the header give as `key = value`, as the calculator's tables do.
    pub fn stated(&self, key: &str) -> Option<&str> {
        let mut settings =
            self.preamble.split([',', '\n', '#']).filter_map(|setting| setting.split_once(" = "));
        settings.find(|setting| setting.0.trim() == key).map(|setting| setting.1.trim())
    }

    pub fn has(&self, key: &str) -> bool {
        self.keys.contains(&Some(key))
    }

    /// The cell's text; `None` if the column is absent or the cell is empty.
    pub fn text<'a>(&self, row: &'a Row, key: &str) -> Option<&'a str> {
        let column = self.keys.iter().position(|known| *known == Some(key))?;
        Some(row.cells[column].as_str()).filter(|cell| !cell.is_empty())
    }

    pub fn place(&self, row: &Row) -> String {
        format!("{}, row {}", self.source, row.line)
    }

    pub fn problem(&self, row: &Row, key: &str, cause: impl std::fmt::Display) -> Error {
        Error::Input(format!("{}, column `{key}`: {cause}", self.place(row)))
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
        self.cell(row, key, |cell| self.convention.number(cell, false))
    }

    pub fn value(&self, row: &Row, key: &str) -> Result<Option<f64>> {
        Ok(self.number(row, key)?.map(|number| number.value))
    }

    pub fn count(&self, row: &Row, key: &str) -> Result<Option<u64>> {
        self.cell(row, key, |cell| whole(self.convention.number(cell, true)?.value))
    }

    pub fn level(&self, row: &Row) -> Result<Option<methods::Level>> {
        // A level is never in the thousands, so a comma in it is a decimal comma.
        self.cell(row, "cl", |cell| {
            cell.replace(',', ".").parse().map_err(|error: methods::Error| error.to_string())
        })
    }
}

/// A count, which may be written `3.0` or `1e6`.
pub(crate) fn whole(value: f64) -> std::result::Result<u64, String> {
    if value >= 0.0 && value.fract() == 0.0 {
        Ok(value as u64)
    } else {
        Err(format!("a count is a whole number, 0 or more, not {value}"))
    }
}

/// A number on the command line.
pub(crate) fn typed_number(text: &str) -> std::result::Result<f64, String> {
    numbers::Convention::typed().number(text, false).map(|number| number.value)
}
