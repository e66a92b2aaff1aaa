//! A symmetric, positive definite matrix, factorised in place as L D L'.
//!
//! Linear algebra libraries order their sums to suit the processor, which would change the last bits of a fit.

use pulp::Simd;

use super::lanes::{Aligned, LANES, Wide, add_multiple, blocks, blocks_mut, padded};

#[derive(Debug)]
pub(super) struct Symmetric {
    size: usize,
    stride: usize,
    /// The lower triangle by rows. It becomes L, with 1 / D on the diagonal. The rest is never read back.
    entries: Aligned,
    column: Aligned,
}

impl Symmetric {
    pub fn new(size: usize) -> Self {
        let stride = padded(size);
        Self { size, stride, entries: Aligned::zeros(size * stride), column: Aligned::zeros(stride) }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.entries.fill(0.0);
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.stride..][..self.stride]
    }

    /// Adds the product of each of `rows` with itself. The size must be a whole number of blocks.
    #[inline(always)]
    pub fn add_squares<S: Simd>(&mut self, simd: S, rows: &[f64]) {
        let (entries, width) = (blocks_mut(&mut self.entries), self.stride / LANES);
        for down in 0..width {
            for across in 0..=down {
                // A square of the matrix stays in registers while the rows go by.
                let mut square = [Wide::splat(simd, 0.0); LANES];
                for row in blocks(rows).chunks_exact(width) {
                    let block = Wide(simd, row[across]);
                    for (sum, &factor) in square.iter_mut().zip(&row[down]) {
                        *sum = *sum + block * factor;
                    }
                }
                for (lane, sum) in square.into_iter().enumerate() {
                    sum.add_to(&mut entries[(down * LANES + lane) * width + across]);
                }
            }
        }
    }

    /// Returns false if the matrix is not positive definite.
    #[inline(always)]
    pub fn factorise<S: Simd>(&mut self, simd: S) -> bool {
        /// Up to this size, whole blocks cost more than they save.
        const SMALL: usize = 16;
        let (size, stride) = (self.size, self.stride);
        let (entries, column) = (&mut *self.entries, &mut *self.column);
        if size <= SMALL {
            return factorise_by_rows(entries, size, stride, column);
        }
        column.fill(0.0);
        for pivot in 0..size {
            let diagonal = entries[pivot * stride + pivot];
            if !(diagonal > 0.0 && diagonal.is_finite()) {
                return false;
            }
            let inverse = 1.0 / diagonal;
            entries[pivot * stride + pivot] = inverse;
            column[pivot] = 0.0;
            for row in pivot + 1..size {
                column[row] = entries[row * stride + pivot];
            }
            let from = padded(pivot + 2) - padded(1);
            for row in pivot + 1..size {
                let (factor, to) = (column[row] * inverse, padded(row + 1));
                let entries = &mut entries[row * stride..][..to];
                add_multiple(simd, &mut entries[from..], -factor, &column[from..to]);
                entries[pivot] = factor;
            }
        }
        true
    }

    /// Multiplies `vector` by the inverse.
    #[inline(always)]
    pub fn solve(&self, vector: &mut [f64]) {
        let (entries, vector) = (&*self.entries, &mut vector[..self.size]);
        for row in 0..self.size {
            let known = entries[row * self.stride..][..row].iter().zip(&*vector);
            vector[row] = known.fold(vector[row], |rest, (entry, value)| rest - entry * value);
        }
        for (row, value) in vector.iter_mut().enumerate() {
            *value *= entries[row * self.stride + row];
        }
        for row in (0..self.size).rev() {
            let known = vector[row];
            for (value, entry) in vector.iter_mut().zip(&entries[row * self.stride..][..row]) {
                *value -= entry * known;
            }
        }
    }
}

#[inline(always)]
fn factorise_by_rows(entries: &mut [f64], size: usize, stride: usize, unscaled: &mut [f64]) -> bool {
    for row in 0..size {
        let (above, current) = entries.split_at_mut(row * stride);
        let mut diagonal = current[row];
        for column in 0..row {
            let other = &above[column * stride..][..=column];
            let products = unscaled[..column].iter().zip(other);
            let entry = products.fold(current[column], |rest, (left, right)| rest - left * right);
            (unscaled[column], current[column]) = (entry, entry * other[column]);
            diagonal -= entry * current[column];
        }
        if !(diagonal > 0.0 && diagonal.is_finite()) {
            return false;
        }
        current[row] = 1.0 / diagonal;
    }
    true
}
