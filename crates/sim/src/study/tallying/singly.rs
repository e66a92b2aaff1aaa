//! Judges each toy of a tally by its own interval, for a method of which nothing may be assumed.

use super::counter::Drawn;
use super::evaluator::{Evaluator, ask};
use super::lattice::{OutcomeLattice, Site};
use super::subcell::Subcell;
use crate::error::Result;
use crate::law::Law;
use crate::result::Point;
use crate::toys::length_tally::LengthTally;
use crate::toys::verdicts::Verdicts;

/// Toys held at once, unless the method asks for batches of its own size.
const AT_ONCE: usize = 1 << 14;

/// The position of every toy of one point, in a fixed order. They are the toys that every other method gets.
pub(super) struct Positions<'a> {
    point: &'a Drawn<'a>,
    axes: [Law; 3],
    /// Toys that are not yet placed, the next ones last.
    unplaced: Vec<(Subcell, u64)>,
}

impl<'a> Positions<'a> {
    pub fn new(lattice: &OutcomeLattice, point: &'a Drawn) -> Self {
        let cells =
            point.tally.iter().rev().map(|&(cell, toys)| (Subcell::cell(cell, lattice.continuous()), toys));
        Self { point, axes: lattice.axes(point.mu), unplaced: cells.collect() }
    }
}

impl Iterator for Positions<'_> {
    type Item = Site;

    fn next(&mut self) -> Option<Site> {
        loop {
            let (subcell, toys) = self.unplaced.pop()?;
            if subcell.is_point() {
                return Some(subcell.centre());
            }
            self.unplaced.extend(subcell.split(toys, &self.axes, &self.point.streams).into_iter().rev());
        }
    }
}

pub(super) fn judge(evaluator: &Evaluator, point: &Drawn) -> Result<Point> {
    let Evaluator { method, level, lattice, controls, .. } = *evaluator;
    let (mut verdicts, mut lengths) = (Verdicts::default(), LengthTally::default());
    let mut observations = Positions::new(lattice, point).map(|site| lattice.data(site));
    loop {
        let batch: Vec<_> =
            observations.by_ref().take(method.batch_size().unwrap_or(AT_ONCE).max(1)).collect();
        if batch.is_empty() {
            return Ok(verdicts.into_point(point.mu, lengths.summary()));
        }
        for answer in ask(method, &batch, level, lattice.experiment.parameter(), controls)? {
            verdicts.count(&answer, point.mu);
            answer.found().into_iter().for_each(|interval| lengths.record(interval.length()));
        }
    }
}
