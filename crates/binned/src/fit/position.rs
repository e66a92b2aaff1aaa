//! A point within the bounds.

use pulp::Simd;

use super::lanes::{Aligned, vectorised};

/// Where a fit stands, and where it may go.
#[derive(Debug)]
pub(super) struct Position {
    pub point: Aligned,
    pub lower: Aligned,
    pub upper: Aligned,
}

impl Position {
    /// Whether these moves stay within the bounds.
    pub fn allows<S: Simd>(&self, simd: S, moves: &[f64]) -> bool {
        vectorised!(simd, {
            let mut is_outside = false;
            for ((distance, value), (lower, upper)) in
                moves.iter().zip(&*self.point).zip(self.lower.iter().zip(&*self.upper))
            {
                is_outside |= (*distance < lower - value) | (*distance > upper - value);
            }
            !is_outside
        })
    }

    /// Goes to `origin` plus `length` times `moves`. A full move to a bound ends exactly on it.
    pub fn go<S: Simd>(&mut self, simd: S, origin: &[f64], length: f64, moves: &[f64]) {
        vectorised!(simd, {
            let bounds = self.lower.iter().zip(&*self.upper);
            for ((value, (&lower, &upper)), (from, distance)) in
                self.point.iter_mut().zip(bounds).zip(origin.iter().zip(moves))
            {
                let distance = length * distance;
                let inside = if distance >= upper - from { upper } else { from + distance };
                *value = if distance <= lower - from { lower } else { inside };
            }
        });
    }
}
