//! Feldman and Cousins' published intervals: the upper limit is the largest raw one over all backgrounds
//! from `b` up.
//!
//! The raw limit falls with the background, except that it jumps up whenever the next stretch between swaps
//! gains an accepted point. Those peaks fall too, so only the first one past `b` can matter.
//!
//! Feldman and Cousins, Phys. Rev. D 57 (1998) 3873.

use super::feldman_cousins_raw::LikelihoodRatio;
use crate::numerics::poisson::outside;
use crate::numerics::solve::root;
use crate::ranking;
use crate::{Error, Interval, Level};

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    let here = LikelihoodRatio { n, b };
    let (raw, last) = ranking::upper(&here, level)?;
    let excess_at_swap = |b: f64| {
        let there = LikelihoodRatio { n, b };
        outside(n + 1, last, there.swap_point(last + 1) + b) - level.miss()
    };
    let jump = root(excess_at_swap, b.max(n as f64), last as f64 + 1.0)?;
    let peak = LikelihoodRatio { n, b: jump }.swap_point(last + 1);
    Ok(match raw {
        Some(raw) => Interval::cut(ranking::lower(&here, level)?, raw.max(peak)),
        None => Interval::cut(0.0, peak),
    })
}
