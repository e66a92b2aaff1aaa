//! Looks from one minimum for others.
//!
//! A variation that moves a yield the same way on both sides makes a second well: the data are met about as well
//! at -a as at +a. To find one without fitting, the quadratic model at the minimum is given that bend in one
//! parameter, and profiled over all the others. Only where this shows a deep well is a fit started.

use pulp::Simd;

use super::lanes::{Aligned, add_multiple, dot, vectorised};
use super::layout::Layout;
use super::objective::Objective;
use super::position::Position;
use super::release::Release;
use super::ridges;
use super::step::Step;

/// The most wells that are reported from one minimum.
const MOST_WELLS: usize = 4;
/// The curvature of [`bend`] at 0, where it is largest.
const SHARPEST_BEND: f64 = 30.0;
/// A bend that cancels this share of the constraint is looked into. It is below 1 because it is only estimated.
const HUMP_SHARE: f64 = 0.8;
/// Wells are sought at so many points on each side of 0, this far apart.
const GRID_POINTS: i32 = 15;
const GRID_SPACING: f64 = 0.2;

/// The even part of a shape variation and its slope. It stands in for that of a normalisation too.
fn bend(a: f64) -> (f64, f64) {
    let inner = a.clamp(-1.0, 1.0);
    let square = inner * inner;
    let value = square * (15.0 + square * (3.0 * square - 10.0)) + 8.0 * (a - inner).abs();
    (value, inner * (30.0 + square * (18.0 * square - 40.0)))
}

#[derive(Debug)]
pub(super) struct Wells {
    /// A start in each well, after the height of -ln L above the minimum that is foreseen there. The lowest first.
    starts: Vec<(f64, Aligned)>,
    found: usize,
    /// How -ln L changes with the bend of each slot.
    bend_slopes: Aligned,
    /// How the parameters answer a bend of the yields, and a pull on the slot itself.
    bend_response: Aligned,
    own_response: Aligned,
    bend_pull: Aligned,
    by_bin: Vec<f64>,
    release: Release,
}

/// The profile of -ln L along one slot, as a function of its move and of the bend that the move brings.
struct Profile {
    from: f64,
    move_curvature: f64,
    bend_slope: f64,
    bend_curvature: f64,
    /// The slot's own entries of the two responses.
    bend_response: f64,
    variance: f64,
}

impl Profile {
    /// The bend beyond the tangent at the minimum, and the pull that it takes to hold the slot at `a`.
    fn bend_and_pull(&self, a: f64) -> (f64, f64) {
        let (distance, (value, slope)) = (a - self.from, bend(self.from));
        let beyond = bend(a).0 - value - slope * distance;
        (beyond, (distance + beyond * self.bend_response) / self.variance)
    }

    fn height(&self, a: f64) -> f64 {
        let (distance, (bend, pull)) = (a - self.from, self.bend_and_pull(a));
        let squares = self.move_curvature * distance * distance
            + self.bend_curvature * bend * bend
            + self.variance * pull * pull;
        self.bend_slope * bend + squares / 2.0
    }

    /// The height and place of the lowest minimum other than the one at `from`.
    fn other_well(&self, lower: f64, upper: f64) -> Option<(f64, f64)> {
        let grid = (-GRID_POINTS..=GRID_POINTS).map(|point| f64::from(point) * GRID_SPACING);
        let mut points = grid.filter(|a| (lower..=upper).contains(a)).map(|a| (self.height(a), a));
        let (mut before, mut here) = (f64::INFINITY, points.next()?);
        let mut lowest: Option<(f64, f64)> = None;
        for next in points.chain([(f64::INFINITY, upper)]) {
            let is_other_well =
                here.0 < before && here.0 <= next.0 && (here.1 - self.from).abs() > GRID_SPACING;
            if is_other_well && lowest.is_none_or(|lowest| here.0 < lowest.0) {
                lowest = Some(here);
            }
            (before, here) = (here.0, next);
        }
        lowest
    }
}

impl Wells {
    pub fn new(layout: &Layout) -> Self {
        let slots = || Aligned::zeros(layout.width);
        Self {
            starts: (0..MOST_WELLS).map(|_| (0.0, slots())).collect(),
            found: 0,
            bend_slopes: Aligned::zeros(layout.interpolating),
            bend_response: slots(),
            own_response: slots(),
            bend_pull: slots(),
            by_bin: vec![0.0; layout.bins],
            release: Release::new(layout),
        }
    }

