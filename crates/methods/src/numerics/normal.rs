//! The standard normal law, accurate in its far tails.

use std::f64::consts::FRAC_1_SQRT_2;

use libm::{erfc, exp, log};
use statrs::consts::SQRT_2PI;

use super::solve::first_true;

/// The density at `x`.
pub fn density(x: f64) -> f64 {
    exp(-x * x / 2.0) / SQRT_2PI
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

/// The x with P(X > x) = `tail`.
pub fn point_above(tail: f64) -> f64 {
    if !(tail > 0.0 && tail < 1.0) {
        return f64::INFINITY * (0.5 - tail);
    }
    if tail >= 0.5 {
        return if tail == 0.5 { 0.0 } else { -point_above(1.0 - tail) };
    }
    // Abramowitz and Stegun, 26.2.23, good to 4.5e-4. Each step of Halley's method triples the digits.
    let t = (-2.0 * log(tail)).sqrt();
    let guess = t
        - (2.515_517 + t * (0.802_853 + t * 0.010_328))
            / (1.0 + t * (1.432_788 + t * (0.189_269 + t * 0.001_308)));
    let newton_step = |x: f64| (above(x) - tail) / density(x);
    let improved = |x: f64| {
        let step = newton_step(x);
        x + step / (1.0 - x * step / 2.0)
    };
    // Starting the last step from the least double that is far enough out frees its last bit from the guess.
    let near = improved(improved(guess)).abs().to_bits();
    let least = f64::from_bits(first_true(0, near, |bits| above(f64::from_bits(bits)) <= tail));
    least + newton_step(least)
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
