//! Cuts a line into cells.

use std::borrow::Cow;

pub(super) const MAX_COLUMNS: usize = 1000;
const MAX_ROW_BYTES: usize = 1 << 20;
/// A space stands for aligned columns. Among equally good separators the first wins.
pub(super) const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];

pub(super) type Cells<'a> = Vec<Cow<'a, str>>;

pub(super) fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

/// Cuts one record off the front of `text`, and says how many bytes it took.
///
/// The `csv` crate passes over an unclosed quote and a quote after padding, both of which lose rows or cells.
pub(super) fn record(text: &str, separator: u8) -> Result<(Cells<'_>, usize), &'static str> {
    let is_separator =
        |c: char| if separator == b' ' { c != '\n' && c.is_whitespace() } else { c == char::from(separator) };
    let is_padding = |c: char| c != '\n' && c.is_whitespace() && (separator == b' ' || !is_separator(c));
    let (mut cells, mut rest) = (Vec::new(), text);
    loop {
        rest = rest.trim_start_matches(is_padding);
        if separator == b' ' && (rest.is_empty() || rest.starts_with('\n')) {
            break;
        }
        let mut quoted = rest.starts_with('"').then(String::new);
        while let (Some(cell), Some(inside)) = (&mut quoted, rest.strip_prefix('"')) {
            let (part, after) = inside.split_once('"').ok_or("a quote is opened and never closed")?;
            cell.push_str(part);
            cell.extend(after.starts_with('"').then_some('"'));
            rest = after;
        }
        let (bare, after) = rest.split_at(rest.find(|c| c == '\n' || is_separator(c)).unwrap_or(rest.len()));
        if text.len() - after.len() > MAX_ROW_BYTES {
            return Err("this row is longer than the limit of 1 MiB");
        }
        cells.push(match quoted {
            Some(_) if !trimmed(bare).is_empty() => {
                return Err("text follows a closing quote; write a quote inside a cell as \"\"");
            }
            Some(cell) => trimmed(&cell).to_owned().into(),
            None => trimmed(bare).into(),
        });
        rest = after.strip_prefix(is_separator).unwrap_or(after);
        if rest.len() == after.len() {
            break;
        }
    }
    Ok((cells, text.len() - rest.strip_prefix('\n').unwrap_or(rest).len()))
}

/// The cells of one line, or none if `separator` cannot cut it.
pub(super) fn cells(line: &str, separator: u8) -> Cells<'_> {
    if line.len() > MAX_ROW_BYTES { Vec::new() } else { record(line, separator).unwrap_or_default().0 }
}

/// Adds a line that [`record`] cuts into these cells at its tabs.
pub(super) fn push_record(text: &mut String, cells: &[impl AsRef<str>]) {
    for (column, cell) in cells.iter().enumerate() {
        let cell = cell.as_ref().replace(['\n', '\r', '\0'], " ");
        text.extend((column > 0).then_some('\t'));
        let is_comment = column == 0 && cell.starts_with("# ");
        if !is_comment && cell.contains(|c: char| c.is_whitespace() || "\",;|".contains(c)) {
            *text += &format!("\"{}\"", cell.replace('"', "\"\""));
        } else {
            *text += &cell;
        }
    }
    text.push('\n');
}

/// Aligned columns whose cells hold single spaces.
pub(super) fn widely_spaced(line: &str) -> Cells<'_> {
    line.split("  ")
        .map(trimmed)
        .filter(|cell| !cell.is_empty())
        .take(MAX_ROW_BYTES)
        .map(Into::into)
        .collect()
}

/// Joins the pieces of cells such as `[0.1, 4.4]` and `4.0 ± 1.1`, which hold the separator without quotes.
pub(super) fn rejoined<'a>(pieces: &[Cow<'a, str>], separator: u8) -> Cells<'a> {
    const SIGNS: [&str; 4] = ["±", "+-", "+/-", "\\pm"];
    let mut cells: Cells = Vec::new();
    for piece in pieces.iter().take(4 * MAX_COLUMNS) {
        let continues = |open: &str| {
            let in_brackets = open.starts_with(['[', '(']) && !open.ends_with([']', ')']);
            let at_sign = SIGNS.iter().any(|sign| open.ends_with(sign) || piece.starts_with(sign));
            in_brackets || (separator == b' ' && (at_sign || open.ends_with([',', ';', '<'])))
        };
        match cells.last_mut() {
            Some(open) if continues(open) => {
                open.to_mut().push(char::from(separator));
                open.to_mut().push_str(piece);
            }
            _ => cells.push(piece.clone()),
        }
    }
    cells
}

/// Where each of `cells` starts and ends in `line`, in characters.
pub(super) fn spans(line: &str, cells: &[impl AsRef<str>]) -> Option<Vec<(usize, usize)>> {
    let (mut rest, mut end) = (line, 0);
    let span = |cell: &str| {
        let (gap, after) = rest.split_once(cell)?;
        let start = end + gap.chars().count();
        (rest, end) = (after, start + cell.chars().count());
        Some((start, end))
    };
    cells.iter().map(AsRef::as_ref).map(span).collect()
}

/// Aligned columns with some cells left blank. Each cell must line up with an edge of one name in the header.
pub(super) fn placed_under<'a>(line: &'a str, header: &[(usize, usize)]) -> Option<Cells<'a>> {
    let cells = widely_spaced(line);
    let mut placed = Cells::new();
    for ((start, end), cell) in spans(line, &cells)?.into_iter().zip(cells) {
        let lines_up = |name: &(usize, usize)| name.0 == start || name.1 == end;
        let column = header.iter().position(lines_up)?;
        if column < placed.len() || header.iter().rposition(lines_up) != Some(column) {
            return None;
        }
        placed.resize(column, "".into());
        placed.push(cell);
    }
    placed.resize(header.len(), "".into());
    Some(placed)
}
