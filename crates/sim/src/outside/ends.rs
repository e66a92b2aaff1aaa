//! Reads the interval in one row of someone else's table.

use methods::Interval;

use crate::diagnosis::precision::Printed;
use crate::error::Result;
use crate::format::number::plain;
use crate::models::{Description, Parameter};
use crate::table::{Number, Row, Table, rough_number};
use crate::text::excerpt;

/// A formula that ignores the parameter's upper bound passes it by less than this factor.
const FAR_PAST_THE_BOUND: f64 = 5.0;
const EMPTY_WORDS: [&str; 8] = ["empty", "none", "null", "-", "–", "—", "∅", "--"];
const UNBOUNDED_WORDS: [&str; 6] = ["inf", "+inf", "infinity", "∞", "+∞", "unbounded"];
const BOTTOMLESS_WORDS: [&str; 4] = ["-inf", "-infinity", "-∞", "unbounded"];

/// Whether a value such as -999 is a program's way of saying that it failed. Real ends lie near `scale`.
fn is_sentinel(value: f64, scale: f64) -> bool {
    let all_nines = value.abs() >= 99.0 && value.abs().to_string().bytes().all(|digit| digit == b'9');
    all_nines && value.abs() > 10.0 * scale
}

/// Refuses to take a table for upper limits when another column may hold one of its ends.
pub(crate) fn check_columns(table: &Table) -> Result<()> {
    if table.has("lower") {
        return Ok(());
    }
    let always = |column: usize, holds: fn(&f64, &f64) -> bool| {
        let mut pairs = table
            .rows
            .iter()
            .filter_map(|row| rough_number(&row.cells[column]).zip(rough_number(table.text(row, "upper")?)));
        pairs.all(|(other, upper)| holds(&other, &upper))
    };
    for column in table.unused_numbers() {
        let name = excerpt(&table.header[column], 40);
        if always(column, f64::le) {
            return Err(table.column_problem(format!(
                "has no column `lower`, but `{name}` may be it; rename that column, or remove it if these are upper limits"
            )));
        }
        if table.header_is_comment && always(column, f64::gt) {
            return Err(table.column_problem(format!(
                "has a column `{name}` that is always above `upper`, so the comment may be no header; name the columns in order, as in --columns n,lower,upper"
            )));
        }
    }
    Ok(())
}

/// `data` says what ends are plausible in this row. An absent `lower` reads as 0.
pub(crate) fn read(table: &Table, row: &Row, data: &Description) -> Result<Printed> {
    read_near(table, row, data.reach, data.parameter)
}

/// Plausible ends lie near `scale`. An absent `lower` reads as the parameter's least value.
pub(super) fn read_near(table: &Table, row: &Row, scale: f64, parameter: Parameter) -> Result<Printed> {
    let Parameter { name, least, greatest, .. } = parameter;
    let says = |key: &str, words: &[&str]| {
        table.text(row, key).is_some_and(|cell| words.contains(&cell.to_lowercase().as_str()))
    };
    let blank = |key: &str| table.text(row, key).is_none() || says(key, &EMPTY_WORDS);
    match (
        blank("lower") && blank("upper"),
        says("empty", &["true", "yes", "1"]),
        says("empty", &["false", "no", "0"]),
    ) {
        (true, _, false) => return Ok(None),
        (false, true, _) => {
            return Err(table.problem(row, "empty", "the row is marked empty, yet has an end"));
        }
        _ => {}
    }
    let end = |key: &str| {
        if key == "lower" && (!table.has(key) || (least < 0.0 && says(key, &BOTTOMLESS_WORDS))) {
            return Ok(Number { value: least, places: i32::MAX });
        }
        if key == "upper" && says(key, &UNBOUNDED_WORDS) {
            return Ok(Number { value: f64::INFINITY, places: i32::MAX });
        }
        match table.number(row, key)? {
            None => Err(table.problem(row, key, "this end is missing; write 0 or inf, or leave both ends blank for an empty interval")),
            Some(end) if is_sentinel(end.value, if end.value < least { scale / 10.0 } else { scale }) => {
                Err(table.problem(row, key, format!("{} looks like a sentinel for a failed calculation; write `empty` if the interval is empty", plain(end.value))))
            }
            Some(end) if end.value > FAR_PAST_THE_BOUND * greatest => {
                Err(table.problem(row, key, format!("{name} is at most {greatest}, so {} looks like a percentage", plain(end.value))))
            }
            Some(end) => Ok(end),
        }
    };
    let [lower, upper] = [end("lower")?, end("upper")?];
    if lower.value == -1.0 && upper.value == -1.0 && least > -1.0 {
        return Err(table.problem(
            row,
            "lower",
            "-1 at both ends looks like a sentinel; write `empty` if the interval is empty",
        ));
    }
    // A lower end clipped to 0 beside a negative upper end is an empty interval.
    if lower.value > upper.value && lower.value != 0.0 {
        return Err(table.problem(
            row,
            "lower",
            format!("the lower end {} is above the upper end {}", plain(lower.value), plain(upper.value)),
        ));
    }
    Ok(Some([lower, upper]))
}

/// The part of the interval at or above zero.
pub(crate) fn physical(lower: f64, upper: f64) -> Interval {
    Interval::new(lower, upper).map_or(Interval::EMPTY, Interval::physical)
}
