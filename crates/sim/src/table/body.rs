//! The lines below the header. They are cut into cells anew on each pass, so a table takes no more memory
//! than its text.

use super::header::Header;
use super::names::standard;
use super::records::{Cells, cells, placed_under, record, rejoined, spans, trimmed, widely_spaced};

pub(super) struct Body {
    text: String,
    /// Where the header starts, and where the line after it does.
    header_start: usize,
    start: usize,
    first_line: usize,
    pub separator: u8,
    pub width: usize,
    /// A row may stop before its last notes, unless spaces leave open which cell is the missing one.
    pub needed: usize,
    starts_with_label: bool,
    /// Where each name stands in the header's line.
    name_spans: Option<Vec<(usize, usize)>>,
}

pub(super) enum Content<'a> {
    Comment,
    /// Separators and nothing else.
    Hollow,
    /// At least `needed` cells, and at most `width`.
    Row {
        cells: Cells<'a>,
        text: &'a str,
    },
    /// So many cells do not fit the header.
    Misshapen(usize),
    /// Nothing after this can be read.
    Broken(&'static str),
}

fn filled(cells: &Cells) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

impl Body {
    pub fn new(text: String, header: &Header) -> Self {
        let Header { ref names, separator, index, body_index, .. } = *header;
        let start_of = |index: usize| text.split_inclusive('\n').take(index).map(str::len).sum::<usize>();
        let (header_start, start) = (start_of(index.unwrap_or(body_index)), start_of(body_index));
        let is_needed =
            |name: &String| if separator == b' ' { !name.is_empty() } else { standard(name).is_some() };
        Self {
            header_start,
            start,
            first_line: body_index + 1,
            separator,
            width: names.len(),
            needed: names.iter().rposition(is_needed).map_or(0, |last| last + 1),
            starts_with_label: standard(&names[0]).is_none(),
            name_spans: spans(&text[header_start..start], names).filter(|_| separator == b' '),
            text,
        }
    }

    /// The lines above the header.
    pub fn preamble(&self) -> &str {
        &self.text[..self.header_start]
    }

    pub fn header_line(&self) -> &str {
        &self.text[self.header_start..self.start]
    }

    /// R starts each row with a name that has no heading. If this table does, gives them a column and says so.
    ///
    /// A spare cell is more often a fault, so it takes a further sign: the quotes of `write.table`, the
    /// indented header of `print`, or rows numbered from 1.
    pub fn adopt_row_names(&mut self) -> bool {
        const SAMPLE: usize = 3;
        let (header, lines) = (self.header_line(), self.text[self.start..].lines());
        let lines: Vec<_> =
            lines.filter(|line| !trimmed(line).is_empty() && !line.starts_with('#')).take(SAMPLE).collect();
        let rows: Vec<_> = lines.iter().map(|line| self.fitted(cells(line, self.separator), line)).collect();
        if rows.is_empty()
            || header.is_empty()
            || header.starts_with('#')
            || rows.iter().any(|row| filled(row) != self.width + 1)
        {
            return false;
        }
        let indent = header.len() - header.trim_start_matches(' ').len();
        let is_indented =
            self.separator == b' ' && indent > rows[0][0].len() && lines[0].starts_with(rows[0][0].as_ref());
        let is_numbered =
            rows.len() == SAMPLE && rows.iter().zip(1..).all(|(row, number)| row[0] == number.to_string());
        let is_quoted =
            header.matches('"').count() == 2 * self.width && (is_numbered || lines[0].starts_with('"'));
        let adopts = is_indented || is_quoted || (is_numbered && self.separator != b',');
        if adopts {
            (self.width, self.needed) = (self.width + 1, self.needed + 1);
            (self.starts_with_label, self.name_spans) = (true, None);
        }
        adopts
    }

    /// The reading of a line that fits the header, if the plain one does not.
    fn fitted<'a>(&self, plain: Cells<'a>, line: &'a str) -> Cells<'a> {
        let aligned = self.separator == b' ';
        let fits = |cells: &Cells| cells.len() == self.width;
        // A blank under the last names may as well be a row that was cut short.
        let placed =
            || placed_under(line, self.name_spans.as_ref()?).filter(|cells| filled(cells) == self.width);
        let other = if aligned && plain.len() > self.width {
            let spaced = Some(widely_spaced(line)).filter(fits);
            spaced.or_else(|| Some(rejoined(&plain, b' ')).filter(fits)).or_else(placed)
        } else if aligned && (1..self.needed).contains(&plain.len()) {
            placed()
        } else if filled(&plain) > self.width {
            Some(rejoined(&plain, self.separator)).filter(|cells| filled(cells) <= self.width)
        } else {
            None
        };
        other.unwrap_or(plain)
    }

    /// What `rest` starts with, and how many bytes that takes. Blank lines and rules hold nothing.
    fn first_of<'a>(&self, rest: &'a str, above_rows: bool) -> (Option<Content<'a>>, usize) {
        let line = rest.split_inclusive('\n').next().unwrap_or(rest);
        let parsed = record(rest, self.separator);
        if let Some(after_mark) = line.trim_start().strip_prefix('#') {
            // A row can start with `#DIV/0!`, or with a label such as `#1` in a column of text.
            let is_row = after_mark
                .starts_with(|c: char| c.is_alphabetic() || (self.starts_with_label && c != ' '))
                && parsed.as_ref().is_ok_and(|(cells, _)| cells.len() == self.width);
            if !is_row {
                return (Some(Content::Comment), line.len());
            }
        }
        if trimmed(line) == "```" {
            return (Some(Content::Comment), line.len());
        }
        let (mut cells, used) = match parsed {
            Ok((cells, used)) => (self.fitted(cells, line), used),
            Err(cause) => return (Some(Content::Broken(cause)), rest.len()),
        };
        let is_rule = above_rows
            && matches!(self.separator, b'|' | b' ')
            && line.contains("--")
            && cells.iter().all(|cell| cell.chars().all(|c| "-:".contains(c)));
        let content = match filled(&cells) {
            0 => (cells.len() > 1).then_some(Content::Hollow),
            _ if is_rule => None,
            filled if filled > self.width => Some(Content::Misshapen(filled)),
            _ if cells.len() < self.needed => Some(Content::Misshapen(cells.len())),
            _ => {
                cells.truncate(self.width);
                Some(Content::Row { cells, text: &rest[..used] })
            }
        };
        (content, used)
    }

    /// Each line that holds something, with its number.
    pub fn lines(&self) -> impl Iterator<Item = (usize, Content<'_>)> {
        let (mut rest, mut line, mut above_rows) = (&self.text[self.start..], self.first_line, true);
        let next = move || {
            if rest.is_empty() {
                return None;
            }
            let (number, (content, used)) = (line, self.first_of(rest, above_rows));
            line += rest[..used].bytes().filter(|&byte| byte == b'\n').count();
            rest = &rest[used..];
            above_rows &= !matches!(content, Some(Content::Row { .. }));
            Some(content.map(|content| (number, content)))
        };
        std::iter::from_fn(next).flatten()
    }
}
