//! The standard normal law, accurate in its far tails.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use libm::{erfc, exp};
use statrs::function::erf::erfc_inv;

const ROOT_TWO_PI: f64 = 2.506_628_274_631_000_7;

/// The density at `x`.
pub fn density(x: f64) -> f64 {
    exp(-x * x / 2.0) / ROOT_TWO_PI
}

/// P(X > x).
pub fn above(x: f64) -> f64 {
    erfc(x * FRAC_1_SQRT_2) / 2.0
}

/// P(X < x).
pub fn below(x: f64) -> f64 {
    above(-x)
}

/// P(from < X < to), taken from the nearer tail.
pub fn between(from: f64, to: f64) -> f64 {
    if from > 0.0 { above(from) - above(to) } else { below(to) - below(from) }
}

/// The x with P(X > x) = `tail`, for a tail strictly between 0 and 1.
pub fn point_above(tail: f64) -> f64 {
    // One Newton step makes the point agree with `above`, which is more exact than the first guess.
    let guess = SQRT_2 * erfc_inv(2.0 * tail);
    guess + (above(guess) - tail) / density(guess)
}

/// Mills' ratio P(X > x) / density(x), which stays finite where both underflow.
pub fn mills(x: f64) -> f64 {
    const FRACTION_FROM: f64 = 6.0;
    const FRACTION_DEPTH: u32 = 24;
    if x < FRACTION_FROM {
        return above(x) / density(x);
    }
    1.0 / (1..=FRACTION_DEPTH).rev().fold(x, |rest, k| x + f64::from(k) / rest)
}
