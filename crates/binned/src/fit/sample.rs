//! One sample's modifiers as blocks of coefficients. Blocks in which nothing acts are left out.

use libm::log;

use super::lanes::{Aligned, LANES, blocks_mut};
use super::layout::{Layout, active_modifiers};
use crate::model::interpolation::{polynomial, shape_parts};
use crate::model::{Description, Interpolation, Modifier, Sample};

/// A normalisation has six coefficients of its polynomial, then the odd and even part of its logarithm.
pub(super) const NORMALISATION_ROWS: usize = 8;

#[derive(Debug)]
pub(super) struct SampleLayout {
    pub first_bin: usize,
    /// The nominal yield in each bin, and the product of its fixed factors.
    pub bins: Vec<(f64, f64)>,
    /// The blocks of slots that hold a normalisation, and their coefficients.
    pub normalisation_blocks: Vec<usize>,
    pub normalisations: Aligned,
    /// The blocks of slots that hold a shape. For each bin and block there is an odd and an even part.
    pub shape_blocks: Vec<ShapeBlock>,
    pub shapes: Aligned,
    /// The factors that are not fixed, bin after bin, and where each bin's factors end.
    pub factors: Vec<Factor>,
    pub factor_ends: Vec<usize>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct ShapeBlock {
    pub block: usize,
    /// Its place among the sample's normalisation blocks, counted from 1, or 0 if it is not one.
    pub normalisation: usize,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Factor {
    pub slot: usize,
    /// Where its derivative goes.
    pub derivative: usize,
}

fn blocks_of(slots: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut blocks: Vec<usize> = slots.map(|slot| slot / LANES).collect();
    blocks.sort_unstable();
    blocks.dedup();
    blocks
}

impl SampleLayout {
    pub fn new(layout: &Layout, description: &Description, first_bin: usize, sample: &Sample) -> Self {
        let (mut normalisations, mut shapes, mut factors) = (vec![], vec![], vec![]);
        for modifier in active_modifiers(sample) {
            match modifier {
                Modifier::Normalisation { parameter, down, up, interpolation } => {
                    normalisations.push((layout.slots[*parameter], coefficients(*down, *up, *interpolation)));
                }
                Modifier::Shape { parameter, down, up } => shapes.push((layout.slots[*parameter], down, up)),
                Modifier::Factor(parameter) => factors.push((*parameter, 0)),
                Modifier::BinFactors(first) => factors.push((*first, 1)),
            }
        }
        let normalisation_blocks = blocks_of(normalisations.iter().map(|entry| entry.0));
        let shape_blocks = blocks_of(shapes.iter().map(|entry| entry.0));
        let bins = sample.nominal.len();
        let mut this = Self {
            first_bin,
            bins: vec![],
            normalisations: Aligned::zeros(normalisation_blocks.len() * NORMALISATION_ROWS * LANES),
            shapes: Aligned::zeros(bins * shape_blocks.len() * 2 * LANES),
            shape_blocks: shape_blocks
                .iter()
                .map(|&block| ShapeBlock {
                    block,
                    normalisation: normalisation_blocks.binary_search(&block).map_or(0, |place| place + 1),
                })
                .collect(),
            normalisation_blocks,
            factors: vec![],
            factor_ends: vec![],
        };
        for (slot, coefficients) in normalisations {
            let place = this.normalisation_blocks.partition_point(|&block| block < slot / LANES);
            let rows = &mut blocks_mut(&mut this.normalisations)[place * NORMALISATION_ROWS..];
            rows.iter_mut().zip(coefficients).for_each(|(row, coefficient)| row[slot % LANES] = coefficient);
        }
        for (slot, down, up) in shapes {
            let place = shape_blocks.partition_point(|&block| block < slot / LANES);
            for bin in 0..bins {
                let rows = &mut blocks_mut(&mut this.shapes)[2 * (bin * shape_blocks.len() + place)..];
                (rows[0][slot % LANES], rows[1][slot % LANES]) =
                    shape_parts(down[bin], sample.nominal[bin], up[bin]);
            }
        }
        for (bin, &nominal) in sample.nominal.iter().enumerate() {
            let mut fixed_product = 1.0;
            for index in factors.iter().map(|(first, stride)| first + stride * bin) {
                let (parameter, slot) = (&description.parameters[index], layout.slots[index]);
                if parameter.fixed {
                    fixed_product *= parameter.start;
                } else {
                    this.factors
                        .push(Factor { slot, derivative: layout.derivative_at(first_bin + bin, slot) });
                }
            }
            this.bins.push((nominal, fixed_product));
            this.factor_ends.push(this.factors.len());
        }
        this
    }
}

fn coefficients(down: f64, up: f64, interpolation: Interpolation) -> [f64; NORMALISATION_ROWS] {
    let [a, b, c, d, e, f] = match interpolation {
        Interpolation::Polynomial => polynomial(down, up),
        Interpolation::LogNormal => [0.0; 6],
    };
    [a, b, c, d, e, f, (log(up) - log(down)) / 2.0, log(up) + log(down)]
}
