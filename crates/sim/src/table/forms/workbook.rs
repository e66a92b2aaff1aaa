//! One sheet of an xlsx or ods workbook.

use std::io::{self, BufReader, Cursor, Read};

use calamine::{Data, DataRef, Ods, Reader, Xlsx};
use zip::ZipArchive;

use super::{LIMIT_MIB, Lines, Text, ods_extent};
use crate::error::{Error, Result, refuse};
use crate::table::ReadOptions;
use crate::table::header::holds_table;
use crate::table::numbers::Decimal;
use crate::table::records::MAX_COLUMNS;
use crate::text::excerpt;

type Bytes<'a> = Cursor<&'a [u8]>;
/// Takes a cell's row, column and value, and says whether more cells are wanted.
type Visit<'a> = &'a mut dyn FnMut(usize, usize, &Data) -> Result<bool>;

enum Workbook<'a> {
    Xlsx(Box<Xlsx<Bytes<'a>>>),
    Ods(Box<Ods<Bytes<'a>>>),
}

pub(super) fn unreadable(cause: impl std::fmt::Display) -> Error {
    let cause = excerpt(&cause.to_string(), 100);
    Error::Input(format!("cannot read this as an xlsx or ods workbook ({cause}); save it as CSV"))
}

/// Counts the bytes as they unpack, since the sizes that an archive states may be false.
fn check_unpacked_size(archive: &mut ZipArchive<Bytes>) -> Result<()> {
    let mut left = LIMIT_MIB << 20;
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(unreadable)?.take(left + 1);
        let size = io::copy(&mut entry, &mut io::sink()).map_err(unreadable)?;
        let Some(remaining) = left.checked_sub(size) else {
            refuse!(
                "unpacked, this workbook is larger than the limit of {LIMIT_MIB} MiB; save the sheet as CSV"
            );
        };
        left = remaining;
    }
    Ok(())
}

/// A blank would pass for a missing value or an empty interval.
fn uncomputed() -> Data {
    Data::String("=formula with no saved value".into())
}

impl<'a> Workbook<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        check_unpacked_size(&mut archive)?;
        let Ok(content) = archive.by_name("content.xml") else {
            return Ok(Self::Xlsx(Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?.into()));
        };
        ods_extent::check(BufReader::new(content))?;
        Ok(Self::Ods(Ods::new(Cursor::new(bytes)).map_err(unreadable)?.into()))
    }

    fn sheet_names(&self) -> Vec<String> {
        let sheets = match self {
            Self::Xlsx(book) => book.sheets_metadata(),
            Self::Ods(book) => book.sheets_metadata(),
        };
        sheets
            .iter()
            .filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet)
            .map(|sheet| sheet.name.clone())
            .collect()
    }

    /// Visits the cells that hold something, row by row.
    fn visit(&mut self, sheet: &str, visit: Visit) -> Result<()> {
        match self {
            Self::Xlsx(book) => {
                let mut cells = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
                while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
                    let value = match cell.value {
                        DataRef::Empty if cell.formula.is_some() => uncomputed(),
                        DataRef::Empty => continue,
                        value => value.into(),
                    };
                    if !visit(cell.pos.0 as usize, cell.pos.1 as usize, &value)? {
                        break;
                    }
                }
            }
            Self::Ods(book) => {
                let formulas = book.worksheet_formula(sheet).map_err(unreadable)?;
                let (top, left) = formulas.start().unwrap_or_default();
                let with_formula: Vec<_> = formulas
                    .used_cells()
                    .map(|(row, column, _)| (top + row as u32, left + column as u32))
                    .collect();
                drop(formulas);
                let values = book.worksheet_range(sheet).map_err(unreadable)?;
                if let Some((row, _)) = with_formula
                    .into_iter()
                    .find(|&at| values.get_value(at).is_none_or(|value| *value == Data::Empty))
                {
                    refuse!(
                        "row {} has a formula with no saved value; open the workbook and save it again",
                        row + 1
                    );
                }
                let (top, left) = values.start().unwrap_or_default();
                for (row, column, value) in values.used_cells() {
                    if !visit(top as usize + row, left as usize + column, value)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    fn holds_anything(&mut self, sheet: &str) -> bool {
        let mut found = false;
        let visited = self.visit(sheet, &mut |_, _, _| {
            found = true;
            Ok(false)
        });
        found || visited.is_err()
    }
}

fn cell_text(value: &Data, decimal: Option<Decimal>) -> String {
    match value {
        Data::Float(number) => {
            // A spreadsheet shows 15 digits, and stores 8.47 as 8.470000000000001 at times.
            let shown: f64 = format!("{number:.14e}").parse().unwrap_or(*number);
            let is_ordinary = shown == 0.0 || (1e-5..1e15).contains(&shown.abs());
            let text = if is_ordinary { shown.to_string() } else { format!("{shown:e}") };
            // `--decimal` is meant for numbers that were typed as text, and must not turn 1.234 into 1234.
            if decimal == Some(Decimal::Comma) { text.replace('.', ",") } else { text }
        }
        Data::DateTime(time) if time.is_duration() => format!("{} days", time.as_f64()),
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}").replace(" 00:00:00", "")
        }
        other => other.to_string(),
    }
}

