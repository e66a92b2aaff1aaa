//! The model rearranged for the fitter, with the parameters along the vector lanes.
//!
//! Each parameter has a slot. The slots run in this order, each group filled up to whole blocks:
//! 1. interpolating parameters, those that act on the same samples side by side;
//! 2. factors that act on several bins;
//! 3. local factors, which act on one bin, and then parameters that change no yield.
//!
//! The first two groups are the shared slots. Local ones cost the fit next to nothing.

use super::lanes::{Aligned, LANES, padded};
use super::packing::packed;
use super::sample::SampleLayout;
use crate::error::{Error, require};
use crate::model::interpolation::{sample_yields, shape_parts};
use crate::model::{Constraint, Description, Interpolation, Modifier, Sample};

/// The most bins times shared parameters. A fitter holds two tables of this size.
pub const MAX_DERIVATIVES: usize = 12_000_000;

#[derive(Debug)]
pub(crate) struct Layout {
    pub(super) bins: usize,
    /// Where the interpolating slots end.
    pub(super) interpolating: usize,
    /// Where the shared slots end.
    pub(super) shared: usize,
    /// The number of slots.
    pub(super) width: usize,
    /// The slot of each parameter.
    pub(super) slots: Vec<usize>,
    /// The slot of mu.
    pub(super) poi: usize,
    /// The bin of each local factor.
    pub(super) local_bins: Vec<usize>,
    /// The bounds by slot. They are equal for a fixed parameter and for a spare slot.
    pub(super) lower: Aligned,
    pub(super) upper: Aligned,
    /// 1 / sigma^2 by slot, or 0 without a Gaussian constraint.
    pub(super) precision: Aligned,
    /// 1 in the slots that interpolate as Combine does, and otherwise 0.
    pub(super) log_normal: Aligned,
    /// For each bin and interpolating slot, the even part of the variation as a share of the starting yield.
    pub(super) bends: Aligned,
    /// The slots of the factors that have no constraint and are not fixed, apart from mu.
    pub(super) free_factors: Vec<usize>,
    pub(super) gaussians: Vec<Measured>,
    pub(super) poissons: Vec<Measured>,
    pub(super) samples: Vec<SampleLayout>,
}

/// A constrained parameter.
#[derive(Debug, Clone, Copy)]
pub(super) struct Measured {
    pub slot: usize,
    /// Its position among the auxiliary values.
    pub position: usize,
    /// The measurement's mean, over the parameter.
    pub scale: f64,
}

/// Where a parameter acts.
#[derive(Debug, Clone, Default)]
struct Reach {
    /// Where it interpolates: place 2 i is the shape of sample i, and 2 i + 1 is its normalisation.
    places: Vec<usize>,
    log_normal: bool,
    /// The first and last bin that it multiplies.
    bins: Option<(usize, usize)>,
}

impl Reach {
    fn multiply(&mut self, first: usize, last: usize) {
        self.bins = Some(self.bins.map_or((first, last), |(low, high)| (low.min(first), high.max(last))));
    }
}

/// Published models are full of variations that equal the nominal.
pub(super) fn active_modifiers(sample: &Sample) -> impl Iterator<Item = &Modifier> {
    sample.modifiers.iter().filter(|modifier| match modifier {
        Modifier::Normalisation { down, up, .. } => (*down, *up) != (1.0, 1.0),
        Modifier::Shape { down, up, .. } => *down != sample.nominal || *up != sample.nominal,
        Modifier::Factor(_) | Modifier::BinFactors(_) => true,
    })
}

fn reaches(description: &Description) -> Vec<Reach> {
    let mut reaches = vec![Reach::default(); description.parameters.len()];
    for (index, (first_bin, sample)) in description.samples().enumerate() {
        let bins = sample.nominal.len();
        for modifier in active_modifiers(sample) {
            match *modifier {
                Modifier::Factor(parameter) => reaches[parameter].multiply(first_bin, first_bin + bins - 1),
                Modifier::BinFactors(first) => {
                    (0..bins).for_each(|bin| reaches[first + bin].multiply(first_bin + bin, first_bin + bin));
                }
                Modifier::Shape { parameter, .. } => reaches[parameter].places.push(2 * index),
                Modifier::Normalisation { parameter, interpolation, .. } => {
                    reaches[parameter].places.push(2 * index + 1);
                    reaches[parameter].log_normal = interpolation == Interpolation::LogNormal;
                }
            }
        }
    }
    reaches
}

