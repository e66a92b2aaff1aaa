//! One step: the minimum of the quadratic model within the bounds.
//!
//! It is found by a primal-dual active-set method. Guess which parameters end on a bound and which piece of its
//! term each empty bin ends on, solve, and correct the guess until it agrees with the solution.

use pulp::Simd;

use super::lanes::{Aligned, Wide, blocks, vectorised};
use super::layout::Layout;
use super::objective::{Objective, scale_weight};
use super::position::Position;
use super::system::System;
use super::term::Piece;

/// After so many guesses they are taken to go round in a circle.
const MOST_GUESSES: usize = 12;
/// A straight piece gets this share of a usual weight, so that its variance is finite.
const STRAIGHT_WEIGHT: f64 = 1e-9;
/// A parameter stays on its bound if leaving it alone could gain no more than this. That ends ties.
const NEGLIGIBLE_GAIN: f64 = 1e-16;

#[derive(Debug)]
pub(super) struct Step {
    /// The move of each slot, and the change of each yield to first order.
    pub moves: Aligned,
    pub changes: Vec<f64>,
    /// How much the model's slope in each bin changes over the step.
    pub slope_changes: Vec<f64>,
    /// Whether the step stays on the bounds and the pieces that it starts on, and leaves none.
    pub is_smooth: bool,
    pub system: System,
    /// The slots that end on a bound although they are not fixed, each with its move.
    held: Vec<(usize, f64)>,
    pieces: Vec<Piece>,
    /// The curvature that each bin was given.
    pub weights: Vec<f64>,
    diagonal: Aligned,
    work: Aligned,
}

impl Step {
    pub fn new(layout: &Layout) -> Self {
        Self {
            moves: Aligned::zeros(layout.width),
            changes: vec![0.0; layout.bins],
            slope_changes: vec![0.0; layout.bins],
            is_smooth: true,
            system: System::new(layout),
            held: Vec::with_capacity(layout.width),
            pieces: vec![Piece::Rising; layout.bins],
            weights: vec![0.0; layout.bins],
            diagonal: Aligned::zeros(layout.width),
            work: Aligned::zeros(layout.width),
        }
    }

