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

    pub fn numeric_columns(&self) -> Vec<bool> {
        (0..self.header.len())
            .map(|column| self.rows.iter().any(|row| matches!(row[column], Cell::Number(_))))
            .collect()
    }

    pub fn render(&self, style: Style) -> String {
        let mut layout = Layout::new(style, self.title.clone(), self.header.clone(), self.numeric_columns());
        self.rows.iter().for_each(|row| layout.make_room_for(row));
        let lines: String = self.rows.iter().map(|row| layout.line(row)).collect();
        layout.opening() + &lines + layout.closing()
    }

    pub fn to_text(&self) -> String {
        self.render(Style::Text)
    }

    pub fn to_markdown(&self) -> String {
        self.render(Style::Markdown)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Text,
    Csv,
    Markdown,
    Latex,
}

/// Everything of a table but its rows, which can then be written one at a time.
pub(crate) struct Layout {
    style: Style,
    title: Option<String>,
    header: Vec<Cell>,
    numeric: Vec<bool>,
    widths: Vec<usize>,
}

impl Layout {
    pub fn new(style: Style, title: Option<String>, header: Vec<String>, numeric: Vec<bool>) -> Self {
        let header: Vec<Cell> = header.into_iter().map(Cell::Text).collect();
        let mut layout =
            Self { style, title, widths: vec![0; header.len()], header: header.clone(), numeric };
        layout.make_room_for(&header);
        layout
    }

    /// Aligned text must see every row before it writes the first.
    pub fn make_room_for(&mut self, row: &[Cell]) {
        /// One long cell must not pad every row.
        const WIDEST: usize = 60;
        for (width, cell) in self.widths.iter_mut().zip(row) {
            *width = cell.content().chars().take(WIDEST).count().max(*width);
        }
    }

    pub fn opening(&self) -> String {
        let title = |mark: &str| {
            self.title.as_ref().map_or(String::new(), |title| format!("{mark} {}\n", printable(title)))
        };
        let (header, numeric) = (self.line(&self.header), self.numeric.iter());
        match self.style {
            Style::Text => title("#") + &header,
            Style::Csv => header,
            Style::Markdown => {
                let title =
                    self.title.as_ref().map_or(String::new(), |title| format!("{}\n\n", markdown(title)));
                let rule: Vec<_> = numeric.map(|&right| if right { "---:" } else { "---" }).collect();
                format!("{title}{header}| {} |\n", rule.join(" | "))
            }
            Style::Latex => {
                let alignment: String = numeric.map(|&right| if right { 'r' } else { 'l' }).collect();
                format!("{}\\begin{{tabular}}{{{alignment}}}\n\\hline\n{header}\\hline\n", title("%"))
            }
        }
    }

    pub fn line(&self, row: &[Cell]) -> String {
        let escaped = |escape: fn(&str) -> String| row.iter().map(move |cell| cell.escaped(escape));
        match self.style {
            Style::Text => {
                let columns = escaped(printable).zip(&self.widths).zip(&self.numeric);
                let padded =
                    columns.map(
                        |((cell, &width), &right)| {
                            if right { format!("{cell:>width$}") } else { format!("{cell:width$}") }
                        },
                    );
                format!("{}\n", padded.collect::<Vec<_>>().join("  ").trim_end())
            }
            Style::Csv => csv([escaped(inert).collect()]),
            Style::Markdown => format!("| {} |\n", escaped(markdown).collect::<Vec<_>>().join(" | ")),
            Style::Latex => {
                let cells = row.iter().map(|cell| match cell {
                    Cell::Text(text) => latex(text),
                    // Braces keep a leading bracket from reading as an option of the line break before it.
                    Cell::Number(number) => {
                        format!("{{{}}}", number.replace("inf", "$\\infty$").replace('%', "\\%"))
                    }
                });
                cells.collect::<Vec<_>>().join(" & ") + " \\\\\n"
            }
        }
    }

    pub fn closing(&self) -> &'static str {
        if self.style == Style::Latex { "\\hline\n\\end{tabular}\n" } else { "" }
    }
}
