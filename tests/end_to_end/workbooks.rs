//! xlsx and ods workbooks.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::harness::*;

/// A fixture with one of its parts edited.
fn edited(fixture: &str, part: &str, edit: impl Fn(String) -> String) -> Scratch {
    let bytes = std::fs::read(repository("tests/fixtures").join(fixture)).unwrap();
    let (mut old, mut new) =
        (ZipArchive::new(Cursor::new(bytes)).unwrap(), ZipWriter::new(Cursor::new(Vec::new())));
    for index in 0..old.len() {
        let (mut entry, mut text) = (old.by_index(index).unwrap(), String::new());
        entry.read_to_string(&mut text).unwrap();
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        new.start_file(&name, SimpleFileOptions::default()).unwrap();
        new.write_all(if name == part { edit(text) } else { text }.as_bytes()).unwrap();
    }
    Scratch::with("book", new.finish().unwrap().into_inner())
}

#[test]
fn sheets_read_as_their_text_does() {
    let plain = fixtures("cases").run("audit no_header.dat --columns n,lower,upper --b 3 --cl 0.9 --json");
    let scratch = fixtures("workbooks");
    for book in ["sheets.xlsx", "sheets.ods"] {
        let audit = scratch.run(&format!("audit {book} --b 3 --cl 0.9 --json")).exits(0);
        assert_eq!(findings(&audit.says("read `Limits`, and --sheet picks among `Runs`")), findings(&plain));
        let runs = format!("interval -m rolke --cl 0.9 --format csv --input {book} --sheet");
        scratch
            .run(&format!("{runs} runs"))
            .exits(0)
            .says(",4,1.234,,\"spring, early\",2024-03-01,")
            .says(",0,2,0.5,autumn,");
        scratch
            .run(&format!("{runs} Walks"))
            .exits(2)
            .says("no sheet `Walks`; its sheets are `Blank`, `Limits`, `Runs`");
    }
    let study = config("", B3, TO_TEN) + "[[tables]]\nname = 'theirs'\nfile = 'sheets.xlsx'";
    scratch.write("study.toml", study);
    scratch.run("--config study.toml").exits(0).says("`UL` as upper");
}

#[test]
fn a_cover_sheet_is_passed_over() {
    let cover = r#"<sheetData><row r="1"><c r="A1" t="inlineStr"><is><t>Limits for n events</t></is></c></row></sheetData>"#;
    let scratch = edited("workbooks/sheets.xlsx", "xl/worksheets/sheet1.xml", |sheet| {
        sheet.replace("<sheetData/>", cover)
    });
    scratch
        .run("audit book --b 3 --cl 0.9")
        .exits(0)
        .says("read `Limits`, and --sheet picks among `Blank`, `Runs`");
}

#[test]
fn a_cell_with_no_number_names_its_row() {
    let cases = [
        (r#"<c r="C3"><f>A3+1</f></c>"#, "formula with no saved value"),
        (r#"<c r="C3" t="e"><v>#DIV/0!</v></c>"#, "#DIV/0!"),
        ("", "this end is missing"),
    ];
    for (cell, message) in cases {
        let edit = |sheet: String| sheet.replace(r#"<c r="C3" t="n"><v>1.88</v></c>"#, cell);
        let ran =
            edited("cases/table.xlsx", "xl/worksheets/sheet1.xml", edit).run("audit book --b 3 --cl 0.9");
        ran.exits(2).says("row 3").says(message);
    }
}

#[test]
fn a_stored_number_keeps_its_value_under_any_decimal_mark() {
    let edit = |sheet: String| sheet.replace("<v>1.08</v>", "<v>1.079</v>");
    let scratch = edited("cases/table.xlsx", "xl/worksheets/sheet1.xml", edit);
    scratch.run("audit book --b 3 --cl 0.9 --decimal comma --against fc --must-match").exits(0);
}

#[test]
fn a_workbook_that_unpacks_to_too_much_is_refused() {
    let audit = |scratch: Scratch| scratch.run("audit book --b 3 --cl 0.9").exits(2);
    audit(edited("cases/table.xlsx", "docProps/app.xml", |text| text + &" ".repeat(64 << 20)))
        .says("limit of 64 MiB");
    let repeated = |content: String| {
        content.replace(
            "table:number-columns-repeated=\"1024\"",
            "table:number-columns-repeated=\"90\" office:value=\"1\"",
        )
    };
    audit(edited("workbooks/sheets.ods", "content.xml", repeated)).says("limit of 1000000 cells");
    let whole = std::fs::read(repository("tests/fixtures/cases/table.xlsx")).unwrap();
    audit(Scratch::with("book", &whole[..whole.len() / 2]))
        .says("cannot read this as an xlsx or ods workbook");
}