impl Layout {
    pub(crate) fn new(description: &Description) -> Result<Self, Error> {
        let reaches = reaches(description);
        let (mut interpolating, mut wide, mut local, mut idle) = (vec![], vec![], vec![], vec![]);
        let mut local_bins = vec![];
        for (index, reach) in reaches.iter().enumerate() {
            match reach.bins {
                _ if !reach.places.is_empty() => interpolating.push((index, reach.places.clone())),
                // A fixed factor is folded into its samples.
                Some(_) if description.parameters[index].fixed => idle.push(index),
                Some((first, last)) if first == last => {
                    local.push(index);
                    local_bins.push(first);
                }
                Some(_) => wide.push(index),
                None => idle.push(index),
            }
        }
        let (bins, shared_count) = (description.bins(), interpolating.len() + wide.len());
        require(bins * shared_count <= MAX_DERIVATIVES, || {
            format!(
                "the model has {bins} bins and {shared_count} parameters that are not factors of a single bin; \
                 the product of the two may be up to {MAX_DERIVATIVES}"
            )
        })?;
        let interpolating = packed(interpolating, 2 * description.samples().count());
        local.append(&mut idle);

        let mut slots = vec![0; reaches.len()];
        let mut end = 0;
        let [interpolating, shared, width] = [interpolating, wide, local].map(|group| {
            group.iter().enumerate().for_each(|(place, &index)| slots[index] = end + place);
            end += padded(group.len());
            end
        });
        let mut layout = Self {
            bins,
            interpolating,
            shared,
            width,
            poi: slots[description.poi],
            slots,
            local_bins,
            lower: Aligned::zeros(width),
            upper: Aligned::zeros(width),
            precision: Aligned::zeros(width),
            log_normal: Aligned::zeros(interpolating),
            bends: Aligned::zeros(bins * interpolating),
            free_factors: vec![],
            gaussians: vec![],
            poissons: vec![],
            samples: vec![],
        };
        layout.place_parameters(description, &reaches);
        layout.measure_bends(description);
        let samples = description.samples();
        layout.samples = samples
            .map(|(first_bin, sample)| SampleLayout::new(&layout, description, first_bin, sample))
            .collect();
        Ok(layout)
    }

    fn place_parameters(&mut self, description: &Description, reaches: &[Reach]) {
        for ((parameter, &slot), reach) in description.parameters.iter().zip(&self.slots).zip(reaches) {
            (self.lower[slot], self.upper[slot]) =
                if parameter.fixed { (parameter.start, parameter.start) } else { parameter.bounds };
            if reach.log_normal {
                self.log_normal[slot] = 1.0;
            }
            let position = self.gaussians.len() + self.poissons.len();
            match parameter.constraint {
                Constraint::None if parameter.fixed || reach.bins.is_none() || slot == self.poi => {}
                Constraint::None => self.free_factors.push(slot),
                Constraint::Gaussian { sigma, .. } => {
                    self.precision[slot] = 1.0 / (sigma * sigma);
                    self.gaussians.push(Measured { slot, position, scale: 1.0 });
                }
                Constraint::Poisson { scale, .. } => {
                    self.lower[slot] = self.lower[slot].max(0.0);
                    self.poissons.push(Measured { slot, position, scale });
                }
            }
        }
    }

    fn measure_bends(&mut self, description: &Description) {
        let start: Vec<f64> = description.parameters.iter().map(|parameter| parameter.start).collect();
        let mut totals = vec![f64::MIN_POSITIVE; self.bins];
        for (first_bin, sample) in description.samples() {
            for (index, (value, &nominal)) in
                sample_yields(sample, &start).into_iter().zip(&sample.nominal).enumerate()
            {
                totals[first_bin + index] += value.abs();
                let row = &mut self.bends[(first_bin + index) * self.interpolating..];
                for modifier in &sample.modifiers {
                    let (parameter, even) = match modifier {
                        Modifier::Shape { parameter, down, up } => {
                            (parameter, shape_parts(down[index], nominal, up[index]).1)
                        }
                        Modifier::Normalisation { parameter, down, up, .. } => {
                            (parameter, value * shape_parts(*down, 1.0, *up).1)
                        }
                        Modifier::Factor(_) | Modifier::BinFactors(_) => continue,
                    };
                    if even != 0.0 {
                        row[self.slots[*parameter]] += even;
                    }
                }
            }
        }
        for (row, total) in self.bends.chunks_exact_mut(self.interpolating.max(1)).zip(totals) {
            row.iter_mut().for_each(|bend| *bend /= total);
        }
    }

    /// The number of derivatives: a row of shared slots for each bin, and then one for each other slot.
    pub(super) fn derivatives(&self) -> usize {
        self.bins * self.shared + (self.width - self.shared)
    }

    /// Where the derivative of this bin's yield by this slot is kept.
    pub(super) fn derivative_at(&self, bin: usize, slot: usize) -> usize {
        if slot < self.shared {
            bin * self.shared + slot
        } else {
            self.bins * self.shared + slot - self.shared
        }
    }

    /// About how many numbers one step of a fit handles.
    pub(super) fn work(&self) -> u64 {
        const OVERHEAD: usize = 2000;
        let coefficients = self
            .samples
            .iter()
            .map(|sample| sample.normalisations.len() + sample.shapes.len() + 4 * sample.factors.len());
        let system = self.derivatives() as u64 * (1 + self.bins.min(self.shared) / LANES) as u64;
        (OVERHEAD + coefficients.sum::<usize>()) as u64 + system
    }

    pub(super) fn interpolating_blocks(&self) -> usize {
        self.interpolating / LANES
    }
}
