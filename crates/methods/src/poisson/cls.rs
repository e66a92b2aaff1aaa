//! The CLs limit, which equals the flat-prior Bayesian one. It overcovers at small mu and is never empty.
//!
//! The limit solves P(N <= n | mu + b) / P(N <= n | b) = alpha.
//!
//! Read, J. Phys. G 28 (2002) 2693.

use libm::{log, log1p};

use crate::numerics::poisson::{at_most, falling_ratios};
use crate::numerics::solve::{NoRoot, root_above};
use crate::{Error, Interval, Level};

pub(super) fn upper(n: u64, b: f64, level: Level) -> Result<f64, NoRoot> {
    let (count, depth) = (n as f64, -log(level.miss()));
    if count < b - 8.0 * b.sqrt() {
        // Both tails may underflow, so each is taken relative to its last term.
        let tail_over_term = |mean: f64| falling_ratios(n, mean).sum::<f64>();
        let at_zero = tail_over_term(b);
        let excess = |mu: f64| count * log1p(mu / b) - mu + log(tail_over_term(mu + b) / at_zero) + depth;
        return root_above(excess, 0.0, depth * b / (b - count));
    }
    let target = at_most(n, b) * level.miss();
    root_above(
        |mu| log(at_most(n, mu + b) / target),
        (count - b).max(0.0),
        (2.0 * depth * count).sqrt() + 2.0 * depth,
    )
}

pub(crate) fn interval(n: u64, b: f64, level: Level) -> Result<Interval, Error> {
    Ok(Interval::cut(0.0, upper(n, b, level)?))
}
