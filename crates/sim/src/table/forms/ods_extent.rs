//! Measures an ods workbook before it is read.
//!
//! The format can say "this cell, a million times", and calamine then holds every one of them in memory.

use std::io::BufRead;

use quick_xml::events::{BytesStart, Event};

use super::workbook::unreadable;
use crate::error::{Result, refuse};

const MAX_CELLS: u64 = 1_000_000;
const MAX_TEXT_BYTES: u64 = 32 << 20;

/// The rectangle that holds a sheet's content, and where the reading has got to.
#[derive(Default)]
struct Extent {
    rows: u64,
    columns: u64,
    row: u64,
    column: u64,
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.value.into_owned())
}

/// How many times an element stands for.
fn times(element: &BytesStart, name: &str) -> u64 {
    attribute(element, name)
        .and_then(|count| count.parse::<u64>().ok())
        .map_or(1, |count| count.clamp(1, 1 << 24))
}

pub(super) fn check(content: impl BufRead) -> Result<()> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(content), Vec::new());
    let (mut sheet, mut earlier_cells, mut text_bytes) = (Extent::default(), 0, 0u64);
    let (mut row_repeats, mut copies) = (1, 0);
    loop {
        buffer.clear();
        let mut bytes = 0;
        match reader.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Eof => return Ok(()),
            Event::Start(element) | Event::Empty(element) => match element.name().0 {
                "table:table" => {
                    earlier_cells += sheet.rows * sheet.columns;
                    sheet = Extent::default();
                }
                "table:table-row" => {
                    row_repeats = times(&element, "table:number-rows-repeated");
                    (sheet.row, sheet.column) = (sheet.row + row_repeats, 0);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let repeats = times(&element, "table:number-columns-repeated");
                    sheet.column += repeats;
                    let values = [
                        "office:value",
                        "office:string-value",
                        "office:date-value",
                        "office:time-value",
                        "office:boolean-value",
                        "office:value-type",
                        "calcext:value-type",
                        "table:formula",
                    ];
                    let values: Vec<_> = values.iter().filter_map(|name| attribute(&element, name)).collect();
                    copies = if values.is_empty() { 0 } else { repeats * row_repeats };
                    if copies > 0 {
                        (sheet.rows, sheet.columns) = (sheet.row, sheet.columns.max(sheet.column));
                    }
                    bytes = values.iter().map(|value| value.len() as u64).max().unwrap_or(0);
                }
                "text:s" => bytes = times(&element, "text:c"),
                _ => bytes = 1,
            },
            Event::Text(text) => bytes = text.len() as u64,
            _ => bytes = 1,
        }
        text_bytes = text_bytes.saturating_add(bytes.saturating_mul(copies));
        if sheet.rows.saturating_mul(sheet.columns) > MAX_CELLS - earlier_cells || text_bytes > MAX_TEXT_BYTES
        {
            refuse!(
                "this ods workbook is past the limit of {MAX_CELLS} cells or 32 MiB of text; save the sheet as CSV or xlsx"
            );
        }
    }
}
