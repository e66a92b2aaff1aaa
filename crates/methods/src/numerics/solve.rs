//! Bracketed searches. Every bracket follows from the input, and one that holds no zero is an error.

use std::convert::Infallible;

/// Ends a search for a zero at 0. It is subnormal, so that a zero near 1e-300 keeps its digits.
const LEAST_STEP: f64 = 1e-322;

/// A search for a zero met equal signs at both ends of its bracket, or a value that is not a number.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[error(
    "a root search found no zero between f({:?}) = {:?} and f({:?}) = {:?}; this is a fault in Beltcheck",
    .a.0, .a.1, .b.0, .b.1
)]
pub struct NoRoot {
    a: (f64, f64),
    b: (f64, f64),
}

impl NoRoot {
    /// What is wrong with the bracket between two `(x, f(x))` pairs, unless `f` changes sign across it.
    pub fn between(a: (f64, f64), b: (f64, f64)) -> Option<Self> {
        let changes_sign = (a.1 > 0.0 && b.1 <= 0.0) || (a.1 <= 0.0 && b.1 > 0.0);
        (!changes_sign).then_some(Self { a, b })
    }

    /// For a bracket that can be tight: the end at which the function is within `rounding` of zero.
    pub fn end_within(self, rounding: f64) -> Result<f64, Self> {
        let (nearer, farther) =
            if self.a.1.abs() < self.b.1.abs() { (self.a, self.b) } else { (self.b, self.a) };
        if nearer.1.abs() <= rounding && !farther.1.is_nan() { Ok(nearer.0) } else { Err(self) }
    }
}

impl From<NoRoot> for crate::Error {
    fn from(cause: NoRoot) -> Self {
        Self::Failed(cause.to_string())
    }
}

/// The zero of `f` between `a` and `b`, to the last few bits. See [`root_from`].
pub fn root(mut f: impl FnMut(f64) -> f64, a: f64, b: f64) -> Result<f64, NoRoot> {
    let ends = ((a, f(a)), (b, f(b)));
    root_from(f, ends.0, ends.1, 0.0)
}

/// Brent's method between two `(x, f(x))` pairs, to the last bits of x or to `tolerance`.
///
/// `f` may jump or be infinite. Its values at the ends must differ in sign, or one must be zero.
pub fn root_from(
    mut f: impl FnMut(f64) -> f64,
    a: (f64, f64),
    b: (f64, f64),
    tolerance: f64,
) -> Result<f64, NoRoot> {
    try_root_from(|x| Ok(f(x)), a, b, tolerance)
}

/// [`root`] for a function that can fail.
pub fn try_root<E: From<NoRoot>>(mut f: impl FnMut(f64) -> Result<f64, E>, a: f64, b: f64) -> Result<f64, E> {
    let ends = ((a, f(a)?), (b, f(b)?));
    try_root_from(f, ends.0, ends.1, 0.0)
}

/// [`root_from`] for a function that can fail.
pub fn try_root_from<E: From<NoRoot>>(
    mut f: impl FnMut(f64) -> Result<f64, E>,
    a: (f64, f64),
    b: (f64, f64),
    tolerance: f64,
) -> Result<f64, E> {
    if let Some(no_bracket) = NoRoot::between(a, b) {
        return Ok(no_bracket.end_within(0.0)?);
    }
    let (mut previous, mut best, mut opposite) = (a, b, a);
    let mut step = b.0 - a.0;
    let mut step_before = step;
    loop {
        if opposite.1.abs() < best.1.abs() {
            (previous, best, opposite) = (best, opposite, best);
        }
        let least = f64::EPSILON * best.0.abs() + tolerance + LEAST_STEP;
        let half = (opposite.0 - best.0) / 2.0;
        if best.1.is_nan() || half.is_nan() {
            return Err(NoRoot { a: best, b: opposite }.into());
        }
        if half.abs() <= least || best.1 == 0.0 {
            return Ok(best.0);
        }
        let guess = interpolated_step(previous, best, opposite);
        let trusted = step_before.abs() >= least
            && previous.1.abs() > best.1.abs()
            && guess / half > 0.0
            && guess.abs() < (1.5 * half.abs() - least / 2.0).min(step_before.abs() / 2.0);
        (step_before, step) = if trusted { (step, guess) } else { (half, half) };
        previous = best;
        let x = best.0 + if step.abs() > least { step } else { least.copysign(half) };
        best = (x, f(x)?);
        if (best.1 > 0.0) == (opposite.1 > 0.0) {
            opposite = previous;
            step = best.0 - previous.0;
            step_before = step;
        }
    }
}

