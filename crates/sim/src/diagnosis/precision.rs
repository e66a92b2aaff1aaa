//! How finely a list of intervals is printed.

use crate::table::Number;

/// Both ends as printed; `None` for an empty interval.
pub(crate) type Printed = Option<[Number; 2]>;

/// The power of ten of the first digit.
fn magnitude(end: Number) -> i32 {
    libm::log10(end.value.abs()).floor() as i32
}

/// Leaves out the ends that were implied or infinite.
fn written_ends(rows: impl Iterator<Item = Printed>) -> impl Iterator<Item = Number> {
    rows.flatten().flatten().filter(|end| end.places != i32::MAX)
}

/// The most decimal places that any end is printed with.
pub(crate) fn finest_places(rows: impl Iterator<Item = Printed>) -> i32 {
    written_ends(rows).map(|end| end.places).max().unwrap_or(0)
}

/// How the typical end of a list is printed.
pub(crate) struct Precision {
    decimals: i32,
    digits: i32,
    finest: i32,
}

impl Precision {
    pub fn of(rows: impl Iterator<Item = Printed> + Clone) -> Self {
        let median = |measure: fn(Number) -> i32| {
            let mut values: Vec<i32> =
                written_ends(rows.clone()).filter(|end| end.value != 0.0).map(measure).collect();
            values.sort_unstable();
            values.get(values.len() / 2).copied().unwrap_or(0)
        };
        let (decimals, digits) = (median(|end| end.places), median(|end| end.places + magnitude(end)));
        Self { decimals, digits, finest: finest_places(rows) }
    }

    /// One unit of the last digit of each end, counting the trailing zeros that spreadsheets drop.
    ///
    /// A cell has lost zeros if it has both fewer decimals and fewer digits than the typical cell.
    /// Taken as printed, a `5` among two-decimal numbers would excuse an error of a whole unit.
    pub fn units(&self, printed: Printed) -> [f64; 2] {
        let unit = |end: Number| {
            let places = match end.value {
                0.0 | f64::INFINITY => self.finest,
                _ => end.places.max(self.decimals.min(self.digits - magnitude(end))),
            };
            libm::pow(10.0, -f64::from(places))
        };
        printed.map_or([0.0; 2], |ends| ends.map(unit))
    }
}
