//! Turns each form of file into delimited text, with every row on the line that has its number.

mod json;
mod latex;
mod ods_extent;
mod workbook;

use std::path::Path;

use super::ReadOptions;
use super::records::push_record;
use crate::error::{Result, refuse};
use crate::{files, text};

/// For a file, and for what it unpacks to.
const LIMIT_MIB: u64 = 64;

pub(crate) struct Text {
    pub text: String,
    /// Each follows the file's name.
    pub notes: Vec<String>,
}

impl Text {
    pub fn of(bytes: Vec<u8>, options: &ReadOptions) -> Result<Self> {
        if bytes.starts_with(b"PK\x03\x04") {
            let mut sheet = workbook::sheet(&bytes, options)?;
            sheet.notes.extend(options.encoding.map(|_| "is a workbook, so --encoding plays no part".into()));
            return Ok(sheet);
        }
        let decoded = text::decode_owned(bytes, options.encoding)?;
        let guess = decoded.guessed.then(|| format!("{}; --encoding names another code page", text::GUESSED));
        let idle = options.sheet.as_ref().map(|_| "is no workbook, so --sheet plays no part".into());
        Ok(Self { text: decoded.text, notes: guess.into_iter().chain(idle).collect() })
    }
}

pub(crate) fn read_text(path: &Path, options: &ReadOptions) -> Result<Text> {
    Text::of(files::read(path, LIMIT_MIB)?, options).map_err(|error| error.at(path.display()))
}

pub(super) fn delimited(text: String) -> Result<String> {
    if json::is_list_of_objects(&text) {
        json::delimited(&text)
    } else if latex::is_tabular(&text) {
        latex::delimited(&text)
    } else {
        Ok(text)
    }
}

/// Delimited text in the making.
#[derive(Default)]
struct Lines {
    text: String,
    count: usize,
}

impl Lines {
    /// Puts a row on the line with this index, or on the next free one.
    fn push(&mut self, index: usize, cells: &[impl AsRef<str>]) -> Result<()> {
        let blank_lines = index.saturating_sub(self.count);
        let size = blank_lines + cells.iter().map(|cell| cell.as_ref().len() + 1).sum::<usize>();
        if (self.text.len() + size) as u64 > LIMIT_MIB << 20 {
            refuse!("as plain text, this table is larger than the limit of {LIMIT_MIB} MiB");
        }
        self.text.extend(std::iter::repeat_n('\n', blank_lines));
        push_record(&mut self.text, cells);
        self.count += blank_lines + 1;
        Ok(())
    }
}
