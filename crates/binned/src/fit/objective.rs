//! -ln L for one data set, and the quadratic model of it that a step minimises.
//!
//! With J the derivatives of the yields and W the curvatures of the bins' terms, the model's second derivatives
//! are D + J'WJ. The diagonal D holds the constraints and the bending of the yields along each single parameter.
//! Only the mixed derivatives of the yields are left out.

use pulp::Simd;

use super::lanes::{Aligned, Wide, add_multiple, blocks, blocks_mut, dot, vectorised};
use super::layout::Layout;
use super::term::Term;
use super::yields::Yields;
use crate::Data;

/// D is kept above this share of a Gaussian constraint's curvature, so that the model has a minimum.
const LEAST_OF_CONSTRAINT: f64 = 0.35;
/// D is kept above this share of the information in the bins, so that it can be inverted.
const LEAST_OF_INFORMATION: f64 = 1e-9;
/// D for a parameter that nothing depends on.
const LEAST_CURVATURE: f64 = 1e-200;

/// The squared gradient, in sigmas, below which a start is taken to be near the minimum.
const NEAR_MINIMUM: f64 = 0.1;
/// A bin with more than so many times its yield in events is taken to be far from the minimum.
const TRUSTED_RATIO: f64 = 10.0;

#[derive(Debug)]
pub(super) struct Objective {
    pub yields: Yields,
    pub bins: Vec<Term>,
    /// The terms of the Poisson constraints.
    pub auxiliary: Vec<Term>,
    /// The measured value of each slot with a Gaussian constraint.
    centres: Aligned,
    pub gradient: Aligned,
    /// The true diagonal, which can be negative, and D.
    pub bending: Aligned,
    pub diagonal: Aligned,
    /// About the diagonal of J'WJ, but positive for empty bins too: the scale of each slot.
    pub information: Aligned,
}

impl Objective {
    pub fn new(layout: &Layout) -> Self {
        Self {
            yields: Yields::new(layout),
            bins: vec![Term::default(); layout.bins],
            auxiliary: vec![Term::default(); layout.poissons.len()],
            centres: Aligned::zeros(layout.width),
            gradient: Aligned::zeros(layout.width),
            bending: Aligned::zeros(layout.width),
            diagonal: Aligned::zeros(layout.width),
            information: Aligned::zeros(layout.width),
        }
    }

    pub fn load(&mut self, layout: &Layout, data: &Data) {
        for (term, &count) in self.bins.iter_mut().zip(&data.counts) {
            *term = Term::new(count);
        }
        for (term, measured) in self.auxiliary.iter_mut().zip(&layout.poissons) {
            *term = Term::new(data.auxiliary[measured.position]);
        }
        let centres = &mut *self.centres;
        for measured in &layout.gaussians {
            centres[measured.slot] = data.auxiliary[measured.position];
        }
    }

    /// -ln L at `point`, counted from a model that meets every datum. It is NaN if a yield is not finite.
    pub fn value<S: Simd>(&mut self, simd: S, layout: &Layout, point: &[f64]) -> f64 {
        self.yields.evaluate(simd, layout, point);
        vectorised!(simd, {
            let mut squares = Wide::splat(simd, 0.0);
            for ((value, centre), precision) in
                blocks(point).iter().zip(blocks(&self.centres)).zip(blocks(&layout.precision))
            {
                let offset = Wide(simd, *centre) * -1.0 + *value;
                squares = squares + offset * *precision * offset;
            }
            let mut sum = squares.sum() / 2.0;
            for (term, &mean) in self.bins.iter().zip(&self.yields.totals) {
                sum += if mean.is_finite() { term.value(mean) } else { f64::NAN };
            }
            for (term, measured) in self.auxiliary.iter().zip(&layout.poissons) {
                sum += term.value(measured.scale * point[measured.slot]);
            }
            sum
        })
    }