fn sheet_text(book: &mut Workbook, sheet: &str, decimal: Option<Decimal>) -> Result<String> {
    let (mut lines, mut cells, mut current, mut row_bytes) = (Lines::default(), Vec::<String>::new(), 0, 0);
    book.visit(sheet, &mut |row, column, value| {
        if row != current {
            // A sheet does not store the blank cells at the end of a row.
            let width = cells.len();
            if width > 0 {
                lines.push(current, &cells)?;
            }
            (cells, current, row_bytes) = (vec![String::new(); width], row, 0);
        }
        let text = cell_text(value, decimal);
        row_bytes += text.len();
        if column >= MAX_COLUMNS || row_bytes > 1 << 20 {
            refuse!("row {} is past the limit of {MAX_COLUMNS} columns or 1 MiB", row + 1);
        }
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
        Ok(true)
    })?;
    lines.push(current, &cells).map(|()| lines.text)
}

pub(super) fn sheet(bytes: &[u8], options: &ReadOptions) -> Result<Text> {
    const MAX_SHEETS: usize = 1000;
    let mut book = Workbook::open(bytes)?;
    let names = book.sheet_names();
    let listed = |names: &[&String]| {
        excerpt(&names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", "), 200)
    };
    let mut candidates: Vec<&String> = match &options.sheet {
        Some(wanted) => names.iter().filter(|name| name.to_lowercase() == wanted.to_lowercase()).collect(),
        None if names.len() > MAX_SHEETS => {
            refuse!("this workbook has over {MAX_SHEETS} sheets; name one with --sheet")
        }
        None => names.iter().filter(|name| book.holds_anything(name)).collect(),
    };
    if candidates.is_empty() {
        let fault =
            options.sheet.as_ref().map_or("is empty".into(), |wanted| format!("has no sheet `{wanted}`"));
        refuse!("this workbook {fault}; its sheets are {}", listed(&names.iter().collect::<Vec<_>>()));
    }
    // A cover sheet often comes first.
    let is_table = |name: &&String| {
        sheet_text(&mut book, name, options.decimal).map_or(true, |text| holds_table(&text, options))
    };
    let place = if candidates.len() > 1 { candidates.iter().position(is_table).unwrap_or(0) } else { 0 };
    let chosen = candidates.remove(place);
    let note = (!candidates.is_empty()).then(|| {
        format!(
            "has several sheets; read {}, and --sheet picks among {}",
            listed(&[chosen]),
            listed(&candidates)
        )
    });
    Ok(Text { text: sheet_text(&mut book, chosen, options.decimal)?, notes: note.into_iter().collect() })
}
