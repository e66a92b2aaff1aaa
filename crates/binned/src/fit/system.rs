//! Solves (D + J'WJ) x = b for the parameters that are free to move.
//!
//! A local factor only widens the variance 1 / W of its bin, so those are eliminated first. What is left is
//! solved among the bins (Woodbury's identity) or among the shared parameters, whichever are fewer. Published
//! searches have few bins, and for a model with many the work grows only in proportion to them.

use pulp::Simd;

use super::lanes::{Aligned, Wide, add_dots, add_multiple, blocks, blocks_mut, dot, vectorised};
use super::layout::Layout;
use super::symmetric::Symmetric;
use super::yields::Yields;

#[derive(Debug)]
pub(super) struct System {
    /// Input: 1 / D by slot, or 0 for a slot that is held.
    pub inverse_diagonal: Aligned,
    /// Input: 1 / W by bin. Factorising adds the share of the local factors.
    pub variances: Vec<f64>,
    among_bins: bool,
    matrix: Symmetric,
    /// Among bins, one row of J / D. Among parameters, the rows of J for a run of bins, each over its error.
    scaled: Aligned,
    by_bin: Vec<f64>,
}

/// So many bins are added at a time, which keeps them in the fastest cache.
const RUN: usize = 32;

impl System {
    pub fn new(layout: &Layout) -> Self {
        let among_bins = layout.bins <= layout.shared;
        Self {
            inverse_diagonal: Aligned::zeros(layout.width),
            variances: vec![0.0; layout.bins],
            among_bins,
            matrix: Symmetric::new(layout.bins.min(layout.shared)),
            scaled: Aligned::zeros(layout.shared * if among_bins { 1 } else { RUN }),
            by_bin: vec![0.0; layout.bins],
        }
    }

    /// Returns false if rounding has left the matrix without an inverse.
    pub fn factorise<S: Simd>(&mut self, simd: S, layout: &Layout, yields: &Yields) -> bool {
        vectorised!(simd, {
            let local = layout.local_bins.iter().zip(yields.local(layout));
            for ((&bin, derivative), inverse) in local.zip(&self.inverse_diagonal[layout.shared..]) {
                self.variances[bin] += derivative * derivative * inverse;
            }
            self.matrix.clear();
            if self.among_bins {
                self.fill_among_bins(simd, layout, yields);
            } else if layout.shared > 0 {
                self.fill_among_parameters(simd, layout, yields);
            }
            self.matrix.factorise(simd)
        })
    }

    /// The matrix 1 / W + J (1 / D) J'.
    #[inline(always)]
    fn fill_among_bins<S: Simd>(&mut self, simd: S, layout: &Layout, yields: &Yields) {
        let (scaled, inverse) = (&mut *self.scaled, blocks(&self.inverse_diagonal));
        for bin in 0..layout.bins {
            for ((scaled, derivative), inverse) in
                blocks_mut(scaled).iter_mut().zip(blocks(yields.row(layout, bin))).zip(inverse)
            {
                *scaled = (Wide(simd, *derivative) * *inverse).1;
            }
            let row = self.matrix.row_mut(bin);
            add_dots(simd, &mut row[..=bin], scaled, &yields.first, layout.shared);
            row[bin] += self.variances[bin];
        }
    }

    /// The matrix D + J'WJ, with a row of the identity for each slot that is held.
    #[inline(always)]
    fn fill_among_parameters<S: Simd>(&mut self, simd: S, layout: &Layout, yields: &Yields) {
        let (scaled, inverse) = (&mut *self.scaled, &self.inverse_diagonal[..layout.shared]);
        for (slot, &inverse) in inverse.iter().enumerate() {
            self.matrix.row_mut(slot)[slot] = if inverse == 0.0 { 1.0 } else { 1.0 / inverse };
        }
        for first in (0..layout.bins).step_by(RUN) {
            let run = &mut scaled[..RUN.min(layout.bins - first) * layout.shared];
            for (bin, row) in (first..).zip(run.chunks_exact_mut(layout.shared)) {
                let inverse_error = 1.0 / self.variances[bin].sqrt();
                let given = blocks(yields.row(layout, bin)).iter().zip(blocks(inverse));
                for (block, (derivatives, inverse)) in blocks_mut(row).iter_mut().zip(given) {
                    let factors = inverse.map(|inverse| if inverse == 0.0 { 0.0 } else { inverse_error });
                    *block = (Wide(simd, *derivatives) * factors).1;
                }
            }
            self.matrix.add_squares(simd, run);
        }
    }

    /// Replaces b by x. Slots that are held get 0.
    pub fn solve<S: Simd>(&mut self, simd: S, layout: &Layout, yields: &Yields, vector: &mut [f64]) {
        vectorised!(simd, {
            let (shared, rest) = vector.split_at_mut(layout.shared);
            let (inverse_shared, inverse_rest) = self.inverse_diagonal.split_at(layout.shared);
            let local = || layout.local_bins.iter().zip(yields.local(layout));
            // This becomes W J x, from which the local slots follow.
            let by_bin = &mut self.by_bin[..];
            by_bin.fill(0.0);
            for ((&bin, derivative), (value, inverse)) in local().zip(rest.iter().zip(inverse_rest)) {
                by_bin[bin] += derivative * inverse * value;
            }
            if self.among_bins {
                let scaled = &mut *self.scaled;
                scaled.copy_from_slice(shared);
                multiply(simd, scaled, inverse_shared);
                for (bin, sum) in by_bin.iter_mut().enumerate() {
                    *sum += dot(simd, scaled, yields.row(layout, bin));
                }
                self.matrix.solve(by_bin);
                for (bin, pull) in by_bin.iter().enumerate() {
                    add_multiple(simd, shared, -pull, yields.row(layout, bin));
                }
                multiply(simd, shared, inverse_shared);
            } else {
                for (bin, (sum, variance)) in by_bin.iter().zip(&self.variances).enumerate() {
                    add_multiple(simd, shared, -sum / variance, yields.row(layout, bin));
                }
                for (value, &inverse) in shared.iter_mut().zip(inverse_shared) {
                    *value = if inverse == 0.0 { 0.0 } else { *value };
                }
                self.matrix.solve(shared);
                for (bin, (sum, variance)) in by_bin.iter_mut().zip(&self.variances).enumerate() {
                    *sum = (*sum + dot(simd, shared, yields.row(layout, bin))) / variance;
                }
            }
            for ((&bin, derivative), value) in local().zip(&mut *rest) {
                *value -= derivative * by_bin[bin];
            }
            multiply(simd, rest, inverse_rest);
        });
    }
}

#[inline(always)]
fn multiply<S: Simd>(simd: S, values: &mut [f64], factors: &[f64]) {
    for (value, factor) in blocks_mut(values).iter_mut().zip(blocks(factors)) {
        *value = (Wide(simd, *value) * *factor).1;
    }
}