    /// Finds the step and returns the fall in -ln L that the model promises, or `None` if no guess holds.
    /// `damping` adds that share of each slot's information to D, which shortens the step and eases the search.
    pub fn find<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        objective: &Objective,
        at: &Position,
        damping: f64,
    ) -> Option<f64> {
        self.first_guess(simd, objective, at, damping);
        for guess in 0..MOST_GUESSES {
            self.solve(simd, layout, objective)?;
            if !self.hold_those_outside(simd, at) && !self.revise(simd, layout, objective, at) {
                self.is_smooth = guess == 0;
                return Some(self.gain(simd, objective)).filter(|gain| gain.is_finite());
            }
        }
        None
    }

    fn first_guess<S: Simd>(&mut self, simd: S, objective: &Objective, at: &Position, damping: f64) {
        vectorised!(simd, {
            let width = at.point.len();
            let (point, lower, upper) = (&at.point[..width], &at.lower[..width], &at.upper[..width]);
            let (diagonal, inverse) =
                (&mut self.diagonal[..width], &mut self.system.inverse_diagonal[..width]);
            let (undamped, information) = (&objective.diagonal[..width], &objective.information[..width]);
            let mut on_a_bound = false;
            for slot in 0..width {
                diagonal[slot] = undamped[slot] + damping * (undamped[slot] + information[slot]);
                let is_free = lower[slot] < upper[slot];
                inverse[slot] = if is_free { 1.0 } else { 0.0 } / diagonal[slot];
                on_a_bound |= is_free & ((point[slot] <= lower[slot]) | (point[slot] >= upper[slot]));
            }
            self.held.clear();
            if on_a_bound {
                for (slot, &slope) in objective.gradient[..width].iter().enumerate() {
                    let is_pressed = (point[slot] <= lower[slot]) & (slope >= 0.0)
                        | (point[slot] >= upper[slot]) & (slope <= 0.0);
                    if is_pressed & (lower[slot] < upper[slot]) {
                        inverse[slot] = 0.0;
                        self.held.push((slot, 0.0));
                    }
                }
            }
            for (piece, term) in self.pieces.iter_mut().zip(&objective.bins) {
                *piece = Piece::at(term.mean);
            }
        });
    }

    /// Minimises the model as if the guess were right.
    fn solve<S: Simd>(&mut self, simd: S, layout: &Layout, objective: &Objective) -> Option<()> {
        let yields = &objective.yields;
        let mut is_shifted = false;
        for (bin, term) in objective.bins.iter().enumerate() {
            let (mut slope, mut weight) = (term.slope, term.weight);
            if term.is_empty() {
                (slope, weight) = self.pieces[bin].derivatives(term.mean);
                weight = weight.max(STRAIGHT_WEIGHT * scale_weight(term));
                is_shifted |= slope != term.slope;
            }
            (self.slope_changes[bin], self.weights[bin]) = (slope - term.slope, weight);
            self.system.variances[bin] = 1.0 / weight;
        }
        self.system.factorise(simd, layout, yields).then_some(())?;

        self.moves.copy_from_slice(&objective.gradient);
        if is_shifted || self.held.iter().any(|&(_, distance)| distance != 0.0) {
            self.work.fill(0.0);
            self.held.iter().for_each(|&(slot, distance)| self.work[slot] = distance);
            yields.changes(simd, layout, &self.work, &mut self.changes);
            for (bin, change) in self.changes.iter_mut().enumerate() {
                *change = self.slope_changes[bin] + self.weights[bin] * *change;
            }
            yields.add_gradient(simd, layout, &self.changes, &mut self.moves);
        }
        self.moves.iter_mut().for_each(|value| *value = -*value);
        self.system.solve(simd, layout, yields, &mut self.moves);
        self.held.iter().for_each(|&(slot, distance)| self.moves[slot] = distance);
        yields.changes(simd, layout, &self.moves, &mut self.changes);
        for ((slope_change, weight), change) in
            self.slope_changes.iter_mut().zip(&self.weights).zip(&self.changes)
        {
            *slope_change += weight * change;
        }
        Some(())
    }

    /// Holds each free slot that the step takes past a bound, and says whether there was one.
    fn hold_those_outside<S: Simd>(&mut self, simd: S, at: &Position) -> bool {
        if at.allows(simd, &self.moves) {
            return false;
        }
        let held_before = self.held.len();
        for (slot, (&distance, inverse)) in
            self.moves.iter().zip(self.system.inverse_diagonal.iter_mut()).enumerate()
        {
            let (least, most) = (at.lower[slot] - at.point[slot], at.upper[slot] - at.point[slot]);
            if distance < least || distance > most {
                *inverse = 0.0;
                self.held.push((slot, distance.clamp(least, most)));
            }
        }
        self.held.len() > held_before
    }

    /// Frees the slots that pull away from their bound and moves empty bins on. Says whether anything changed.
    fn revise<S: Simd>(&mut self, simd: S, layout: &Layout, objective: &Objective, at: &Position) -> bool {
        let mut is_changed = false;
        for ((piece, term), change) in self.pieces.iter_mut().zip(&objective.bins).zip(&self.changes) {
            if term.is_empty() {
                let next = piece.towards(term.mean + change);
                is_changed |= next != *piece;
                *piece = next;
            }
        }
        if is_changed || self.held.is_empty() {
            return is_changed;
        }
        self.work.copy_from_slice(&objective.gradient);
        objective.yields.add_gradient(simd, layout, &self.slope_changes, &mut self.work);
        self.held.retain(|&(slot, distance)| {
            let slope = self.work[slot] + self.diagonal[slot] * distance;
            let is_on_lower = distance == at.lower[slot] - at.point[slot];
            let pulls_away = if is_on_lower { slope < 0.0 } else { slope > 0.0 };
            let is_freed = pulls_away
                && slope * slope > NEGLIGIBLE_GAIN * (self.diagonal[slot] + objective.information[slot]);
            if is_freed {
                self.system.inverse_diagonal[slot] = 1.0 / self.diagonal[slot];
                is_changed = true;
            }
            !is_freed
        });
        is_changed
    }

    /// A second-order correction, for valleys that curve. The point is `length` along the step and has just been
    /// evaluated. This moves it the least that brings the yields back to where the step meant them to be.
    pub fn return_to_valley<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        objective: &Objective,
        at: &mut Position,
        length: f64,
    ) -> bool {
        let yields = &objective.yields;
        for (bin, term) in objective.bins.iter().enumerate() {
            let shortfall = term.mean + length * self.changes[bin] - yields.totals[bin];
            self.slope_changes[bin] = self.weights[bin] * shortfall;
            self.system.variances[bin] = 1.0 / self.weights[bin];
        }
        if !self.system.factorise(simd, layout, yields) {
            return false;
        }
        self.work.fill(0.0);
        yields.add_gradient(simd, layout, &self.slope_changes, &mut self.work);
        self.system.solve(simd, layout, yields, &mut self.work);
        self.diagonal.copy_from_slice(&at.point);
        at.go(simd, &self.diagonal, 1.0, &self.work);
        true
    }

    fn gain<S: Simd>(&self, simd: S, objective: &Objective) -> f64 {
        vectorised!(simd, {
            let mut rise = Wide::splat(simd, 0.0);
            for ((distance, slope), diagonal) in
                blocks(&self.moves).iter().zip(blocks(&objective.gradient)).zip(blocks(&self.diagonal))
            {
                rise = rise + (Wide(simd, *distance) * *diagonal * 0.5 + *slope) * *distance;
            }
            let mut rise = rise.sum();
            for (term, &change) in objective.bins.iter().zip(&self.changes) {
                rise += match term.is_empty() {
                    true => term.value(term.mean + change) - term.value(term.mean) - term.slope * change,
                    false => term.weight * change * change / 2.0,
                };
            }
            -rise
        })
    }
}
