//! Finds a table's header and separator, and cuts its rows into cells.

use super::prose::is_prose;
use super::{COLUMNS, Row, Table};
use crate::error::{Result, refuse, refuse_any};
use crate::text::excerpt;

/// A space stands for aligned columns. Among equally good separators the first wins.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
const MAX_LINES_ABOVE_HEADER: usize = 1000;
const MAX_COLUMNS: usize = 1000;

fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

pub(super) fn key(name: &str) -> Option<&'static str> {
    let name = trimmed(name).to_lowercase().replace(['-', ' '], "_");
    let name = match name.as_str() {
        "background" => "b",
        "background_sigma" => "b_sigma",
        "lower_limit" | "lower_bound" | "mu_lower" | "mu_low" => "lower",
        "upper_limit" | "upper_bound" | "mu_upper" | "mu_high" => "upper",
        other => other,
    };
    COLUMNS.iter().copied().find(|known| *known == name)
}

/// Cuts one record off the front of `text`, and says how many bytes it took.
///
/// The `csv` crate passes over an unclosed quote and a quote after padding, both of which lose rows or cells.
fn record(text: &str, separator: u8) -> std::result::Result<(Vec<String>, usize), &'static str> {
    let is_separator =
        |c: char| if separator == b' ' { c != '\n' && c.is_whitespace() } else { c == char::from(separator) };
    let is_padding = |c: char| c != '\n' && c.is_whitespace() && (separator == b' ' || !is_separator(c));
    let (mut cells, mut rest) = (Vec::new(), text);
    loop {
        rest = rest.trim_start_matches(is_padding);
        if separator == b' ' && (rest.is_empty() || rest.starts_with('\n')) {
            break;
        }
        let mut cell = String::new();
        let quoted = rest.starts_with('"');
        while let Some(inside) = rest.strip_prefix('"') {
            let (part, after) = inside.split_once('"').ok_or("a quote is opened and never closed")?;
            cell.push_str(part);
            cell.extend(after.starts_with('"').then_some('"'));
            rest = after;
        }
        let (bare, after) = rest.split_at(rest.find(|c| c == '\n' || is_separator(c)).unwrap_or(rest.len()));
        if quoted && !trimmed(bare).is_empty() {
            return Err("text follows a closing quote; write a quote inside a cell as \"\"");
        }
        cells.push(trimmed(if quoted { &cell } else { bare }).into());
        rest = after.strip_prefix(is_separator).unwrap_or(after);
        if rest.len() == after.len() {
            break;
        }
    }
    Ok((cells, text.len() - rest.strip_prefix('\n').unwrap_or(rest).len()))
}

/// Aligned columns whose cells hold single spaces.
fn widely_spaced(line: &str) -> Vec<String> {
    line.split("  ").map(trimmed).filter(|cell| !cell.is_empty()).map(Into::into).collect()
}

/// A cell's value with either decimal mark. It serves to tell what a column holds, never to compute.
pub(crate) fn rough_number(cell: &str) -> Option<f64> {
    super::typed_number(&cell.replace(',', ".")).ok()
}

pub(super) fn is_number(cell: &str) -> bool {
    rough_number(cell).is_some()
}

struct Header {
    index: usize,
    separator: u8,
    names: Vec<String>,
}

/// The line above the data that names the most known columns; a title may hold a word such as `n` too.
fn header(lines: &[&str]) -> Option<Header> {
    let mut best: Option<((bool, usize), Header)> = None;
    for (index, line) in lines.iter().enumerate() {
        let (commented, bare) = (line.trim_start().starts_with('#'), line.trim_start_matches([' ', '#']));
        let readings = SEPARATORS.map(|separator| {
            (separator, record(if commented { bare } else { line }, separator).unwrap_or_default().0)
        });
        let is_data = !commented
            && readings.iter().any(|(_, cells)| {
                cells.iter().filter(|cell| is_number(cell)).count() * 2 >= cells.len().max(1)
            });
        if is_data && best.as_ref().is_some_and(|(score, _)| score.0) {
            break;
        }
        for (separator, names) in readings.into_iter().filter(|_| !is_data) {
            let known = names.iter().filter_map(|name| key(name)).count();
            let score = (!commented, known);
            if known > 0
                && !(commented && is_prose(bare, &finest_names(bare, separator, names.clone()), separator))
                && best.as_ref().is_none_or(|(top, held)| {
                    score > *top || (score == *top && held.index < index && commented | is_title(held))
                })
            {
                best = Some((score, Header { index, separator, names }));
            }
        }
    }
    best.map(|(_, header)| header)
}

