//! The yields at a point, with their first derivatives and their second derivatives by each single parameter.

use libm::exp;
use pulp::Simd;

use super::lanes::{Aligned, Block, LANES, Wide, add_multiple, blocks, blocks_mut, dot, vectorised};
use super::layout::Layout;
use super::sample::{NORMALISATION_ROWS, SampleLayout};

/// The functions of one block of interpolating parameters that every sample needs.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
struct Basis {
    value: Block,
    /// The even part of a shape, and its two derivatives.
    shape: [Block; 3],
    /// 1 where a normalisation is a polynomial, and the parameter there. Elsewhere both are 0.
    polynomial: [Block; 2],
    /// The odd part of a normalisation's logarithm and its derivative, and the even part with two.
    odd: [Block; 2],
    even: [Block; 3],
}

impl Basis {
    #[inline(always)]
    fn set(&mut self, values: &Block, log_normal: &Block) {
        self.value = *values;
        for lane in 0..LANES {
            let a = values[lane];
            let (inner, sign) = (a.clamp(-1.0, 1.0), 1.0_f64.copysign(a));
            let square = inner * inner;
            self.shape[0][lane] = square * (15.0 + square * (3.0 * square - 10.0)) + 8.0 * (a - inner).abs();
            self.shape[1][lane] = inner * (30.0 + square * (18.0 * square - 40.0));
            self.shape[2][lane] = 30.0 + square * (90.0 * square - 120.0);

            let combine = log_normal[lane];
            let polynomial = if a.abs() < 1.0 { 1.0 - combine } else { 0.0 };
            let exponential = 1.0 - combine - polynomial;
            (self.polynomial[0][lane], self.polynomial[1][lane]) = (polynomial, polynomial * a);
            (self.odd[0][lane], self.odd[1][lane]) = ((1.0 - polynomial) * a, 1.0 - polynomial);

            let inner = a.clamp(-0.5, 0.5);
            let square = inner * inner;
            let step = combine * inner * (1.875 + square * (6.0 * square - 5.0)) + exponential * sign / 2.0;
            self.even[0][lane] = a * step;
            self.even[1][lane] = step + combine * inner * (1.875 + square * (30.0 * square - 15.0));
            self.even[2][lane] = combine * (3.75 + square * (180.0 * square - 60.0));
        }
    }
}

/// The first and second derivative of a sample's normalisation by a block of parameters, over its value.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
struct Relative {
    first: Block,
    second: Block,
}

#[derive(Debug)]
pub(super) struct Yields {
    pub totals: Vec<f64>,
    /// The first derivatives, as [`Layout::derivative_at`] places them.
    pub first: Aligned,
    /// The second derivatives: a row of interpolating slots for each bin.
    pub second: Aligned,
    basis: Vec<Basis>,
    /// For the sample at hand, after a first entry that stays 0.
    relative: Vec<Relative>,
    /// The product of the factors before each one.
    partial_products: Vec<f64>,
}

impl Yields {
    pub fn new(layout: &Layout) -> Self {
        let most_factors = layout.samples.iter().map(|sample| sample.factors.len()).max();
        Self {
            totals: vec![0.0; layout.bins],
            first: Aligned::zeros(layout.derivatives()),
            second: Aligned::zeros(layout.bins * layout.interpolating),
            basis: vec![Basis::default(); layout.interpolating_blocks()],
            relative: vec![Relative::default(); layout.interpolating_blocks() + 1],
            partial_products: vec![0.0; most_factors.unwrap_or(0)],
        }
    }

    pub fn evaluate<S: Simd>(&mut self, simd: S, layout: &Layout, point: &[f64]) {
        vectorised!(simd, {
            self.totals.fill(0.0);
            self.first.fill(0.0);
            self.second.fill(0.0);
            for ((basis, values), log_normal) in
                self.basis.iter_mut().zip(blocks(point)).zip(blocks(&layout.log_normal))
            {
                basis.set(values, log_normal);
            }
            for sample in &layout.samples {
                let normalisation = self.normalisation(simd, sample);
                self.add_sample(simd, layout, sample, normalisation, point);
            }
        });
    }

    /// The product of the sample's normalisations. Their derivatives go to `self.relative`.
    #[inline(always)]
    fn normalisation<S: Simd>(&mut self, simd: S, sample: &SampleLayout) -> f64 {
        if sample.normalisation_blocks.is_empty() {
            return 1.0;
        }
        let (mut product, mut logarithm) = (Wide::splat(simd, 1.0), Wide::splat(simd, 0.0));
        let coefficients = blocks(&sample.normalisations).as_chunks::<NORMALISATION_ROWS>().0;
        for ((&block, rows), relative) in
            sample.normalisation_blocks.iter().zip(coefficients).zip(&mut self.relative[1..])
        {
            let basis = &self.basis[block];
            let a = Wide(simd, basis.polynomial[1]);
            // Horner's rule, carrying the slope and half the curvature along.
            let mut half_curvature = Wide(simd, rows[5]);
            let mut value = a * rows[5] + rows[4];
            let mut slope = a * rows[5] + value;
            value = value * a + rows[3];
            for coefficient in [rows[2], rows[1], rows[0], [1.0; LANES]] {
                half_curvature = half_curvature * a + slope;
                slope = slope * a + value;
                value = value * a + coefficient;
            }
            let inverse = Wide(simd, basis.polynomial[0]) / value;
            let (odd, even) = (Wide(simd, rows[6]), Wide(simd, rows[7]));
            let log_slope = odd * basis.odd[1] + even * basis.even[1];
            product = product * value;
            logarithm = logarithm + (odd * basis.odd[0] + even * basis.even[0]);
            relative.first = (slope * inverse + log_slope).1;
            relative.second = ((half_curvature + half_curvature) * inverse
                + (log_slope * log_slope + even * basis.even[2]))
                .1;
        }
        let logarithm = logarithm.sum();
        if logarithm == 0.0 { product.product() } else { product.product() * exp(logarithm) }
    }

