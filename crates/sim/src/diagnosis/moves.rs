//! How far a repair moves each end, in two bytes a row, since a table may have millions.

use std::collections::BTreeMap;

/// A row, and 0 for its lower end or 1 for its upper.
pub(super) type Place = (usize, usize);

pub(crate) struct Moves {
    common: f64,
    /// By row, whether each end takes the common amount.
    takes_common: Vec<[bool; 2]>,
    /// The few ends that need less.
    lesser: BTreeMap<Place, f64>,
}

impl Moves {
    pub(super) fn new(common: f64, takes_common: impl Iterator<Item = [bool; 2]>) -> Self {
        Self { common, takes_common: takes_common.collect(), lesser: BTreeMap::new() }
    }

    pub(super) fn lessen(&mut self, place: Place, amount: f64) {
        self.lesser.insert(place, amount);
    }

    /// How far the row's lower and upper end move outward.
    pub fn widening(&self, row: usize) -> [f64; 2] {
        let amount = |end: usize| self.lesser.get(&(row, end)).copied().unwrap_or(self.common);
        [0, 1].map(|end| if self.takes_common[row][end] { amount(end) } else { 0.0 })
    }

    pub(super) fn moving_ends(&self) -> impl Iterator<Item = Place> {
        let all = (0..self.takes_common.len()).flat_map(|row| [(row, 0), (row, 1)]);
        all.filter(|&(row, end)| self.widening(row)[end] > 0.0)
    }
}
