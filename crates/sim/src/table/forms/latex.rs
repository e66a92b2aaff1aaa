//! A LaTeX `tabular`, or just its rows.

use super::Lines;
use crate::error::{Result, refuse};
use crate::table::records::MAX_COLUMNS;

const ENVIRONMENTS: [&str; 5] = ["tabular", "tabular*", "tabularx", "longtable", "array"];
/// Commands that print nothing of the table's content, with how many arguments go with them.
const SILENT: [(&str, usize); 13] = [
    ("cline", 1),
    ("cmidrule", 1),
    ("noalign", 1),
    ("phantom", 1),
    ("hphantom", 1),
    ("hspace", 1),
    ("vspace", 1),
    ("rule", 2),
    ("rowcolor", 1),
    ("cellcolor", 1),
    ("label", 1),
    ("caption", 1),
    ("multirow", 2),
];
/// Commands that only rule, space or style the table.
const DRESSING: &str = "hline toprule midrule bottomrule addlinespace endhead endfirsthead textbf textit texttt \
    emph mathrm mathbf mathit text textrm mbox rm bf it num left right quad ensuremath";
const SYMBOLS: [(&str, &str); 9] = [
    ("pm", "±"),
    ("infty", "inf"),
    ("times", "×"),
    ("cdot", "×"),
    ("le", "≤"),
    ("leq", "≤"),
    ("emptyset", "∅"),
    ("backslash", "\\"),
    ("textbackslash", "\\"),
];

fn without_comment(line: &str) -> &str {
    let is_comment = |&(at, _): &(usize, &str)| {
        line[..at].bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 0
    };
    line.match_indices('%').find(is_comment).map_or(line, |(at, _)| &line[..at])
}

/// What follows `\begin{tabular}{rrr}` on a line that has it.
fn after_opening(line: &str) -> Option<&str> {
    let code = without_comment(line);
    let mut openings =
        code.split("\\begin{").skip(1).filter(|_| code.trim_start().starts_with(['\\', '{', '$']));
    let (name, rest) = openings
        .find_map(|opening| opening.split_once('}').filter(|(name, _)| ENVIRONMENTS.contains(name)))?;
    Some(skip_arguments(rest, if ["tabular*", "tabularx"].contains(&name) { 2 } else { 1 }))
}

pub(super) fn is_tabular(text: &str) -> bool {
    let mut top = text.lines().take(1000);
    let first_code = top
        .clone()
        .map(|line| without_comment(line).trim())
        .find(|code| !code.is_empty() && !code.starts_with("\\h"));
    first_code.is_some_and(|code| code.contains('&') && code.contains("\\\\"))
        || top.any(|line| after_opening(line).is_some())
}

/// The inside of the group that `text` starts with, and what follows it.
fn group(text: &str) -> Option<(&str, &str)> {
    let (text, mut depth) = (text.trim_start().strip_prefix('{')?, 1);
    let end = text.find(|c| {
        depth += i64::from(c == '{') - i64::from(c == '}');
        depth == 0
    })?;
    Some((&text[..end], &text[end + 1..]))
}

fn skip_arguments(mut text: &str, count: usize) -> &str {
    for _ in 0..count {
        for (open, close) in [('[', ']'), ('(', ')')] {
            text = text
                .strip_prefix(open)
                .and_then(|rest| rest.split_once(close))
                .map_or(text, |(_, rest)| rest);
        }
        text = group(text).map_or(text.strip_prefix('*').unwrap_or(text), |(_, rest)| rest);
    }
    text
}

/// Skips the `[2pt]` that may follow a line break or a rule.
fn skip_spacing(text: &str) -> &str {
    let length = text.trim_start_matches('*').strip_prefix('[').and_then(|rest| rest.split_once(']'));
    length
        .filter(|(length, _)| ["pt", "ex", "em", "mm", "cm"].iter().any(|unit| length.ends_with(unit)))
        .map_or(text, |(_, rest)| rest)
}

#[derive(Default)]
struct Reader {
    lines: Lines,
    cells: Vec<String>,
    cell: String,
    /// The further columns that the current cell spans.
    spanned: usize,
    /// The line on which the current row's first text stands.
    row_start: Option<usize>,
    has_ended: bool,
}

