//! Chooses which interpolating parameters share a block.
//!
//! A sample pays for a whole block if any parameter in it acts on the sample, so parameters that act on the
//! same samples belong together.

use super::lanes::LANES;

/// A block is filled from so many of the parameters that are left, which bounds the work for a large model.
const CANDIDATES: usize = 128;

/// A place that the block does not pay for yet counts against a candidate as much as so many that it does.
const NEW_PLACE_COST: i64 = 2;

/// The parameters in the order of their slots. Each comes with the places where it acts, numbered below `places`.
pub(super) fn packed(mut waiting: Vec<(usize, Vec<usize>)>, places: usize) -> Vec<usize> {
    // Those that act most widely choose their partners first.
    waiting.sort_by(|(_, a), (_, b)| (a.len(), a).cmp(&(b.len(), b)));
    let mut order = Vec::with_capacity(waiting.len());
    let mut is_paid = vec![false; places];
    while !waiting.is_empty() {
        let mut chosen = waiting.len() - 1;
        if order.len().is_multiple_of(LANES) {
            is_paid.fill(false);
        } else {
            let merit = |candidate: &usize| {
                let acts = &waiting[*candidate].1;
                let free = acts.iter().filter(|&&place| is_paid[place]).count();
                free as i64 - NEW_PLACE_COST * (acts.len() - free) as i64
            };
            chosen =
                (waiting.len().saturating_sub(CANDIDATES)..waiting.len()).max_by_key(merit).unwrap_or(chosen);
        }
        let (parameter, acts) = waiting.remove(chosen);
        acts.iter().for_each(|&place| is_paid[place] = true);
        order.push(parameter);
    }
    order
}
