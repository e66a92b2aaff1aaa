//! What another well gains when mu leaves its bound there.
//!
//! A free fit that ends at mu = 0 holds mu in its quadratic model. A well that lowers the background where the
//! signal is then looks high, although the signal would fill the gap.

use pulp::Simd;

use super::lanes::{Aligned, add_multiple, dot, vectorised};
use super::layout::Layout;
use super::objective::Objective;
use super::position::Position;
use super::step::Step;

#[derive(Debug)]
pub(super) struct Release {
    moves: Aligned,
    pulls: Aligned,
    by_bin: Vec<f64>,
}

impl Release {
    pub fn new(layout: &Layout) -> Self {
        let slots = || Aligned::zeros(layout.width);
        Self { moves: slots(), pulls: slots(), by_bin: vec![0.0; layout.bins] }
    }

    /// Whether mu is free, and on its bound.
    pub fn applies(layout: &Layout, at: &Position) -> bool {
        at.point[layout.poi] == at.lower[layout.poi] && at.upper[layout.poi] > at.lower[layout.poi]
    }

    /// Sets each bin's change of slope under `self.moves`.
    fn respond<S: Simd>(&mut self, simd: S, layout: &Layout, objective: &Objective, weights: &[f64]) {
        objective.yields.changes(simd, layout, &self.moves, &mut self.by_bin);
        self.by_bin.iter_mut().zip(weights).for_each(|(change, weight)| *change *= weight);
    }

    /// Sets the change of the gradient that those slopes make.
    fn gather<S: Simd>(&mut self, simd: S, layout: &Layout, objective: &Objective) {
        self.pulls.fill(0.0);
        objective.yields.add_gradient(simd, layout, &self.by_bin, &mut self.pulls);
    }

    /// The fall of -ln L. The well lies at the sum of the multiples in `moves`, where the bins' slopes have also
    /// changed by `bend` times `bend_slopes`.
    pub fn fall<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        objective: &Objective,
        step: &mut Step,
        moves: [(f64, &[f64]); 2],
        (bend, bend_slopes): (f64, &[f64]),
    ) -> f64 {
        self.moves.fill(0.0);
        for (multiple, direction) in moves {
            vectorised!(simd, add_multiple(simd, &mut self.moves, multiple, direction));
        }
        self.respond(simd, layout, objective, &step.weights);
        self.by_bin.iter_mut().zip(bend_slopes).for_each(|(slope, more)| *slope += bend * more);
        self.gather(simd, layout, objective);
        let slope = objective.gradient[layout.poi] + self.pulls[layout.poi];
        if slope >= 0.0 {
            return 0.0;
        }

        self.moves.fill(0.0);
        self.moves[layout.poi] = 1.0;
        self.respond(simd, layout, objective, &step.weights);
        self.gather(simd, layout, objective);
        self.moves.copy_from_slice(&self.pulls);
        step.system.solve(simd, layout, &objective.yields, &mut self.moves);
        let curvature = self.pulls[layout.poi] - vectorised!(simd, dot(simd, &self.pulls, &self.moves));
        if curvature > 0.0 { slope * slope / (2.0 * curvature) } else { f64::INFINITY }
    }
}
