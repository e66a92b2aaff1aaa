//! Numbers as people and spreadsheets write them.

use std::borrow::Cow;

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

/// What some cells show about the use of one mark.
#[derive(Clone, Copy, Default)]
struct Uses {
    decimal: bool,
    grouping: bool,
}

/// What a file's cells show about its decimal mark.
#[derive(Clone, Copy, Default)]
pub(super) struct Convention {
    pub semicolons: bool,
    pub declared: Option<Decimal>,
    point: Uses,
    comma: Uses,
}

pub(super) fn with_plain_signs(cell: &str) -> Cow<'_, str> {
    if cell.is_ascii() {
        return cell.trim().into();
    }
    cell.trim().replace(['\u{2212}', '\u{2013}', '\u{2012}', '\u{2010}', '\u{2011}'], "-").into()
}

/// Whether `mark` could be separating thousands, as in `1,234`.
fn could_group(text: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(lead, rest)| {
        // India groups by two above the thousands.
        let in_groups_of = |size: usize| {
            let mut groups = rest.rsplit(mark);
            (1..=size).contains(&lead.len())
                && groups.next().is_some_and(|last| last.len() == 3 && digits(last))
                && groups.all(|group| group.len() == size && digits(group))
        };
        digits(lead) && !lead.starts_with('0') && (in_groups_of(3) || (mark == ',' && in_groups_of(2)))
    })
}

/// A number whose grouping can be read in only one way.
pub(super) struct Grouped {
    /// With a decimal point and no grouping.
    pub plain: String,
    group: char,
    decimal: Option<char>,
}

/// Reads `1,250.5`, `1.250.000` or `1 250`, but not `1,250`.
pub(super) fn ungrouped(text: &str) -> Option<Grouped> {
    const GROUPING: [char; 9] = [',', '.', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];
    let group = text.chars().find(|c| GROUPING.contains(c))?;
    let decimal = text.chars().find(|&c| c != group && matches!(c, ',' | '.'));
    let (whole, fraction) = decimal.and_then(|mark| text.split_once(mark)).unwrap_or((text, ""));
    let could_be_decimal =
        matches!(group, ',' | '.') && decimal.is_none() && whole.matches(group).count() == 1;
    (!could_be_decimal && could_group(whole, group) && fraction.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| Grouped { plain: format!("{}.{fraction}", whole.replace(group, "")), group, decimal })
}

impl Convention {
    /// For the command line, where a comma never belongs to a number.
    pub fn typed() -> Self {
        Self { point: Uses { decimal: true, grouping: false }, ..Self::default() }
    }

    /// Takes note of what one number shows.
    pub fn observe(&mut self, cell: &str) {
        let text = with_plain_signs(cell);
        let grouped = ungrouped(&text);
        for (mark, uses) in [('.', &mut self.point), (',', &mut self.comma)] {
            match &grouped {
                Some(grouped) => {
                    uses.decimal |= grouped.decimal == Some(mark);
                    uses.grouping |= grouped.group == mark;
                }
                None => uses.decimal |= text.contains(mark) && !could_group(&text, mark),
            }
        }
    }

    pub fn absorb(&mut self, other: Self) {
        for (ours, theirs) in [(&mut self.point, other.point), (&mut self.comma, other.comma)] {
            *ours =
                Uses { decimal: ours.decimal || theirs.decimal, grouping: ours.grouping || theirs.grouping };
        }
    }

    fn as_declared(text: &str, declared: Decimal) -> Result<String, String> {
        let (decimal, group) = if declared == Decimal::Comma { (',', '.') } else { ('.', ',') };
        let whole = text.split(decimal).next().unwrap_or_default();
        let groups_thousands = could_group(whole, group) && !text[whole.len()..].contains(group);
        if text.contains(group) && !groups_thousands {
            return Err(format!("has a `{group}`, but the decimal mark was given as `{decimal}`"));
        }
        match ungrouped(text) {
            Some(grouped) if grouped.group != decimal => Ok(grouped.plain),
            _ => Ok(text.replace(group, "").replace(decimal, ".")),
        }
    }

    /// Whether the one `mark` in a number such as `1,250` separates thousands; `None` if that is open.
    fn groups(&self, text: &str, mark: char, is_count: bool) -> Option<bool> {
        let (this, other) = if mark == ',' { (self.comma, self.point) } else { (self.point, self.comma) };
        // As a decimal number, `1,250` would be no count. A point needs more proof: `3.142` is a likelier slip.
        let only_as_thousands = is_count && !text.ends_with("000") && (mark == ',' || other.decimal);
        if !this.decimal && (this.grouping || only_as_thousands) {
            return Some(true);
        }
        let is_decimal = match mark {
            ',' => this.decimal && !other.decimal && !this.grouping && !is_count,
            _ => !this.grouping && (this.decimal || !(other.decimal || (self.semicolons && is_count))),
        };
        is_decimal.then_some(false)
    }

    /// The cell with a decimal point and no grouping.
    fn normalised<'a>(&self, text: &'a str, is_count: bool) -> Result<Cow<'a, str>, String> {
        if let Some(declared) = self.declared {
            return Self::as_declared(text, declared).map(Into::into);
        }
        let unclear = |mark: char| {
            format!(
                "may use `{mark}` for decimals or for thousands; remove the separator, or give a table's mark with --decimal"
            )
        };
        if let Some(grouped) = ungrouped(text) {
            return Ok(grouped.plain.into());
        }
        if let Some(mark) = [',', '.'].into_iter().find(|&mark| could_group(text, mark)) {
            let groups = self.groups(text, mark, is_count).ok_or_else(|| unclear(mark))?;
            return Ok(text.replace(mark, if groups { "" } else { "." }).into());
        }
        match (text.contains(','), text.contains('.')) {
            (false, _) => Ok(text.into()),
            (true, true) => Err(unclear(',')),
            (true, false) if self.point.decimal => {
                Err("has a decimal comma where decimal points are in use".into())
            }
            (true, false) => Ok(text.replace(',', ".").into()),
        }
    }

    pub fn number(&self, cell: &str, is_count: bool) -> Result<Number, String> {
        let quoted = |cause: String| format!("`{}` {cause}", excerpt(cell, 40));
        let signed = with_plain_signs(cell);
        let no_number = || quoted("is not a finite number".into());
        let has_words = signed.contains(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E'));
        let text = self
            .normalised(&signed, is_count)
            .map_err(|cause| if has_words { no_number() } else { quoted(cause) })?;
        let value = text.parse::<f64>().ok().filter(|value| value.is_finite()).ok_or_else(no_number)?;
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len().min(400)) as i32;
        Ok(Number {
            value: value + 0.0,
            places: decimals.saturating_sub(exponent.parse().unwrap_or(0)).clamp(-300, 300),
        })
    }
}

/// A count, which may be written `3.0` or `1e6`.
pub(crate) fn whole(value: f64) -> Result<u64, String> {
    if value >= 0.0 && value.fract() == 0.0 {
        Ok(value as u64)
    } else {
        Err(format!("a count is a whole number, 0 or more, not {value}"))
    }
}

/// A number on the command line.
pub(crate) fn typed_number(text: &str) -> Result<f64, String> {
    Convention::typed().number(text, false).map(|number| number.value)
}
