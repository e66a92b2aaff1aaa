//! The rows that differ from another method.

use methods::Interval;

use crate::error::Result;
use crate::result::diagnosis::{Difference, Differences, Origin};
use crate::result::finite_ends;

/// A row differs when an end is off by more than this many units of its last digit.
const DIFFERENT_UNITS: f64 = 1.5;
/// Twice the accuracy that is promised for the computed ends.
const COMPUTED_TO: f64 = 2e-9;

fn agree(listed: Interval, computed: Interval, units: [f64; 2]) -> bool {
    let near = |a: f64, b: f64, unit: f64| {
        a == b || (a - b).abs() <= DIFFERENT_UNITS * unit + COMPUTED_TO * a.abs().min(b.abs())
    };
    match (listed.ends(), computed.ends()) {
        (Some(a), Some(b)) => near(a.0, b.0, units[0]) && near(a.1, b.1, units[1]),
        (a, b) => a == b,
    }
}

/// Each listed interval comes with the size of its ends' last digits. An end with an infinite unit is not compared.
pub(crate) fn differences(
    listed: impl Iterator<Item = (Interval, [f64; 2])>,
    computed: impl Fn(usize) -> Result<Interval>,
    origin: impl Fn(usize) -> Origin,
    most_listed: usize,
) -> Result<Differences> {
    let (mut differences, mut more_differences) = (Vec::new(), 0);
    for (row, (listed, units)) in listed.enumerate() {
        let computed = computed(row)?;
        if agree(listed, computed, units) {
            continue;
        }
        if differences.len() < most_listed {
            let (listed, computed) = (finite_ends(listed), finite_ends(computed));
            differences.push(Difference { origin: origin(row), listed, computed });
        } else {
            more_differences += 1;
        }
    }
    Ok(Differences { differences: Some(differences), more_differences })
}
