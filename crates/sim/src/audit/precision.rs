//! How finely a table is printed.

use super::listed::Listing;
use crate::table::Number;

/// The power of ten of the first digit.
fn magnitude(end: Number) -> i32 {
    libm::log10(end.value.abs()).floor() as i32
}

impl Listing {
    fn printed_ends(&self) -> impl Iterator<Item = Number> {
        self.entries.iter().flat_map(|entry| entry.printed).flatten().filter(|end| end.places != i32::MAX)
    }

    /// The most decimal places that any end is printed with.
    pub fn finest_places(&self) -> i32 {
        self.printed_ends().map(|end| end.places).max().unwrap_or(0)
    }

    /// One unit of the last digit of each end, counting the trailing zeros that spreadsheets drop.
    ///
    /// A cell has lost zeros if it has both fewer decimals and fewer digits than the table's typical cell.
    /// Taken as printed, a `5` among two-decimal numbers would excuse an error of a whole unit.
    pub fn units(&self) -> Vec<[f64; 2]> {
        let median = |measure: fn(Number) -> i32| {
            let mut values: Vec<i32> =
                self.printed_ends().filter(|end| end.value != 0.0).map(measure).collect();
            values.sort_unstable();
            values.get(values.len() / 2).copied().unwrap_or(0)
        };
        let (decimals, digits) = (median(|end| end.places), median(|end| end.places + magnitude(end)));
        let finest = self.finest_places();
        let unit = |end: Number| {
            let places = match end.value {
                0.0 | f64::INFINITY => finest,
                _ => end.places.max(decimals.min(digits - magnitude(end))),
            };
            libm::pow(10.0, -f64::from(places))
        };
        self.entries.iter().map(|entry| entry.printed.map_or([0.0; 2], |ends| ends.map(unit))).collect()
    }
}
