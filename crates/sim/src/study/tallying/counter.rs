//! From tallies to points: every toy is judged by whether its interval holds mu.
//!
//! The toys of a cell share its verdict when the intervals at the cell's corners and centre agree on it.
//! Otherwise the cell is halved, down to single toys. This runs in rounds, so that intervals can be asked for
//! in large batches. It is sound only for monotone ends, so an outside method is judged toy by toy unless it
//! is declared to have them.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bounds::EndpointBounds;
use super::evaluator::{Evaluator, MAX_REMEMBERED};
use super::lattice::{Outcome, OutcomeLattice};
use super::sampler::Tally;
use super::subcell::Subcell;
use super::{singly, spot_check};
use crate::error::Result;
use crate::plan::Sharing;
use crate::result::{Length, Point};
use crate::toys::lengths;
use crate::toys::streams::Streams;
use crate::toys::verdicts::Verdicts;

/// The most subcells refined in one round.
const ROUND: usize = 1 << 17;

/// One true mu with all its toys drawn.
pub(super) struct Drawn<'a> {
    pub mu: f64,
    pub tally: &'a Tally,
    pub streams: Streams,
}

pub(super) struct CoverageCounter<'a> {
    lattice: &'a OutcomeLattice,
    /// Each cell seen so far, with its place in every method's `cell_bounds`.
    places: FxHashMap<Outcome, usize>,
    methods: Vec<MethodCounter<'a>>,
}

struct MethodCounter<'a> {
    evaluator: Evaluator<'a>,
    /// No cell's toys share a verdict.
    every_toy: bool,
    cell_bounds: Vec<EndpointBounds>,
}

/// Toys whose verdict is still open.
#[derive(Clone, Copy)]
struct Open {
    point: usize,
    subcell: Subcell,
    toys: u64,
}

/// One point, once its whole cells have been judged.
struct FirstPass {
    verdicts: Verdicts,
    open: Vec<Open>,
    length: Length,
}

impl<'a> CoverageCounter<'a> {
    pub fn new(lattice: &'a OutcomeLattice, every_toy: bool, evaluators: Vec<Evaluator<'a>>) -> Self {
        let every_toy = every_toy && !lattice.is_discrete();
        let counter = |evaluator| MethodCounter { evaluator, every_toy, cell_bounds: Vec::new() };
        Self { lattice, places: FxHashMap::default(), methods: evaluators.into_iter().map(counter).collect() }
    }

    /// Finds the bounds of the cells that are new, and gives the place of every cell of every point.
    fn place(&mut self, points: &[Drawn]) -> Result<Vec<Vec<usize>>> {
        if self.places.len() > MAX_REMEMBERED {
            self.places.clear();
            self.methods.iter_mut().for_each(|method| method.cell_bounds.clear());
        }
        let (continuous, mut new) = (self.lattice.continuous(), Vec::new());
        let mut place = |&(outcome, _): &(Outcome, u64)| {
            let next = self.places.len();
            *self.places.entry(outcome).or_insert_with(|| {
                new.push(Subcell::cell(outcome, continuous));
                next
            })
        };
        let places = points.iter().map(|point| point.tally.iter().map(&mut place).collect()).collect();
        for MethodCounter { evaluator, cell_bounds, .. } in &mut self.methods {
            if evaluator.sharing != Sharing::Never {
                evaluator.learn(new.iter().flat_map(|cell| cell.probes()))?;
                cell_bounds.extend(new.iter().map(|&cell| EndpointBounds::of(cell, evaluator)));
            }
        }
        Ok(places)
    }

    /// The points by method.
    pub fn judge(&mut self, points: &[Drawn]) -> Result<Vec<Vec<Point>>> {
        let places = self.place(points)?;
        self.methods.iter_mut().map(|method| method.judge(points, &places)).collect()
    }
}

impl MethodCounter<'_> {
    fn judge(&mut self, points: &[Drawn], places: &[Vec<usize>]) -> Result<Vec<Point>> {
        match self.evaluator.sharing {
            Sharing::Never => {
                return points.iter().map(|point| singly::judge(&self.evaluator, point)).collect();
            }
            Sharing::Declared => spot_check::check(&mut self.evaluator, points)?,
            Sharing::Sound => {}
        }
        let judge_cells = |index: usize| self.judge_cells(index, &points[index], &places[index]);
        let mut passes: Vec<FirstPass> = (0..points.len()).into_par_iter().map(judge_cells).collect();
        self.settle_open_toys(points, &mut passes)?;
        let finish = |(pass, drawn): (FirstPass, &Drawn)| pass.verdicts.into_point(drawn.mu, pass.length);
        Ok(passes.into_par_iter().zip(points).map(finish).collect())
    }

    fn judge_cells(&self, index: usize, point: &Drawn, places: &[usize]) -> FirstPass {
        let lattice = self.evaluator.lattice;
        let (mut verdicts, mut open, mut lengths) =
            (Verdicts::default(), Vec::new(), Vec::with_capacity(places.len()));
        for (&(outcome, toys), &place) in point.tally.iter().zip(places) {
            let bounds = &self.cell_bounds[place];
            if self.every_toy || !bounds.settle(point.mu, toys, &mut verdicts) {
                open.push(Open { point: index, subcell: Subcell::cell(outcome, lattice.continuous()), toys });
            }
            lengths.extend(bounds.length.map(|length| (length, toys)));
        }
        FirstPass { verdicts, open, length: lengths::summary(lengths, lattice.is_discrete()) }
    }

    /// Halves the cells whose probes disagree, round after round, until every toy has a verdict.
    fn settle_open_toys(&mut self, points: &[Drawn], passes: &mut [FirstPass]) -> Result<()> {
        let (evaluator, every_toy) = (&mut self.evaluator, self.every_toy);
        let lattice = evaluator.lattice;
        let halves = |&Open { point, subcell, toys }: &Open| {
            let parts = subcell.split(toys, &lattice.axes(points[point].mu), &points[point].streams);
            parts.into_iter().map(move |(subcell, toys)| Open { point, subcell, toys })
        };
        let mut open: Vec<Open> = passes.iter_mut().flat_map(|pass| std::mem::take(&mut pass.open)).collect();
        while !open.is_empty() {
            if evaluator.known.len() > MAX_REMEMBERED {
                evaluator.known.clear();
            }
            let round = open.split_off(open.len().saturating_sub(ROUND));
            let (ready, to_halve_again): (Vec<Open>, Vec<Open>) = round
                .par_iter()
                .flat_map_iter(halves)
                .partition(|part| part.subcell.is_point() || !every_toy);
            open.extend(to_halve_again);
            evaluator.learn(ready.iter().flat_map(|part| part.subcell.probes()))?;
            for part in ready {
                let bounds = EndpointBounds::of(part.subcell, evaluator);
                if !bounds.settle(points[part.point].mu, part.toys, &mut passes[part.point].verdicts) {
                    open.push(part);
                }
            }
        }
        Ok(())
    }
}
