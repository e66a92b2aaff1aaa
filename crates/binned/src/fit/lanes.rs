//! Arithmetic on eight numbers at a time.
//!
//! The width is eight whatever the processor offers, sums run in one fixed order, and a multiplication is
//! never fused with an addition. So every instruction set gives the same bits.

use std::ops::{Add, Deref, DerefMut, Div, Mul};

use pulp::Simd;

pub(super) const LANES: usize = 8;

pub(super) type Block = [f64; LANES];

/// The next whole number of blocks, in numbers.
pub(super) fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

#[inline(always)]
pub(super) fn blocks(values: &[f64]) -> &[Block] {
    values.as_chunks().0
}

#[inline(always)]
pub(super) fn blocks_mut(values: &mut [f64]) -> &mut [Block] {
    values.as_chunks_mut().0
}

/// Numbers that start on a cache line, so that no block straddles two.
#[derive(Debug)]
pub(super) struct Aligned {
    storage: Vec<f64>,
    offset: usize,
}

impl Aligned {
    pub fn zeros(length: usize) -> Self {
        let mut storage = vec![0.0; length + LANES];
        let offset = storage.as_ptr().align_offset(size_of::<Block>()).min(LANES);
        storage.truncate(offset + length);
        Self { storage, offset }
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.storage[self.offset..]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.offset..]
    }
}

/// A block in the registers of the instruction set `S`. It is fast only inside `Simd::vectorize`.
#[derive(Clone, Copy)]
pub(super) struct Wide<S>(pub S, pub Block);

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(simd, [value; LANES])
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let v = self.1;
        ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
    }

    #[inline(always)]
    pub fn product(self) -> f64 {
        let v = self.1;
        ((v[0] * v[4]) * (v[2] * v[6])) * ((v[1] * v[5]) * (v[3] * v[7]))
    }

    #[inline(always)]
    pub fn add_to(self, target: &mut Block) {
        *target = (self + *target).1;
    }
}

macro_rules! lane_by_lane {
    ($operator:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $operator<Block> for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Block) -> Self {
                let (left, right) = (S::as_mut_simd_f64s(&mut self.1).0, S::as_simd_f64s(&other).0);
                for register in 0..left.len() {
                    left[register] = self.0.$instruction(left[register], right[register]);
                }
                self
            }
        }

        impl<S: Simd> $operator for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.$method(other.1)
            }
        }

        impl<S: Simd> $operator<f64> for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method([other; LANES])
            }
        }
    };
}

lane_by_lane!(Add, add, add_f64s);
lane_by_lane!(Mul, mul, mul_f64s);
lane_by_lane!(Div, div, div_f64s);

/// The scalar product of two rows of whole blocks.
#[inline(always)]
pub(super) fn dot<S: Simd>(simd: S, left: &[f64], right: &[f64]) -> f64 {
    let mut sum = Wide::splat(simd, 0.0);
    for (left, right) in blocks(left).iter().zip(blocks(right)) {
        sum = sum + Wide(simd, *left) * *right;
    }
    sum.sum()
}

/// Adds to each of `sums` the scalar product of `left` with the next row of `rows`, whose rows start `stride` apart.
/// Four rows at a time share their loads, and do not wait for each other.
#[inline(always)]
pub(super) fn add_dots<S: Simd>(simd: S, sums: &mut [f64], left: &[f64], rows: &[f64], stride: usize) {
    let (fours, rest) = sums.as_chunks_mut::<4>();
    let mut rows = rows;
    for sums in fours {
        let mut totals = [Wide::splat(simd, 0.0); 4];
        let (first, second) = (blocks(rows).iter(), blocks(&rows[stride..]));
        let (third, fourth) = (blocks(&rows[2 * stride..]).iter(), blocks(&rows[3 * stride..]));
        for ((left, (a, b)), (c, d)) in blocks(left).iter().zip(first.zip(second)).zip(third.zip(fourth)) {
            let left = Wide(simd, *left);
            totals =
                [totals[0] + left * *a, totals[1] + left * *b, totals[2] + left * *c, totals[3] + left * *d];
        }
        for (sum, total) in sums.iter_mut().zip(totals) {
            *sum += total.sum();
        }
        rows = &rows[4 * stride..];
    }
    for (index, sum) in rest.iter_mut().enumerate() {
        *sum += dot(simd, left, &rows[index * stride..]);
    }
}

/// Adds `factor` times `row` to `target`.
#[inline(always)]
pub(super) fn add_multiple<S: Simd>(simd: S, target: &mut [f64], factor: f64, row: &[f64]) {
    for (target, row) in blocks_mut(target).iter_mut().zip(blocks(row)) {
        (Wide(simd, *row) * factor).add_to(target);
    }
}

/// Runs the body with the instructions of `$simd` switched on. What it calls must be inlined to use them.
macro_rules! vectorised {
    ($simd:expr, $body:expr) => {
        pulp::Simd::vectorize(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use vectorised;