    /// The start in the lowest well that was found, in the second lowest, and so on.
    pub fn start(&self, rank: usize) -> Option<&[f64]> {
        self.starts[..self.found].get(rank).map(|(_, start)| &**start)
    }

    /// Finds the wells that seem to lie less than `margin` above the minimum where a descent has just ended.
    pub fn find<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        objective: &Objective,
        at: &Position,
        step: &mut Step,
        margin: f64,
    ) {
        self.found = 0;
        if layout.interpolating > 0 {
            self.find_bends(simd, layout, objective, at, step, margin);
        }
        let is_on_bound = |slot: &&usize| [at.lower[**slot], at.upper[**slot]].contains(&at.point[**slot]);
        for &slot in layout.free_factors.iter().filter(is_on_bound).take(MOST_WELLS) {
            if let Some((rise, length)) =
                ridges::follow(simd, layout, objective, at, step, slot, &mut self.own_response)
            {
                self.bend_response.fill(0.0);
                self.keep(simd, at, rise, (0.0, length));
            }
        }
    }

    fn find_bends<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        objective: &Objective,
        at: &Position,
        step: &mut Step,
        margin: f64,
    ) {
        vectorised!(simd, {
            self.bend_slopes.fill(0.0);
            for (term, row) in objective.bins.iter().zip(layout.bends.chunks_exact(layout.interpolating)) {
                add_multiple(simd, &mut self.bend_slopes, term.slope * term.mean.abs(), row);
            }
        });
        for slot in 0..layout.interpolating {
            // Two wells need a hump between them, so the bend must outweigh the constraint.
            let has_hump = -SHARPEST_BEND * self.bend_slopes[slot] > HUMP_SHARE * layout.precision[slot];
            if !has_hump || step.system.inverse_diagonal[slot] == 0.0 {
                continue;
            }
            let profile = self.profile(simd, layout, objective, at, step, slot);
            let Some((mut height, a)) = profile.other_well(at.lower[slot], at.upper[slot]) else { continue };
            let (bend, pull) = profile.bend_and_pull(a);
            if height >= margin && Release::applies(layout, at) {
                let moves = [(-bend, &*self.bend_response), (pull, &*self.own_response)];
                height -= self.release.fall(simd, layout, objective, step, moves, (bend, &self.by_bin));
            }
            if height < margin {
                self.keep(simd, at, height, (bend, pull));
            }
        }
    }

    fn profile<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        objective: &Objective,
        at: &Position,
        step: &mut Step,
        slot: usize,
    ) -> Profile {
        let mut stiffness = 0.0;
        for (bin, (term, weight)) in objective.bins.iter().zip(&step.weights).enumerate() {
            let change = layout.bends[bin * layout.interpolating + slot] * term.mean.abs();
            self.by_bin[bin] = weight * change;
            stiffness += weight * change * change;
        }
        self.bend_pull.fill(0.0);
        objective.yields.add_gradient(simd, layout, &self.by_bin, &mut self.bend_pull);
        self.bend_response.copy_from_slice(&self.bend_pull);
        step.system.solve(simd, layout, &objective.yields, &mut self.bend_response);
        self.own_response.fill(0.0);
        self.own_response[slot] = 1.0;
        step.system.solve(simd, layout, &objective.yields, &mut self.own_response);
        Profile {
            from: at.point[slot],
            move_curvature: layout.precision[slot] - objective.diagonal[slot],
            bend_slope: self.bend_slopes[slot],
            bend_curvature: stiffness - vectorised!(simd, dot(simd, &self.bend_pull, &self.bend_response)),
            bend_response: self.bend_response[slot],
            variance: self.own_response[slot],
        }
    }

    fn keep<S: Simd>(&mut self, simd: S, at: &Position, height: f64, (bend, pull): (f64, f64)) {
        let rank = self.starts[..self.found].partition_point(|known| known.0 <= height);
        if rank == MOST_WELLS {
            return;
        }
        self.starts[rank..].rotate_right(1);
        self.found = MOST_WELLS.min(self.found + 1);
        let (kept_height, start) = &mut self.starts[rank];
        *kept_height = height;
        start.copy_from_slice(&at.point);
        vectorised!(simd, {
            add_multiple(simd, start, -bend, &self.bend_response);
            add_multiple(simd, start, pull, &self.own_response);
        });
        for (value, (lower, upper)) in start.iter_mut().zip(at.lower.iter().zip(&*at.upper)) {
            *value = value.max(*lower).min(*upper);
        }
    }
}