fn is_title(header: &Header) -> bool {
    header.separator == b' ' && header.names.iter().any(|name| key(name).is_none())
}

/// Under aligned spaces a name may hold a single space, as `upper limit` does.
fn finest_names(line: &str, separator: u8, names: Vec<String>) -> Vec<String> {
    let spaced = widely_spaced(line);
    let known = |names: &[String]| names.iter().filter_map(|name| key(name)).count();
    if separator == b' ' && spaced.len() > 1 && known(&spaced) >= known(&names) { spaced } else { names }
}

/// The first row of data, and the separator that cuts it into `width` cells.
fn first_row(lines: &[&str], width: usize) -> Option<(usize, u8)> {
    let uncommented = lines.iter().enumerate().filter(|(_, line)| !line.trim_start().starts_with('#'));
    uncommented.flat_map(|(index, _)| SEPARATORS.map(|separator| (index, separator))).find(
        |&(index, separator)| {
            let cells = record(lines[index], separator).unwrap_or_default().0;
            cells.len() == width && cells.iter().any(|cell| is_number(cell))
        },
    )
}

/// `columns` are the names of a file that has none.
pub(super) fn split(source: &str, text: &str, columns: &[String]) -> Result<Table> {
    let top: Vec<&str> = text.split_inclusive('\n').take(MAX_LINES_ABOVE_HEADER).collect();
    let first = top.iter().map(|line| trimmed(line)).find(|line| !line.is_empty());
    let seen =
        first.map_or("the file is empty".into(), |line| format!("the first line is `{}`", excerpt(line, 60)));
    let (index, first_row, separator, names, origin) = if !columns.is_empty() {
        let Some((index, separator)) = first_row(&top, columns.len()) else {
            refuse!("{source}: --columns names {} columns, and no row has as many; {seen}", columns.len());
        };
        (index, index, separator, columns.to_vec(), "the columns are named by --columns".into())
    } else if let Some(Header { index, separator, names }) = header(&top) {
        let names = finest_names(top[index].trim_start_matches([' ', '#']), separator, names);
        let origin = format!("the header is row {}, `{}`", index + 1, excerpt(trimmed(top[index]), 200));
        (index, index + 1, separator, names, origin)
    } else {
        refuse!(
            "{source}: found no header row with column names such as n, b, x, lower or upper; {seen}. \
             Name the columns in order, as in --columns n,lower,upper"
        );
    };
    let mut problems = Vec::new();
    for (above, line) in top[..index].iter().enumerate() {
        let cells = record(line, separator).unwrap_or_default().0;
        if cells.len() == names.len()
            && cells.iter().filter(|cell| is_number(cell)).count() * 2 > cells.len()
            && !line.starts_with('#')
        {
            problems.push(format!(
                "{source}, row {}: this looks like data, but the header is below it, in row {}",
                above + 1,
                index + 1
            ));
        }
    }
    if names.len() > MAX_COLUMNS {
        refuse!("{source} has {} columns, and the limit is {MAX_COLUMNS}", names.len());
    }
    let keys: Vec<_> = names.iter().map(|name| key(name)).collect();
    if let Some(twice) =
        keys.iter().enumerate().find_map(|(column, key)| key.filter(|_| keys[..column].contains(key)))
    {
        problems.push(format!("{source}, row {}: the column `{twice}` appears twice", index + 1));
    }
    refuse_any(problems)?;
    let mut table = Table {
        source: source.into(),
        header: names,
        origin,
        header_is_comment: columns.is_empty() && top[index].trim_start().starts_with('#'),
        keys,
        rows: Vec::new(),
        hollow: Vec::new(),
        notes: Vec::new(),
        preamble: top[..index].concat(),
        convention: Default::default(),
    };
    table.convention.semicolons = separator == b';';
    read_rows(
        &mut table,
        &text[top[..first_row].iter().map(|line| line.len()).sum()..],
        first_row + 1,
        separator,
    )?;
    drop_blank_columns(&mut table);
    Ok(table)
}

