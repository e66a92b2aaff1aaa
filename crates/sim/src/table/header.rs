//! Finds a table's header and its separator.

use std::cmp::Ordering;

use super::ReadOptions;
use super::cells::{are_data, both_ends, is_number};
use super::names::{heading, standard, usual};
use super::prose::is_prose;
use super::records::{Cells, MAX_COLUMNS, SEPARATORS, cells, trimmed, widely_spaced};
use crate::error::{Result, refuse};
use crate::text::excerpt;

const MAX_LINES_ABOVE_HEADER: usize = 1000;
const MAX_BYTES_ABOVE_HEADER: usize = 1 << 20;

pub(super) struct Header {
    pub names: Vec<String>,
    pub separator: u8,
    /// Its line, from 0. `None` if the names were given with `--columns`.
    pub index: Option<usize>,
    /// The first line after it.
    pub body_index: usize,
    pub is_comment: bool,
}

type Knows<'a> = &'a dyn Fn(&str) -> bool;

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

fn uncommented(line: &str) -> &str {
    if is_comment(line) { line.trim_start_matches([' ', '#']) } else { line }
}

fn is_data(line: &str) -> bool {
    !is_comment(line) && SEPARATORS.iter().any(|&separator| are_data(&cells(line, separator)))
}

fn count_known(names: &[impl AsRef<str>], knows: Knows) -> usize {
    // In a title, `b = 3` names no column.
    let is_setting = |place: usize| names.get(place + 1).is_some_and(|next| next.as_ref() == "=");
    (0..names.len().min(MAX_COLUMNS))
        .filter(|&place| knows(names[place].as_ref()) && !is_setting(place))
        .count()
}

/// Under aligned spaces a name may hold a single space, as `upper limit` does.
fn finest_names<'a>(line: &'a str, separator: u8, knows: Knows) -> Cells<'a> {
    let (names, spaced) = (cells(line, separator), widely_spaced(line));
    let is_finer =
        separator == b' ' && spaced.len() > 1 && count_known(&spaced, knows) >= count_known(&names, knows);
    if is_finer { spaced } else { names }
}

impl Header {
    fn at(lines: &[&str], index: usize, separator: u8, knows: Knows) -> Self {
        let names =
            finest_names(uncommented(lines[index]), separator, knows).into_iter().map(Into::into).collect();
        Self {
            names,
            separator,
            index: Some(index),
            body_index: index + 1,
            is_comment: is_comment(lines[index]),
        }
    }

    /// The line above the data that names the most known columns; a title may hold a word such as `n` too.
    fn naming_most(lines: &[&str], knows: Knows, comments_count: bool) -> Option<Self> {
        struct Candidate {
            /// A line that is no comment beats any that is.
            score: (bool, usize),
            index: usize,
            separator: u8,
            may_be_title: bool,
        }
        let mut best: Option<Candidate> = None;
        for (index, line) in lines.iter().enumerate() {
            let (commented, bare) = (is_comment(line), uncommented(line));
            let holds_data = is_data(line);
            if holds_data && best.as_ref().is_some_and(|best| best.score.0) {
                break;
            }
            for separator in SEPARATORS.into_iter().filter(|_| !holds_data && (comments_count || !commented))
            {
                let names = cells(bare, separator);
                let score = (!commented, count_known(&names, knows));
                let is_better = best.as_ref().is_none_or(|best| {
                    score > best.score
                        || (score == best.score && best.index < index && (commented || best.may_be_title))
                });
                if score.1 > 0
                    && is_better
                    && !(commented && is_prose(bare, &finest_names(bare, separator, knows), separator))
                {
                    let may_be_title = separator == b' ' && score.1 < names.len();
                    best = Some(Candidate { score, index, separator, may_be_title });
                }
            }
        }
        best.map(|best| Self::at(lines, best.index, best.separator, knows))
    }

    /// A header such as `n, 0, 0.5, 1`, which looks like data but for its first cell.
    fn of_wide_table(lines: &[&str]) -> Option<Self> {
        let knows = |name: &str| matches!(usual(name), Some("n" | "x" | "passed")) || heading(name).is_some();
        let above_data = lines.iter().position(|line| is_data(line)).map_or(lines.len(), |first| first + 1);
        let mut readings =
            (0..above_data).rev().flat_map(|index| SEPARATORS.map(|separator| (index, separator)));
        readings.find_map(|(index, separator)| {
            let header = Self::at(lines, index, separator, &knows);
            let mut names = header.names.iter().filter(|name| !name.is_empty()).take(MAX_COLUMNS);
            let is_wide = matches!(usual(names.next()?), Some("n" | "x" | "passed"))
                && 2 * names.clone().filter(|name| heading(name).is_some()).count() > names.count();
            is_wide.then_some(header)
        })
    }

    /// Whether this header, found by the usual names, is a better one than that found by the standard names.
    fn displaces(&self, other: &Self, lines: &[&str], knows: Knows) -> bool {
        match self.body_index.cmp(&other.body_index) {
            Ordering::Equal => count_known(&self.names, knows) > count_known(&other.names, knows),
            Ordering::Less => lines[self.body_index..other.body_index].iter().any(|line| is_data(line)),
            Ordering::Greater => !self.is_comment && !self.names.iter().any(|name| is_number(name)),
        }
    }

