//! Numbers as people and spreadsheets write them.

use super::Table;
use crate::text::excerpt;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

#[derive(Clone, Copy)]
pub(crate) struct Number {
    pub value: f64,
    /// The decimal place of the last printed digit: 2 for `1.50`.
    pub places: i32,
}

/// What a file's cells show about its decimal mark.
#[derive(Default)]
pub(super) struct Convention {
    pub semicolons: bool,
    points: bool,
    commas: bool,
    declared: Option<Decimal>,
}

fn with_plain_signs(cell: &str) -> String {
    cell.trim().replace(['\u{2212}', '\u{2013}', '\u{2012}', '\u{2010}', '\u{2011}'], "-")
}

/// Whether `mark` could be separating thousands, as in `1,234`.
fn could_group(text: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(lead, rest)| {
        (1..=3).contains(&lead.len())
            && digits(lead)
            && !lead.starts_with('0')
            && rest.split(mark).all(|group| group.len() == 3 && digits(group))
    })
}

impl Convention {
    pub fn typed() -> Self {
        Self { points: true, ..Self::default() }
    }

    pub fn of(table: &Table, declared: Option<Decimal>) -> Self {
        let numeric = table
            .rows
            .iter()
            .flat_map(|row| row.cells.iter().zip(&table.keys))
            .filter(|(_, key)| key.is_some_and(|key| key != "method"));
        let proves = |mark: char| {
            numeric
                .clone()
                .any(|(cell, _)| cell.contains(mark) && !could_group(&with_plain_signs(cell), mark))
        };
        Self { semicolons: table.convention.semicolons, points: proves('.'), commas: proves(','), declared }
    }

    /// The cell with a decimal point and no grouping.
    fn normalised(&self, text: &str, is_count: bool) -> Result<String, String> {
        if let Some(decimal) = self.declared {
            let (decimal, group) = if decimal == Decimal::Comma { (',', '.') } else { ('.', ',') };
            let whole = text.split(decimal).next().unwrap_or_default();
            let groups_thousands = could_group(whole, group) && !text[whole.len()..].contains(group);
            if text.contains(group) && !groups_thousands {
                return Err(format!("has a `{group}`, but the decimal mark was given as `{decimal}`"));
            }
            return Ok(text.replace(group, "").replace(decimal, "."));
        }
        let unclear = |mark: char| {
            format!(
                "may use `{mark}` for decimals or for thousands; remove the separator, or give a table's mark with --decimal"
            )
        };
        if text.contains(',') {
            let proven = self.commas && !self.points && !is_count;
            if text.contains('.') || (could_group(text, ',') && !proven) {
                return Err(unclear(','));
            }
            if self.points {
                return Err("has a decimal comma where decimal points are in use".into());
            }
        } else if could_group(text, '.') && !self.points && (self.commas || (self.semicolons && is_count)) {
            return Err(unclear('.'));
        }
        Ok(text.replace(',', "."))
    }

    pub fn number(&self, cell: &str, is_count: bool) -> Result<Number, String> {
        let quoted = |cause: String| format!("`{}` {cause}", excerpt(cell, 40));
        let text = self.normalised(&with_plain_signs(cell), is_count).map_err(quoted)?;
        let value = text
            .parse::<f64>()
            .ok()
            .filter(|value| value.is_finite())
            .ok_or_else(|| quoted("is not a finite number".into()))?;
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len().min(400)) as i32;
        Ok(Number {
            value: value + 0.0,
            places: decimals.saturating_sub(exponent.parse().unwrap_or(0)).clamp(-300, 300),
        })
    }
}
