//! A cell of the lattice or a part of one, and where in it each toy lies.
//!
//! Positions are drawn only on demand, each from a stream named after its subcell. So a toy has one position
//! whichever methods ask for it.

use methods::numerics::normal::{between, density};
use rand::RngExt;

use super::lattice::{CELL, Outcome, Site};
use crate::law::Law;
use crate::toys::streams::Streams;

/// With this few toys, computing each one's interval is cheaper than halving again.
const FEW_TOYS: u64 = 4;

/// A box of sites. It has no width along a count, and none at all for a single toy.
#[derive(Clone, Copy)]
pub(super) struct Subcell {
    corner: Site,
    size: [i64; 3],
}

impl Subcell {
    pub fn cell(outcome: Outcome, continuous: [bool; 3]) -> Self {
        let size = continuous.map(|continuous| if continuous { CELL } else { 0 });
        Self { corner: std::array::from_fn(|axis| outcome[axis] * size[axis].max(1)), size }
    }

    pub fn is_point(self) -> bool {
        self.size == [0; 3]
    }

    pub fn centre(self) -> Site {
        std::array::from_fn(|axis| self.corner[axis] + self.size[axis] / 2)
    }

    /// The centre and the corners.
    pub fn probes(self) -> impl Iterator<Item = Site> {
        let spans = move |corner: &usize| {
            !self.is_point() && (0..3).all(|axis| corner >> axis & 1 == 0 || self.size[axis] > 0)
        };
        let site = move |corner: usize| {
            std::array::from_fn(|axis| self.corner[axis] + (corner >> axis & 1) as i64 * self.size[axis])
        };
        [self.centre()].into_iter().chain((0..8).filter(spans).map(site))
    }

    /// Shares the toys between two halves, or gives each its own position.
    pub fn split(self, toys: u64, axes: &[Law; 3], streams: &Streams) -> Vec<(Self, u64)> {
        let mut generator = streams.named([self.corner, self.size].as_flattened());
        let pull = |axis: usize, position: i64| match axes[axis] {
            Law::Normal { mean, sigma } => (position as f64 / CELL as f64 - mean) / sigma,
            _ => 0.0,
        };
        let widest = (0..3).max_by_key(|&axis| self.size[axis]).unwrap_or(0);
        // Narrower than this, the two halves' probabilities would lose their digits.
        const NARROWEST: i64 = 1 << 8;
        if toys <= FEW_TOYS || self.size[widest] <= NARROWEST {
            let mut position = |axis: usize| {
                let (from, size) = (self.corner[axis], self.size[axis]);
                let highest = density(0f64.clamp(pull(axis, from), pull(axis, from + size)));
                loop {
                    let position = from + if size == 0 { 0 } else { generator.random_range(0..size) };
                    if generator.random::<f64>() * highest <= density(pull(axis, position)) {
                        return position;
                    }
                }
            };
            return (0..toys)
                .map(|_| (Self { corner: std::array::from_fn(&mut position), size: [0; 3] }, 1))
                .collect();
        }
        let (mut low, mut high) = (self, self);
        low.size[widest] /= 2;
        (high.size, high.corner[widest]) = (low.size, self.centre()[widest]);
        let mass = |half: Self| {
            between(pull(widest, half.corner[widest]), pull(widest, half.corner[widest] + half.size[widest]))
        };
        let share = mass(low) / (mass(low) + mass(high));
        let lower = (0..toys).filter(|_| generator.random::<f64>() < share).count() as u64;
        [(low, lower), (high, toys - lower)].into_iter().filter(|half| half.1 > 0).collect()
    }
}
