//! What the lines above a table say that changes the meaning of its ends.

use crate::table::{Table, typed_number};

fn number(table: &Table, key: &str) -> Option<f64> {
    typed_number(table.stated(key)?).ok()
}

/// A title with no level is not the calculator's, and may mean something else by it.
pub(crate) fn exposure(table: &Table) -> Option<f64> {
    table.stated("cl").and(number(table, "exposure"))
}

pub(crate) fn remark_on_exposure(table: &Table) -> Option<String> {
    let remark = format!("{}: the title gives an exposure, so the intervals are for a rate", table.source);
    exposure(table).map(|_| remark)
}

/// The settings that make the background or the efficiency uncertain, as in `b_sigma = 1`.
pub(crate) fn uncertainty(table: &Table) -> Option<String> {
    const MEASUREMENTS: [&[&str]; 4] =
        [&["b_sigma"], &["efficiency_sigma"], &["sideband", "tau"], &["passed", "trials"]];
    // An error of 0 is none, and `trials` alone may as well count toys.
    let is_stated = |keys: &&[&str]| match keys {
        [error] => number(table, error).is_some_and(|error| error != 0.0),
        pair => pair.iter().all(|key| number(table, key).is_some()),
    };
    let keys = MEASUREMENTS.into_iter().filter(is_stated).flatten();
    let settings: Vec<_> = keys.filter_map(|key| Some(format!("{key} = {}", table.stated(key)?))).collect();
    (!settings.is_empty()).then(|| settings.join(", "))
}
