//! What a cell holds: a number, a value with its error, or both ends of an interval.

use super::numbers::ungrouped;

pub(crate) const EMPTY_WORDS: [&str; 8] = ["empty", "none", "null", "-", "–", "—", "∅", "--"];
pub(crate) const UNBOUNDED_WORDS: [&str; 6] = ["inf", "+inf", "infinity", "∞", "+∞", "unbounded"];

pub(crate) fn is_one_of(words: &[&str], cell: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// A cell's value with either decimal mark. It serves to tell what a column holds, never to compute.
pub(crate) fn rough_number(cell: &str) -> Option<f64> {
    let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    finite(cell).or_else(|| {
        let text = super::numbers::with_plain_signs(cell);
        finite(&ungrouped(&text).map_or_else(|| text.replace(',', "."), |grouped| grouped.plain))
    })
}

pub(super) fn is_number(cell: &str) -> bool {
    rough_number(cell).is_some()
}

/// Whether at least half of a line's cells are numbers, ends in brackets or words for an empty interval.
pub(super) fn are_data(cells: &[impl AsRef<str>]) -> bool {
    let cells = cells.iter().map(AsRef::as_ref);
    let numbers = cells
        .clone()
        .filter(|cell| is_number(cell.trim_start_matches('[').trim_end_matches([']', ','])))
        .count();
    let empty = cells.clone().filter(|&cell| cell == "empty").count();
    (numbers > 0 || empty > 1) && 2 * (numbers + empty) >= cells.len()
}

/// The two parts of `4.0 ± 1.1`.
pub(super) fn value_and_error(cell: &str) -> Option<(&str, &str)> {
    const SIGNS: [&str; 6] = ["±", "+/-", "+/−", "+-", "+−", "\\pm"];
    if !cell.contains(['±', '+', '\\']) {
        return None;
    }
    let (value, error) = SIGNS.iter().find_map(|sign| cell.trim_matches('$').split_once(sign))?;
    let (value, error) = (value.trim(), error.trim());
    (is_number(value) && !error.is_empty()).then_some((value, error))
}

/// The two ends of `[0.1, 4.36]`, `0.10-4.36`, `< 2.44` and the like.
pub(super) fn both_ends(cell: &str) -> Option<(&str, &str)> {
    /// In order: a comma with no space after it may be a decimal mark, and a dash may be a sign.
    const BETWEEN: [&str; 13] = [";", ", ", " to ", "...", "..", "…", "--", "–", "—", "-", "−", " ", ","];
    const LONGEST: usize = 100;
    if cell.len() > LONGEST || is_number(cell) {
        return None;
    }
    let after = |signs: [&str; 3]| {
        signs.iter().find_map(|sign| cell.strip_prefix(sign)).map(str::trim).filter(|end| is_number(end))
    };
    let one_sided = after(["<=", "<", "≤"]).map(|upper| ("0", upper));
    let inside = cell.trim_start_matches(['[', '(']).trim_end_matches([']', ')', '[']);
    let mut cuts =
        BETWEEN.iter().filter(|&&mark| mark != "--" || !inside.starts_with('-')).flat_map(|mark| {
            // In `-3 -1` the dash is a sign.
            let is_sign = |at: usize, mark: &str| {
                !mark.starts_with(' ')
                    && inside[..at].ends_with(' ')
                    && !inside[at + mark.len()..].starts_with(' ')
            };
            inside
                .match_indices(mark)
                .filter(move |&(at, mark)| !is_sign(at, mark))
                .map(|(at, mark)| (inside[..at].trim(), inside[at + mark.len()..].trim()))
        });
    let is_interval = |&(lower, upper): &(&str, &str)| {
        is_number(lower) && (is_number(upper) || is_one_of(&UNBOUNDED_WORDS, upper))
    };
    let ends = one_sided
        .or(after([">=", ">", "≥"]).map(|lower| (lower, "inf")))
        .or_else(|| cuts.find(is_interval))?;
    // `0,1,5` could be cut at either comma.
    let is_open = inside.matches(',').count() == 2 && inside.chars().all(|c| c == ',' || c.is_ascii_digit());
    (!is_open).then_some(ends)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_is_cut_between_its_ends() {
        let cases = [
            ("0.10-4.36", "0.10", "4.36"),
            ("-0.5--0.1", "-0.5", "-0.1"),
            ("0.1--4.4", "0.1", "4.4"),
            ("1e-3-2e-3", "1e-3", "2e-3"),
            ("(0,10; 4,36)", "0,10", "4,36"),
            ("0,10, 4,36", "0,10", "4,36"),
            ("0,10,4,36", "0,10", "4,36"),
            ("[0,2]", "0", "2"),
            ("[1.5, inf)", "1.5", "inf"),
            ("-3 -1", "-3", "-1"),
            ("< 2.44", "0", "2.44"),
        ];
        for (cell, lower, upper) in cases {
            assert_eq!(both_ends(cell), Some((lower, upper)), "{cell}");
        }
        for cell in ["1e-3", "-2", "0,5", "1,250.5", "0,1,5", "2024-01-05", "a-b", ""] {
            assert_eq!(both_ends(cell), None, "{cell}");
        }
    }
}