    #[inline(always)]
    fn add_sample<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        sample: &SampleLayout,
        normalisation: f64,
        point: &[f64],
    ) {
        let (first, second) = (&mut *self.first, &mut *self.second);
        let mut shapes = blocks(&sample.shapes).as_chunks::<2>().0;
        let mut factors_from = 0;
        for (bin, (&(nominal, fixed), &factors_to)) in
            (sample.first_bin..).zip(sample.bins.iter().zip(&sample.factor_ends))
        {
            let factors = &sample.factors[factors_from..factors_to];
            factors_from = factors_to;
            let mut multiplier = normalisation * fixed;
            for (factor, before) in factors.iter().zip(&mut self.partial_products) {
                *before = multiplier;
                multiplier *= point[factor.slot];
            }

            let first_row = blocks_mut(&mut first[bin * layout.shared..][..layout.interpolating]);
            let second_row = blocks_mut(&mut second[bin * layout.interpolating..][..layout.interpolating]);
            let mut shaped = nominal;
            if !sample.shape_blocks.is_empty() {
                let mut change = Wide::splat(simd, 0.0);
                for (shape, [odd, even]) in sample.shape_blocks.iter().zip(shapes) {
                    let (basis, odd, even) = (&self.basis[shape.block], Wide(simd, *odd), Wide(simd, *even));
                    change = change + (odd * basis.value + even * basis.shape[0]);
                    let slope = (odd + even * basis.shape[1]) * multiplier;
                    slope.add_to(&mut first_row[shape.block]);
                    let with_normalisation = (slope + slope) * self.relative[shape.normalisation].first;
                    (even * basis.shape[2] * multiplier + with_normalisation)
                        .add_to(&mut second_row[shape.block]);
                }
                shapes = &shapes[sample.shape_blocks.len()..];
                shaped += change.sum();
            }

            let total = shaped * multiplier;
            self.totals[bin] += total;
            for (&block, relative) in sample.normalisation_blocks.iter().zip(&self.relative[1..]) {
                (Wide(simd, relative.first) * total).add_to(&mut first_row[block]);
                (Wide(simd, relative.second) * total).add_to(&mut second_row[block]);
            }
            // A factor may be 0, so its derivative is the product of the others and not a quotient.
            let mut after = shaped;
            for (factor, before) in factors.iter().zip(&self.partial_products[..factors.len()]).rev() {
                first[factor.derivative] += before * after;
                after *= point[factor.slot];
            }
        }
    }

    /// The derivatives of one bin's yield by the shared slots.
    #[inline(always)]
    pub fn row(&self, layout: &Layout, bin: usize) -> &[f64] {
        &self.first[bin * layout.shared..][..layout.shared]
    }

    /// The derivative by each local slot, of the yield in its bin.
    #[inline(always)]
    pub fn local(&self, layout: &Layout) -> &[f64] {
        &self.first[layout.bins * layout.shared..][..layout.local_bins.len()]
    }

    /// How much each yield changes, to first order, when the parameters move by `step`.
    pub fn changes<S: Simd>(&self, simd: S, layout: &Layout, step: &[f64], changes: &mut [f64]) {
        vectorised!(simd, {
            for (bin, change) in changes.iter_mut().enumerate() {
                *change = dot(simd, self.row(layout, bin), step);
            }
            for ((&bin, derivative), step) in
                layout.local_bins.iter().zip(self.local(layout)).zip(&step[layout.shared..])
            {
                changes[bin] += derivative * step;
            }
        });
    }

    /// Adds the gradient of the sum of the yields, each multiplied by its entry of `slopes`.
    pub fn add_gradient<S: Simd>(&self, simd: S, layout: &Layout, slopes: &[f64], gradient: &mut [f64]) {
        vectorised!(simd, {
            for (bin, &slope) in slopes.iter().enumerate() {
                add_multiple(simd, gradient, slope, self.row(layout, bin));
            }
            let local = layout.local_bins.iter().zip(self.local(layout));
            for ((&bin, derivative), sum) in local.zip(&mut gradient[layout.shared..]) {
                *sum += derivative * slopes[bin];
            }
        });
    }
}
