//! Reads the interval in one row of someone else's table.

use methods::Interval;

use crate::diagnosis::precision::Printed;
use crate::error::Result;
use crate::format::number::plain;
use crate::models::{Description, Parameter};
use crate::table::{EMPTY_WORDS, Number, Row, Table, UNBOUNDED_WORDS, flag_for, is_one_of, rough_number};
use crate::text::excerpt;

/// A formula that ignores the parameter's upper bound passes it by less than this factor.
const FAR_PAST_THE_BOUND: f64 = 5.0;
const BOTTOMLESS_WORDS: [&str; 4] = ["-inf", "-infinity", "-∞", "unbounded"];

/// Whether a value such as -999 is a program's way of saying that it failed. Real ends lie near `scale`.
fn is_sentinel(value: f64, scale: f64) -> bool {
    let all_nines = value.abs() >= 99.0 && value.abs().to_string().bytes().all(|digit| digit == b'9');
    all_nines && value.abs() > 10.0 * scale
}

/// Flags that would name the columns that a table lacks, if its unknown ones are in the usual order.
pub(crate) fn flags_for_missing(table: &Table, lacks_observation: bool) -> String {
    let mut unknown: Vec<&str> =
        table.unused_numbers().map(|column| table.header()[column].as_str()).collect();
    let observation = lacks_observation
        .then(|| flag_for("n", if unknown.is_empty() { "HEADER" } else { unknown.remove(0) }));
    let upper = (!table.has("upper")).then(|| flag_for("upper", unknown.pop().unwrap_or("HEADER")));
    let lower = unknown.pop().filter(|_| !table.has("lower")).map(|name| flag_for("lower", name));
    [observation, lower, upper].into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// Refuses to take a table for upper limits when another column may hold one of its ends.
pub(crate) fn check_columns(table: &Table) -> Result<()> {
    let unused: Vec<usize> = table.unused_numbers().collect();
    if table.has("lower") || unused.is_empty() {
        return Ok(());
    }
    // For each, whether it is ever above the upper end, and whether it ever is not.
    let mut seen = vec![[false; 2]; unused.len()];
    for row in table.rows() {
        let Some(upper) = table.text(&row, "upper").and_then(rough_number) else { continue };
        for (&column, seen) in unused.iter().zip(&mut seen) {
            rough_number(&row.cells[column])
                .into_iter()
                .for_each(|other| seen[usize::from(other <= upper)] = true);
        }
    }
    for (column, [is_ever_above, is_ever_below]) in unused.into_iter().zip(seen) {
        let (name, flag) = (excerpt(&table.header()[column], 40), flag_for("lower", &table.header()[column]));
        if !is_ever_above && !table.is_declared_absent("lower") {
            return Err(table.column_problem(format!(
                "has no column `lower`, but `{name}` may be it; say so with {flag}, or give --column lower= if these are upper limits"
            )));
        }
        if table.header_is_comment && !is_ever_below {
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
    let says = |key: &str, words: &[&str]| table.text(row, key).is_some_and(|cell| is_one_of(words, cell));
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
