//! Learns from the last few steps the curvature that the quadratic model leaves out (L-BFGS).

use pulp::Simd;

use super::lanes::{Aligned, add_multiple, dot, vectorised};
use super::layout::Layout;
use super::objective::Objective;
use super::position::Position;
use super::step::Step;
use super::term::Piece;

const DEPTH: usize = 6;

/// A past step, and the change of the gradient over it.
#[derive(Debug)]
struct Pair {
    moves: Aligned,
    gradient_change: Aligned,
    inverse_product: f64,
}

#[derive(Debug)]
pub(super) struct Memory {
    /// The newest first.
    pairs: Vec<Pair>,
    known: usize,
    last_gradient: Aligned,
    moves: Aligned,
    changes: Vec<f64>,
}

impl Memory {
    pub fn new(layout: &Layout) -> Self {
        let slots = || Aligned::zeros(layout.width);
        Self {
            pairs: (0..DEPTH)
                .map(|_| Pair { moves: slots(), gradient_change: slots(), inverse_product: 0.0 })
                .collect(),
            known: 0,
            last_gradient: slots(),
            moves: slots(),
            changes: vec![0.0; layout.bins],
        }
    }

    pub fn forget(&mut self) {
        self.known = 0;
    }

    /// Notes the gradient at the start of a step.
    pub fn leave(&mut self, gradient: &[f64]) {
        self.last_gradient.copy_from_slice(gradient);
    }

    /// Notes the step from `origin` that has ended at `point` with this `gradient`.
    pub fn arrive<S: Simd>(&mut self, simd: S, origin: &[f64], point: &[f64], gradient: &[f64]) {
        self.pairs.rotate_right(1);
        let pair = &mut self.pairs[0];
        let product = vectorised!(simd, {
            pair.moves.copy_from_slice(point);
            add_multiple(simd, &mut pair.moves, -1.0, origin);
            pair.gradient_change.copy_from_slice(gradient);
            add_multiple(simd, &mut pair.gradient_change, -1.0, &self.last_gradient);
            dot(simd, &pair.moves, &pair.gradient_change)
        });
        pair.inverse_product = 1.0 / product;
        self.known = if product > 0.0 { DEPTH.min(self.known + 1) } else { 0 };
    }

    /// Replaces a smooth step by the corrected one if that is smooth too, and returns the gain that it promises.
    pub fn correct<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        objective: &Objective,
        at: &Position,
        step: &mut Step,
    ) -> Option<f64> {
        let pairs = &self.pairs[..self.known];
        if pairs.is_empty() {
            return None;
        }
        let moves = &mut *self.moves;
        let mut shares = [0.0; DEPTH];
        vectorised!(simd, {
            moves.fill(0.0);
            add_multiple(simd, moves, -1.0, &objective.gradient);
            for (pair, share) in pairs.iter().zip(&mut shares) {
                *share = pair.inverse_product * dot(simd, &pair.moves, moves);
                add_multiple(simd, moves, -*share, &pair.gradient_change);
            }
        });
        step.system.solve(simd, layout, &objective.yields, moves);
        let gain = vectorised!(simd, {
            for (pair, share) in pairs.iter().zip(&shares).rev() {
                let excess = share - pair.inverse_product * dot(simd, &pair.gradient_change, moves);
                add_multiple(simd, moves, excess, &pair.moves);
            }
            -dot(simd, moves, &objective.gradient) / 2.0
        });
        objective.yields.changes(simd, layout, moves, &mut self.changes);
        let mut bins = objective.bins.iter().zip(&self.changes);
        let keeps_pieces = bins
            .all(|(term, change)| !term.is_empty() || Piece::at(term.mean + change) == Piece::at(term.mean));
        if !(gain > 0.0 && keeps_pieces && at.allows(simd, moves)) {
            return None;
        }
        std::mem::swap(&mut self.moves, &mut step.moves);
        std::mem::swap(&mut self.changes, &mut step.changes);
        Some(gain)
    }
}
