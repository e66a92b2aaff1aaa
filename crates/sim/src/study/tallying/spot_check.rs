//! Tests the claim that a method's ends are monotone, on which the sharing of verdicts rests.
//!
//! Toys spread evenly over the tally get their own intervals. Each end must lie between those at the corners
//! of the toy's cell, and must not fall along x.

use super::counter::Drawn;
use super::evaluator::{Answer, Evaluator};
use super::lattice::Site;
use super::subcell::Subcell;
use crate::Inputs;
use crate::error::{Result, refuse};
use crate::format::number::outward;

/// At each mu, these many toys find a fault in 1 % of the inputs 99 times in 100.
const TOYS_PER_POINT: u64 = 500;
/// Root finders wobble. A wobble of this share of the interval's length moves no coverage that toys resolve.
const WOBBLE: f64 = 1e-5;

/// One toy's position for every so many toys, with its cell.
fn spots(evaluator: &Evaluator, point: &Drawn) -> Vec<(Subcell, Site)> {
    let (lattice, mut spots) = (evaluator.lattice, Vec::new());
    let stride = point.tally.iter().map(|entry| entry.1).sum::<u64>().div_ceil(TOYS_PER_POINT).max(1);
    let mut passed = stride / 2;
    for &(outcome, toys) in point.tally {
        passed += toys;
        if passed >= stride {
            let cell = Subcell::cell(outcome, lattice.continuous());
            let placed = cell.split(1, &lattice.axes(point.mu), &point.streams);
            spots.extend(placed.into_iter().map(|(toy, _)| (cell, toy.centre())));
            passed %= stride;
        }
    }
    spots
}

/// An empty interval, and a failure, count as lower than any other.
fn ends(answer: &Answer) -> [f64; 2] {
    answer.interval().and_then(|interval| interval.ends()).map_or([f64::NEG_INFINITY; 2], Into::into)
}

fn described(evaluator: &Evaluator, site: Site) -> String {
    let given = Inputs::from(&evaluator.lattice.data(site)).label();
    let shown =
        |interval| format!("[{}]", outward(interval, None).join(", ")).replace("[empty, empty]", "empty");
    let interval = evaluator.known[&site].interval().map_or("no interval".into(), shown);
    format!("{given} gives {interval}")
}

/// A corner of the cell whose interval contradicts the toy's.
fn contradiction(evaluator: &Evaluator, cell: Subcell, toy: Site) -> Option<Site> {
    let at = |site: &Site| ends(&evaluator.known[site]);
    let corners: Vec<Site> = cell.probes().skip(1).collect();
    let length = evaluator.known[&toy].interval().map_or(0.0, |interval| interval.length());
    let wobble = WOBBLE * if length.is_finite() { length } else { at(&toy)[0].abs() };
    (0..2).find_map(|end| {
        let by_end = |a: &&Site, b: &&Site| at(a)[end].total_cmp(&at(b)[end]);
        let (least, greatest) = match evaluator.lattice.continuous() {
            [true, false, false] => (corners.first()?, corners.last()?),
            _ => (corners.iter().min_by(by_end)?, corners.iter().max_by(by_end)?),
        };
        let own = at(&toy)[end];
        let too_low = (own + wobble < at(least)[end]).then_some(*least);
        too_low.or((own - wobble > at(greatest)[end]).then_some(*greatest))
    })
}

pub(super) fn check(evaluator: &mut Evaluator, points: &[Drawn]) -> Result<()> {
    let spots: Vec<_> = points.iter().flat_map(|point| spots(evaluator, point)).collect();
    evaluator.learn(spots.iter().flat_map(|&(cell, toy)| cell.probes().chain([toy])))?;
    for (cell, toy) in spots {
        if let Some(corner) = contradiction(evaluator, cell, toy) {
            refuse!(
                "`{}` is declared monotone, but is not: {}, and {}. Without the declaration, every toy is judged by its own interval",
                evaluator.method.name(),
                described(evaluator, toy),
                described(evaluator, corner)
            );
        }
    }
    Ok(())
}