impl Reader {
    fn end_cell(&mut self) {
        let mut cell = std::mem::take(&mut self.cell).replace("---", "—");
        if let Some((mantissa, exponent)) = cell
            .split_once('×')
            .and_then(|(mantissa, power)| Some((mantissa, power.trim().strip_prefix("10^")?)))
        {
            cell = format!("{}e{exponent}", mantissa.trim());
        }
        self.cells.push(cell.trim().into());
        self.cells.resize(self.cells.len() + std::mem::take(&mut self.spanned), String::new());
    }

    fn end_row(&mut self) -> Result<()> {
        self.end_cell();
        let cells = std::mem::take(&mut self.cells);
        self.row_start.take().map_or(Ok(()), |index| self.lines.push(index, &cells))
    }

    /// Takes the command that `text` starts with, after its backslash, and gives what follows.
    fn command<'a>(&mut self, text: &'a str) -> Result<&'a str> {
        let letters = text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len());
        let (name, rest) =
            text.split_at(if letters > 0 { letters } else { text.chars().next().map_or(0, char::len_utf8) });
        match name {
            "\\" | "tabularnewline" => return self.end_row().map(|()| skip_spacing(rest)),
            "end" => self.has_ended = true,
            "multicolumn" => {
                let columns = group(rest).and_then(|(count, _)| count.trim().parse::<usize>().ok());
                self.spanned = columns.unwrap_or(1).clamp(1, MAX_COLUMNS) - 1;
                return Ok(skip_arguments(rest, 2));
            }
            "," | ";" | " " => self.cell.push(' '),
            "!" | "(" | ")" => {}
            _ if DRESSING.split(' ').any(|dressing| dressing == name) => return Ok(skip_spacing(rest)),
            _ => match SILENT.iter().find(|(silent, _)| *silent == name) {
                Some(&(_, arguments)) => return Ok(skip_arguments(rest, arguments)),
                // An unknown command stays as its name, so that a number beside it is refused.
                None => {
                    self.cell +=
                        SYMBOLS.iter().find(|(symbol, _)| *symbol == name).map_or(name, |(_, sign)| sign)
                }
            },
        }
        Ok(rest)
    }

    fn read(&mut self, index: usize, code: &str) -> Result<()> {
        let mut rest = code.chars();
        while let Some(c) = rest.next().filter(|_| !self.has_ended) {
            match c {
                '\\' => rest = self.command(rest.as_str())?.chars(),
                '&' => self.end_cell(),
                '$' | '{' | '}' => {}
                _ if c == '~' || c.is_whitespace() => {
                    self.cell.extend((!self.cell.is_empty()).then_some(' '))
                }
                _ => self.cell.push(c),
            }
            if self.cell.ends_with(|c| c != ' ') {
                self.row_start.get_or_insert(index);
            }
            if self.cells.len() > MAX_COLUMNS {
                refuse!("row {} has more cells than the limit of {MAX_COLUMNS}", index + 1);
            }
        }
        self.cell.extend((!self.cell.is_empty()).then_some(' '));
        Ok(())
    }
}

pub(super) fn delimited(text: &str) -> Result<String> {
    // Past this, the search for the end of a group that never closes would be slow.
    const LONGEST_LINE: usize = 1 << 15;
    let mut openings = text.lines().enumerate().filter(|(_, line)| after_opening(line).is_some());
    let first = openings.next().map_or(0, |(index, _)| index);
    if let Some((second, _)) = openings.next() {
        refuse!("a second tabular starts in row {}; keep one in a file", second + 1);
    }
    let mut reader = Reader::default();
    for (index, line) in text.lines().enumerate() {
        if line.len() > LONGEST_LINE {
            refuse!("row {} is longer than the limit of {LONGEST_LINE} bytes for a line of LaTeX", index + 1);
        }
        match line.trim_start().strip_prefix('%') {
            // A comment above the rows may be a title with their settings.
            Some(title) if reader.row_start.is_none() && !reader.has_ended => {
                reader.lines.push(index, &[format!("# {title}")])?
            }
            _ if index >= first => {
                reader.read(index, after_opening(line).unwrap_or_else(|| without_comment(line)))?
            }
            _ => {}
        }
    }
    reader.end_row().map(|()| reader.lines.text)
}
