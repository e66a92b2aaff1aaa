//! What a file cannot say about itself.

use encoding_rs::Encoding;

use super::names::{COLUMNS, usual};
use super::numbers::Decimal;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Reading a table")]
pub(crate) struct ReadOptions {
    /// Which column is which, such as n=events; repeat it for more. NAME= says that no column is NAME
    #[arg(long, value_name = "NAME=HEADER", value_parser = choice)]
    pub column: Vec<Choice>,
    /// The names of all columns in order, for a file with no header, such as n,lower,upper
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// The sheet of a workbook [default: the first that holds a table]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// The decimal mark, for a file whose numbers leave it open
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Decimal>,
    /// The code page of a file that is not Unicode, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = encoding_named)]
    pub encoding: Option<&'static Encoding>,
}

/// One `--column`.
#[derive(Clone)]
pub(crate) struct Choice {
    pub key: &'static str,
    /// Empty if no column has this meaning.
    pub header: String,
}

/// What the caller wants of a table.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    /// The ends of intervals, and not just observations.
    pub intervals: bool,
    /// The columns that flags can stand in for.
    pub supplied: &'a [&'static str],
}

impl Wanted<'_> {
    /// Intervals for a study, which knows the rest.
    pub const FOR_A_STUDY: Self = Self { intervals: true, supplied: &["cl", "b", "sigma", "trials"] };
}

impl Choice {
    pub(super) fn names(&self, name: &str) -> bool {
        !name.is_empty() && name.to_lowercase() == self.header.to_lowercase()
    }
}

impl ReadOptions {
    /// The flags that were given, for a command that turns out to read no table.
    pub fn given(&self) -> impl Iterator<Item = &'static str> {
        let flags = [
            ("--column", !self.column.is_empty()),
            ("--columns", !self.columns.is_empty()),
            ("--sheet", self.sheet.is_some()),
            ("--decimal", self.decimal.is_some()),
            ("--encoding", self.encoding.is_some()),
        ];
        flags.into_iter().filter(|(_, given)| *given).map(|(flag, _)| flag)
    }
}

fn choice(text: &str) -> Result<Choice, String> {
    let (name, header) = text.split_once('=').ok_or("write NAME=HEADER, such as n=events")?;
    let key = usual(name).ok_or_else(|| {
        format!("our name comes first, and is one of {}, alpha, exposure, interval", COLUMNS.join(", "))
    })?;
    Ok(Choice { key, header: header.trim().into() })
}

fn encoding_named(label: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| "unknown encoding; try utf-8, windows-1252 or shift_jis".into())
}