    fn detected(lines: &[&str], options: &ReadOptions) -> Option<Self> {
        // ECSV describes its columns in comments, and then names them on a line of their own.
        let comments_count = !lines.first()?.starts_with("# %ECSV");
        let knows =
            |name: &str| usual(name).is_some() || options.column.iter().any(|choice| choice.names(name));
        let by_standard = Self::naming_most(lines, &|name| standard(name).is_some(), comments_count);
        let named = match (by_standard, Self::naming_most(lines, &knows, comments_count)) {
            (Some(by_standard), Some(by_usual)) if by_usual.displaces(&by_standard, lines, &knows) => {
                Some(by_usual)
            }
            (by_standard, by_usual) => by_standard.or(by_usual),
        };
        let Some(wide) = Self::of_wide_table(lines) else { return named };
        // Under `label,n,b`, the line `n,3,0.5` is a row.
        let stands = |named: &Self| {
            let as_row = cells(lines[wide.body_index - 1], named.separator);
            let is_caption = named.separator == b' '
                && usual(&named.names[0]).is_none()
                && count_known(&named.names, &knows) < 2;
            match named.body_index.cmp(&wide.body_index) {
                Ordering::Greater => true,
                Ordering::Equal => count_known(&named.names, &knows) > 1,
                Ordering::Less => wide.is_comment || (as_row.len() == named.names.len() && !is_caption),
            }
        };
        named.filter(stands).or(Some(wide))
    }

    /// The names given with `--columns`, above the first row that has as many cells.
    fn given(lines: &[&str], names: &[String]) -> Option<Self> {
        let rows = (0..lines.len()).filter(|&index| !is_comment(lines[index]));
        let (body_index, separator) = rows
            .flat_map(|index| SEPARATORS.map(|separator| (index, separator)))
            .find(|&(index, separator)| {
            let mut cells = cells(lines[index], separator);
            while cells.len() > names.len() && cells.last().is_some_and(|cell| cell.is_empty()) {
                cells.pop();
            }
            let is_wide_header =
                cells.first().is_some_and(|first| usual(first) == Some("n")) && usual(&names[0]) == Some("n");
            cells.len() == names.len()
                && !is_wide_header
                && cells.iter().any(|cell| is_number(cell) || both_ends(cell).is_some())
        })?;
        Some(Self { names: names.to_vec(), separator, index: None, body_index, is_comment: false })
    }

    pub fn find(source: &str, text: &str, options: &ReadOptions) -> Result<Self> {
        let mut above = 0;
        let is_near_the_top = |line: &&str| {
            above += line.len();
            above - line.len() <= MAX_BYTES_ABOVE_HEADER
        };
        let lines: Vec<&str> =
            text.split_inclusive('\n').take(MAX_LINES_ABOVE_HEADER).take_while(is_near_the_top).collect();
        let found = if options.columns.is_empty() {
            Self::detected(&lines, options)
        } else {
            Self::given(&lines, &options.columns)
        };
        let Some(header) = found else { refuse!("{source}: {}", why_none(&lines, options)) };
        if header.names.len() > MAX_COLUMNS {
            refuse!("{source} has {} columns, and the limit is {MAX_COLUMNS}", header.names.len());
        }
        let is_lost_row = |line: &&str| {
            let cells = cells(line, header.separator);
            let numbers = cells.iter().filter(|cell| is_number(cell)).count();
            let (is_numeric, fits) = (numbers * 2 > cells.len(), cells.len() == header.names.len());
            let is_like_a_row =
                !line.contains('=') && (numbers > 1 || cells.first().is_some_and(|first| is_number(first)));
            let is_lost = if header.index.is_some() {
                fits && is_numeric
            } else {
                !fits && (is_numeric || is_like_a_row)
            };
            is_lost && !line.starts_with('#')
        };
        match (lines[..header.index.unwrap_or(header.body_index)].iter().position(is_lost_row), header.index)
        {
            (None, _) => Ok(header),
            (Some(above), Some(index)) => refuse!(
                "{source}, row {}: this looks like data, but the header is below it, in row {}",
                above + 1,
                index + 1
            ),
            (Some(above), None) => refuse!(
                "{source}, row {}: this looks like data, but does not have the {} cells that --columns names",
                above + 1,
                header.names.len()
            ),
        }
    }
}

/// Whether `text` has a header with numbers below it, as a sheet of notes has not.
pub(super) fn holds_table(text: &str, options: &ReadOptions) -> bool {
    let has_numbers = |line: &str| {
        SEPARATORS.iter().any(|&separator| cells(line, separator).iter().any(|cell| is_number(cell)))
    };
    Header::find("", text, options)
        .is_ok_and(|header| text.lines().skip(header.body_index).take(3).any(has_numbers))
}

fn why_none(lines: &[&str], options: &ReadOptions) -> String {
    let mut written = lines.iter().map(|line| trimmed(line)).filter(|line| !line.is_empty());
    let Some(first) = written.clone().next() else { return "found no header row; the file is empty".into() };
    let seen = format!("the first line is `{}`", excerpt(first, 60));
    if !options.columns.is_empty() {
        return format!("--columns names {} columns, and no row has as many; {seen}", options.columns.len());
    }
    let fix = match written.find(|line| !is_comment(line)) {
        Some(line) if !is_data(line) => {
            "Say which is which, as in --column n=HEADER, or name them all in order"
        }
        _ => "Name the columns in order",
    };
    format!(
        "found no header row with column names such as n, b, x, lower or upper; {seen}. {fix}, as in --columns n,lower,upper"
    )
}
