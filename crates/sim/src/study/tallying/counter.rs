//! From tallies to points: every toy is judged by whether its interval holds mu.
//!
//! The toys of a cell share its verdict when the intervals at the cell's corners and centre agree on it.
//! Otherwise the cell is halved, down to single toys. This runs in rounds, so that intervals can be asked for
//! in large batches. It is sound only for monotone ends, so an outside method is judged toy by toy unless it
//! is declared to have them.

use methods::numerics::binomial;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bounds::{EndpointBounds, Verdicts};
use super::evaluator::{Evaluator, MAX_REMEMBERED};
use super::lattice::{Outcome, OutcomeLattice};
use super::sampler::{Streams, Tally};
use super::subcell::Subcell;
use super::{singly, spot_check};
use crate::error::Result;
use crate::plan::Sharing;
use crate::result::Point;
use crate::toys::lengths;

/// Each side of the Clopper-Pearson band, which makes it a 95 % band.
const BAND_TAIL: f64 = 0.025;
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
    every_toy: bool,
    /// Each cell seen so far, with its place in each method's cell_bounds.
    places: FxHashMap<Outcome, usize>,
    methods: Vec<(Evaluator<'a>, Vec<EndpointBounds>)>,
}

/// Toys of one point whose verdict is still open.
type Open = (usize, Subcell, u64);

impl<'a> CoverageCounter<'a> {
    pub fn new(lattice: &'a OutcomeLattice, every_toy: bool, evaluators: Vec<Evaluator<'a>>) -> Self {
        let methods = evaluators.into_iter().map(|evaluator| (evaluator, Vec::new())).collect();
        Self { lattice, every_toy, places: FxHashMap::default(), methods }
    }

    /// Sketches the cells that are new, and gives the place of every cell of every point.
    fn place(&mut self, points: &[Drawn]) -> Result<Vec<Vec<usize>>> {
        if self.places.len() > MAX_REMEMBERED {
            self.places.clear();
            self.methods.iter_mut().for_each(|(_, cell_bounds)| cell_bounds.clear());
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
        for (evaluator, cell_bounds) in
            self.methods.iter_mut().filter(|method| method.0.sharing != Sharing::Never)
        {
            evaluator.learn(new.iter().flat_map(|cell| cell.probes()))?;
            cell_bounds.extend(new.iter().map(|&cell| EndpointBounds::of(cell, evaluator)));
        }
        Ok(places)
    }

    /// The points by method.
    pub fn judge(&mut self, points: &[Drawn]) -> Result<Vec<Vec<Point>>> {
        let places = self.place(points)?;
        let (lattice, every_toy) = (self.lattice, self.every_toy);
        let continuous = lattice.continuous();
        let per_method = self.methods.iter_mut().map(|(evaluator, cell_bounds)| {
            match evaluator.sharing {
                Sharing::Sound => {}
                Sharing::Declared => spot_check::check(evaluator, points)?,
                Sharing::Never => {
                    let judged = |drawn: &Drawn| {
                        singly::judge(evaluator, drawn)
                            .map(|(verdicts, length)| point(drawn.mu, verdicts, length))
                    };
                    return points.iter().map(judged).collect();
                }
            }
            let by_cell = points.par_iter().zip(&places).enumerate().map(|(index, (point, places))| {
                let (mut verdicts, mut open, mut lengths) =
                    (Verdicts::default(), Vec::new(), Vec::with_capacity(places.len()));
                for (&(outcome, toys), &place) in point.tally.iter().zip(places) {
                    let bounds = &cell_bounds[place];
                    if (every_toy && !lattice.is_discrete()) || !bounds.settle(point.mu, toys, &mut verdicts)
                    {
                        open.push((index, Subcell::cell(outcome, continuous), toys));
                    }
                    lengths.extend(bounds.length.map(|length| (length, toys)));
                }
                (verdicts, (open, lengths::summary(lengths, lattice.is_discrete())))
            });
            let (mut verdicts, (open, lengths)): (Vec<_>, (Vec<_>, Vec<_>)) = by_cell.collect();
            refine(evaluator, every_toy, points, open.concat(), &mut verdicts)?;
            Ok(points
                .par_iter()
                .zip(verdicts)
                .zip(lengths)
                .map(|((drawn, verdicts), length)| point(drawn.mu, verdicts, length))
                .collect())
        });
        per_method.collect()
    }
}

fn refine(
    evaluator: &mut Evaluator,
    every_toy: bool,
    points: &[Drawn],
    mut open: Vec<Open>,
    verdicts: &mut [Verdicts],
) -> Result<()> {
    let lattice = evaluator.lattice;
    while !open.is_empty() {
        if evaluator.known.len() > MAX_REMEMBERED {
            evaluator.known.clear();
        }
        let round = open.split_off(open.len().saturating_sub(ROUND));
        let parts = round.par_iter().flat_map_iter(|&(index, subcell, toys)| {
            let parts = subcell.split(toys, &lattice.axes(points[index].mu), &points[index].streams);
            parts.into_iter().map(move |(part, toys)| (index, part, toys))
        });
        let (judged, deferred): (Vec<Open>, Vec<Open>) =
            parts.partition(|(_, part, _)| part.is_point() || !every_toy);
        open.extend(deferred);
        evaluator.learn(judged.iter().flat_map(|(_, part, _)| part.probes()))?;
        open.extend(judged.into_iter().filter(|&(index, part, toys)| {
            !EndpointBounds::of(part, evaluator).settle(points[index].mu, toys, &mut verdicts[index])
        }));
    }
    Ok(())
}

fn point(mu: f64, verdicts: Verdicts, length: crate::result::Length) -> Point {
    let Verdicts { covered, above, below, empty, failed, excludes_zero, failure } = verdicts;
    let missed = above + below + empty + failed;
    let toys = covered + missed;
    Point {
        mu,
        toys,
        covered,
        coverage: covered as f64 / toys as f64,
        coverage_low: 1.0 - binomial::upper_limit(missed, toys, BAND_TAIL),
        coverage_high: 1.0 - binomial::lower_limit(missed, toys, BAND_TAIL),
        exact_coverage: None,
        exact_miss: None,
        missed_above: above,
        missed_below: below,
        empty,
        excludes_zero,
        failed,
        failure: failure.map(|message| message.to_string()),
        length,
    }
}
