//! Judges each toy of a tally by its own interval, for a method of which nothing may be assumed.

use super::evaluator::{Evaluator, ask};
use super::judge::Drawn;
use super::length_tally::LengthTally;
use super::patch::Patch;
use super::space::{Axis, Site, Space};
use super::verdict::Verdicts;
use crate::error::Result;
use crate::result::Length;

/// Toys held at once, unless the method asks for batches of its own size.
const AT_ONCE: usize = 1 << 14;

/// The position of every toy of one point, in a fixed order. They are the toys that every other method gets.
pub(super) struct Positions<'a> {
    point: &'a Drawn<'a>,
    axes: [Axis; 3],
    /// Toys that are not yet placed, the next ones last.
    unplaced: Vec<(Patch, u64)>,
}

impl<'a> Positions<'a> {
    pub fn new(space: &Space, point: &'a Drawn) -> Self {
        let cells =
            point.tally.iter().rev().map(|&(cell, toys)| (Patch::cell(cell, space.continuous()), toys));
        Self { point, axes: space.axes(point.mu), unplaced: cells.collect() }
    }
}

impl Iterator for Positions<'_> {
    type Item = Site;

    fn next(&mut self) -> Option<Site> {
        loop {
            let (patch, toys) = self.unplaced.pop()?;
            if patch.is_point() {
                return Some(patch.centre());
            }
            self.unplaced.extend(patch.split(toys, &self.axes, &self.point.streams).into_iter().rev());
        }
    }
}

pub(super) fn judge(evaluator: &Evaluator, point: &Drawn) -> Result<(Verdicts, Length)> {
    let Evaluator { method, level, space, controls, .. } = *evaluator;
    let (mut verdicts, mut lengths) = (Verdicts::default(), LengthTally::default());
    let mut observations = Positions::new(space, point).map(|site| space.observation(site));
    loop {
        let batch: Vec<_> =
            observations.by_ref().take(method.batch_size().unwrap_or(AT_ONCE).max(1)).collect();
        if batch.is_empty() {
            return Ok((verdicts, lengths.summary()));
        }
        for answer in ask(method, &batch, level, controls)? {
            verdicts.count(&answer, point.mu);
            answer.found().into_iter().for_each(|interval| lengths.record(interval.length()));
        }
    }
}