/// The secant step through two points, or the inverse quadratic step through three.
fn interpolated_step(previous: (f64, f64), best: (f64, f64), opposite: (f64, f64)) -> f64 {
    let slope = (previous.0 - best.0) / (previous.1 - best.1);
    if previous.0 == opposite.0 {
        return -best.1 * slope;
    }
    let far_slope = (opposite.0 - best.0) / (opposite.1 - best.1);
    best.1 * (previous.1 * far_slope - opposite.1 * slope) / (opposite.1 - previous.1)
}

/// The zero of a function that is positive at `start` and falls through zero somewhere above it.
pub fn root_above(mut f: impl FnMut(f64) -> f64, start: f64, step: f64) -> Result<f64, NoRoot> {
    try_root_above(|x| Ok(f(x)), start, step)
}

/// [`root_above`] for a function that can fail.
pub fn try_root_above<E: From<NoRoot>>(
    mut f: impl FnMut(f64) -> Result<f64, E>,
    start: f64,
    mut step: f64,
) -> Result<f64, E> {
    let first = (start, f(start)?);
    let mut near = first;
    while near.1 > 0.0 && step > 0.0 && (near.0 + step).is_finite() {
        let far = (near.0 + step, f(near.0 + step)?);
        if far.1 <= 0.0 {
            return try_root_from(f, near, far, 0.0);
        }
        (near, step) = (far, 2.0 * step);
    }
    Ok(NoRoot { a: first, b: near }.end_within(0.0)?)
}

/// The smallest integer from `least` up at which `holds` is true, given that it then stays true.
pub fn first_true(least: u64, guess: u64, mut holds: impl FnMut(u64) -> bool) -> u64 {
    let Ok(first) = try_first_true(least, guess, |k| Ok::<_, Infallible>(holds(k)));
    first
}

/// [`first_true`] for a condition that can fail.
pub fn try_first_true<E>(
    least: u64,
    guess: u64,
    mut holds: impl FnMut(u64) -> Result<bool, E>,
) -> Result<u64, E> {
    let (mut low, mut high, mut step) = (least, guess.max(least), 1);
    if holds(high)? {
        while high - low >= step {
            if !holds(high - step)? {
                low = high - step + 1;
                break;
            }
            (high, step) = (high - step, 2 * step);
        }
    } else {
        loop {
            (low, high, step) = (high + 1, high + step, 2 * step);
            if holds(high)? {
                break;
            }
        }
    }
    while low < high {
        let middle = low + (high - low) / 2;
        if holds(middle)? { high = middle } else { low = middle + 1 }
    }
    Ok(high)
}

/// The highest `(x, f(x))` that `steps` of golden-section search find between `a` and `b`.
pub fn maximum(mut f: impl FnMut(f64) -> f64, mut a: f64, mut b: f64, steps: usize) -> (f64, f64) {
    const GOLDEN: f64 = 0.381_966_011_250_105_1;
    let mut best = (a + GOLDEN * (b - a), f(a + GOLDEN * (b - a)));
    for _ in 0..steps {
        if (b - best.0).abs() < (best.0 - a).abs() {
            (a, b) = (b, a);
        }
        let x = best.0 + GOLDEN * (b - best.0);
        let value = f(x);
        if value > best.1 { (a, best) = (best.0, (x, value)) } else { b = x }
    }
    best
}