    /// Sets the quadratic model at `point`, which must be where [`Self::value`] was last taken.
    pub fn expand<S: Simd>(&mut self, simd: S, layout: &Layout, point: &[f64]) {
        vectorised!(simd, {
            let (gradient, bending) = (&mut *self.gradient, &mut *self.bending);
            let information = &mut *self.information;
            let constraints = blocks(&self.centres).iter().zip(blocks(&layout.precision));
            for ((slope, value), (centre, precision)) in
                blocks_mut(gradient).iter_mut().zip(blocks(point)).zip(constraints)
            {
                *slope = ((Wide(simd, *centre) * -1.0 + *value) * *precision).1;
            }
            bending.copy_from_slice(&layout.precision);
            information.fill(0.0);

            for (bin, (term, &mean)) in self.bins.iter_mut().zip(&self.yields.totals).enumerate() {
                term.expand(mean);
                let (row, weight) = (self.yields.row(layout, bin), scale_weight(term));
                for ((slope, sum), derivative) in
                    blocks_mut(gradient).iter_mut().zip(blocks_mut(information)).zip(blocks(row))
                {
                    let derivative = Wide(simd, *derivative);
                    (derivative * term.slope).add_to(slope);
                    (derivative * derivative * weight).add_to(sum);
                }
                let second = &self.yields.second[bin * layout.interpolating..][..layout.interpolating];
                // The slope that a bin will have at the minimum says more than the one that it has now.
                add_multiple(simd, bending, 1.0 - term.foreseen, second);
            }
            for (slot, (&bin, derivative)) in
                (layout.shared..).zip(layout.local_bins.iter().zip(self.yields.local(layout)))
            {
                gradient[slot] += derivative * self.bins[bin].slope;
                information[slot] = derivative * derivative * scale_weight(&self.bins[bin]);
            }
            for (term, measured) in self.auxiliary.iter_mut().zip(&layout.poissons) {
                term.expand(measured.scale * point[measured.slot]);
                gradient[measured.slot] += measured.scale * term.slope;
                bending[measured.slot] += measured.scale * measured.scale * term.weight;
                information[measured.slot] += measured.scale * measured.scale * scale_weight(term);
            }

            let floors = layout.precision.iter().zip(&*information);
            for ((diagonal, bending), (precision, information)) in
                self.diagonal.iter_mut().zip(&*bending).zip(floors)
            {
                let least =
                    LEAST_OF_CONSTRAINT * precision + LEAST_OF_INFORMATION * information + LEAST_CURVATURE;
                *diagonal = if *bending > least { *bending } else { least };
            }
        });
    }

    /// Whether the constraints already balance the bins, as they do at the end of a similar fit.
    pub fn is_near_minimum<S: Simd>(&self, simd: S, layout: &Layout) -> bool {
        let slopes = &self.gradient[..layout.interpolating];
        !slopes.is_empty() && vectorised!(simd, dot(simd, slopes, slopes)) < NEAR_MINIMUM
    }

    /// Takes the bins' present slopes for those at the minimum.
    pub fn trust_slopes(&mut self) {
        for term in &mut self.bins {
            term.foreseen = (1.0 - term.slope).min(TRUSTED_RATIO);
        }
    }

    /// Gives every parabola that is too stiff its true curvature from now on, and says whether there was one.
    pub fn soften(&mut self) -> bool {
        let mut found = false;
        for term in self.bins.iter_mut().chain(&mut self.auxiliary).filter(|term| term.is_too_stiff()) {
            (term.foreseen, found) = (1.0 - term.slope, true);
        }
        found
    }

    /// Whether a bin with events has a yield below 0.
    pub fn has_negative_yield(&self) -> bool {
        self.bins.iter().any(|term| !term.is_empty() && term.mean < 0.0)
    }
}

#[inline(always)]
pub(super) fn scale_weight(term: &Term) -> f64 {
    if term.is_empty() { 1.0 / (1.0 + term.mean.abs()) } else { term.weight }
}
