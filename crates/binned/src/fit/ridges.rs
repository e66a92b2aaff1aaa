//! Looks along ridges for other minima.
//!
//! Where two free factors can stand in for each other, the likelihood has a long, flat ridge with a minimum at
//! each end, in which one of them is 0. A fit that ends with a free factor on its bound may be at the worse end.

use pulp::Simd;

use super::layout::Layout;
use super::objective::Objective;
use super::position::Position;
use super::step::Step;

/// The quadratic model cannot see a ridge fall again. It is flat if the model rises less than this along it.
const FLAT_RISE: f64 = 2.0;

/// If a flat ridge leads from the bound that holds `slot` to some other bound, writes its direction and returns
/// the rise of -ln L along it and the multiple of the direction that reaches its end.
pub(super) fn follow<S: Simd>(
    simd: S,
    layout: &Layout,
    objective: &Objective,
    at: &Position,
    step: &mut Step,
    slot: usize,
    direction: &mut [f64],
) -> Option<(f64, f64)> {
    let system = &mut step.system;
    system.variances.iter_mut().zip(&step.weights).for_each(|(variance, weight)| *variance = 1.0 / weight);
    system.inverse_diagonal[slot] = 1.0 / objective.diagonal[slot];
    let has_inverse = system.factorise(simd, layout, &objective.yields);
    direction.fill(0.0);
    if has_inverse {
        direction[slot] = if at.point[slot] == at.lower[slot] { 1.0 } else { -1.0 };
        system.solve(simd, layout, &objective.yields, direction);
    }
    system.inverse_diagonal[slot] = 0.0;

    let room = |(index, &speed): (usize, &f64)| {
        (if speed < 0.0 { at.lower[index] } else { at.upper[index] } - at.point[index]) / speed
    };
    let length = direction
        .iter()
        .enumerate()
        .filter(|(_, speed)| **speed != 0.0)
        .map(room)
        .fold(f64::INFINITY, f64::min);
    let distance = length * direction[slot];
    let rise = objective.gradient[slot] * distance + length * distance.abs() / 2.0;
    (length > 0.0 && rise < FLAT_RISE).then_some((rise, length))
}
