//! A table for people, in each format that they paste into. Text stays text in all of them.

use crate::text::printable;

#[derive(Clone)]
pub(crate) enum Cell {
    Text(String),
    /// Written by the program, so it needs no escaping, and is aligned to the right.
    Number(String),
}

impl Cell {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub fn content(&self) -> &str {
        let (Self::Text(content) | Self::Number(content)) = self;
        content
    }

    fn escaped(&self, escape: fn(&str) -> String) -> String {
        match self {
            Self::Text(text) => escape(text),
            Self::Number(number) => number.clone(),
        }
    }
}

#[derive(Default)]
pub(crate) struct OutputTable {
    pub title: Option<String>,
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

pub(crate) fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' | '!' | '@' => {
                escaped.extend(['\\', c])
            }
            _ => escaped.push(c),
        }
    }
    escaped
}

fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        '[' | ']' | '*' => format!("{{{c}}}"),
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

/// A leading apostrophe keeps a spreadsheet from running the text as a formula.
pub(crate) fn inert(text: &str) -> String {
    let runs = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if runs && !text.parse().is_ok_and(f64::is_finite) { format!("'{text}") } else { text.into() }
}

pub(crate) fn csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("writing to memory cannot fail");
    }
    writer.flush().expect("writing to memory cannot fail");
    String::from_utf8_lossy(writer.get_ref()).into()
}

impl OutputTable {
    pub fn new(header: &[&str]) -> Self {
        Self { header: header.iter().map(|&name| name.into()).collect(), ..Self::default() }
    }

    /// The header and the rows, escaped.
    fn lines(&self, escape: fn(&str) -> String) -> Vec<Vec<String>> {
        let rows = self.rows.iter().map(|row| row.iter().map(|cell| cell.escaped(escape)).collect());
        [self.header.iter().map(|name| escape(name)).collect()].into_iter().chain(rows).collect()
    }

    pub fn numeric_columns(&self) -> Vec<bool> {
        (0..self.header.len())
            .map(|column| self.rows.iter().any(|row| matches!(row[column], Cell::Number(_))))
            .collect()
    }

    pub fn to_text(&self) -> String {
        /// One long cell must not pad every row.
        const WIDEST: usize = 60;
        let (lines, numeric) = (self.lines(printable), self.numeric_columns());
        let width = |column: usize| {
            lines.iter().map(|line| line[column].chars().count().min(WIDEST)).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.header.len()).map(width).collect();
        let mut text = self.title.as_ref().map_or(String::new(), |title| format!("# {}\n", printable(title)));
        for line in &lines {
            let padded = line.iter().zip(&widths).zip(&numeric).map(|((cell, &width), &right)| {
                if right { format!("{cell:>width$}") } else { format!("{cell:width$}") }
            });
            text += padded.collect::<Vec<_>>().join("  ").trim_end();
            text.push('\n');
        }
        text
    }

    pub fn to_csv(&self) -> String {
        csv(self.lines(inert))
    }

    pub fn to_markdown(&self) -> String {
        let mut lines = self.lines(markdown);
        lines.insert(
            1,
            self.numeric_columns().iter().map(|&right| if right { "---:" } else { "---" }.into()).collect(),
        );
        let title = self.title.as_ref().map_or(String::new(), |title| format!("{}\n\n", markdown(title)));
        lines.iter().fold(title, |text, line| text + "| " + &line.join(" | ") + " |\n")
    }

    pub fn to_latex(&self) -> String {
        let alignment: String =
            self.numeric_columns().iter().map(|&right| if right { 'r' } else { 'l' }).collect();
        let mut text = self.title.as_ref().map_or(String::new(), |title| format!("% {}\n", printable(title)));
        text += &format!("\\begin{{tabular}}{{{alignment}}}\n\\hline\n");
        for (index, line) in self.lines(latex).iter_mut().enumerate() {
            for (cell, original) in
                line.iter_mut().zip(self.rows.get(index.wrapping_sub(1)).into_iter().flatten())
            {
                if let Cell::Number(number) = original {
                    // Braces keep a leading bracket from reading as an option of the line break before it.
                    *cell = format!("{{{}}}", number.replace("inf", "$\\infty$").replace('%', "\\%"));
                }
            }
            text += &(line.join(" & ") + if index == 0 { " \\\\\n\\hline\n" } else { " \\\\\n" });
        }
        text + "\\hline\n\\end{tabular}\n"
    }
}