fn read_rows(table: &mut Table, mut rest: &str, mut line: usize, separator: u8) -> Result<()> {
    let (source, width) = (table.source.clone(), table.header.len());
    let named = table.header.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    // A row may stop before its last notes, unless spaces leave open which cell is the missing one.
    let needed = if separator == b' ' {
        named
    } else {
        table.keys.iter().rposition(Option::is_some).map_or(0, |last| last + 1)
    };
    let (mut problems, mut comments) = (Vec::new(), Vec::new());
    while let Some(first_line) = rest.split_inclusive('\n').next() {
        let parsed = record(rest, separator);
        // A row can start with `#DIV/0!`, or with a label such as `#1` in a column of text.
        let starts_cell = |c: char| c.is_alphabetic() || (table.keys[0].is_none() && c != ' ');
        let is_row = first_line.trim_start().chars().nth(1).is_some_and(starts_cell)
            && parsed.as_ref().is_ok_and(|(cells, _)| cells.len() == width);
        if (first_line.trim_start().starts_with('#') && !is_row) || trimmed(first_line) == "```" {
            comments.push(line);
            (rest, line) = (&rest[first_line.len()..], line + 1);
            continue;
        }
        let (mut cells, used) = match parsed {
            Ok(parsed) => parsed,
            Err(cause) => refuse!("{source}, row {line}: {cause}"),
        };
        if separator == b' ' && cells.len() > width && widely_spaced(first_line).len() == width {
            cells = widely_spaced(first_line);
        }
        let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let is_rule = matches!(separator, b'|' | b' ')
            && table.rows.is_empty()
            && first_line.contains("--")
            && cells.iter().all(|cell| cell.chars().all(|c| "-:".contains(c)));
        if filled == 0 || is_rule {
            table.hollow.extend((filled == 0 && cells.len() > 1).then_some(line));
        } else if filled > width || cells.len() < needed {
            let hint = if separator == b',' && filled > width {
                "; decimal commas need quotes or another separator"
            } else {
                ""
            };
            problems.push(format!(
                "{source}, row {line}: {} cells under a header of {named}{hint} ({})",
                if filled > width { filled } else { cells.len() },
                table.origin
            ));
        } else {
            if rest[..used]
                .lines()
                .skip(1)
                .any(|inner| inner.matches(char::from(separator)).count() + 1 >= needed)
            {
                table.notes.push(format!("{source}, row {line}: a quoted cell runs over several lines; if those are rows, remove the quote"));
            }
            cells.resize(width, String::new());
            table.rows.push(Row { line, cells });
        }
        (rest, line) = (&rest[used..], line + rest[..used].matches('\n').count());
    }
    if let Some(first) = comments.first() {
        table.notes.push(format!(
            "{source}: skipped {} comment line(s) below the header, the first in row {first}",
            comments.len()
        ));
    }
    refuse_any(problems)
}

/// Spreadsheets leave columns with no name and no content.
fn drop_blank_columns(table: &mut Table) {
    for column in (0..table.header.len()).rev() {
        if table.header[column].is_empty() && table.rows.iter().all(|row| row.cells[column].is_empty()) {
            table.header.remove(column);
            table.keys.remove(column);
            for row in &mut table.rows {
                row.cells.remove(column);
            }
        }
    }
}
