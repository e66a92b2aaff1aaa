//! Drawing toys, in blocks that each have a random stream of their own.

mod reference;
mod tuned;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use sha2::{Digest, Sha256};

use self::tuned::InverseCdf;
use super::lattice::Outcome;
use crate::config::Sampler;
use crate::law::Law;
use crate::models::Experiment;

/// Toys per block: a few milliseconds of work. Changing it changes every result.
pub(crate) const BLOCK: u64 = 1 << 22;

pub(crate) type Generator = Pcg64Mcg;
/// How many toys drew each outcome, in ascending order of outcome.
pub(crate) type Tally = Vec<(Outcome, u64)>;

/// The random streams of one true experiment. Methods, levels and the rest of the grid play no part.
#[derive(Clone)]
pub(crate) struct Streams(Sha256);

impl Streams {
    pub fn new(seed: u64, experiment: &Experiment, mu: f64) -> Self {
        let truth = experiment.seed_words().into_iter().map(|value| value.map_or(u64::MAX, f64::to_bits));
        let words = [seed, experiment.model.measurements, mu.to_bits()].into_iter().chain(truth);
        Self(words.fold(Sha256::new(), |hash, word| hash.chain_update(word.to_le_bytes())))
    }

    /// PCG streams that differ only in their stream number are correlated, so each gets a full hashed seed.
    pub fn named(&self, name: &[i64]) -> Generator {
        let digest =
            name.iter().fold(self.0.clone(), |hash, word| hash.chain_update(word.to_le_bytes())).finalize();
        Generator::from_seed(std::array::from_fn(|byte| digest[byte]))
    }
}

pub(crate) enum Source {
    Tuned(Vec<(usize, InverseCdf)>),
    Reference([Law; 3]),
}

impl Source {
    pub fn new(axes: [Law; 3], sampler: Sampler) -> Self {
        let measured = axes.into_iter().enumerate().filter(|(_, axis)| !matches!(axis, Law::Fixed));
        match sampler {
            Sampler::Tuned => {
                Self::Tuned(measured.map(|(index, axis)| (index, InverseCdf::new(axis))).collect())
            }
            Sampler::Reference => Self::Reference(axes),
        }
    }

    pub fn draw(&self, toys: u64, generator: &mut Generator) -> Tally {
        match self {
            Self::Reference(axes) => reference::draw(*axes, toys, generator),
            // The toys that share their first measurements each draw the next one.
            Self::Tuned(laws) => laws.iter().fold(vec![([0; 3], toys)], |tally, (axis, law)| {
                let mut split = Vec::new();
                for (mut outcome, toys) in tally {
                    split.extend(law.draw(toys, generator).into_iter().map(|(coordinate, toys)| {
                        outcome[*axis] = coordinate;
                        (outcome, toys)
                    }));
                }
                split
            }),
        }
    }
}

pub(crate) fn merged(mut tally: Tally, other: Tally) -> Tally {
    if tally.is_empty() {
        return other;
    }
    tally.extend(other);
    // The stable sort merges the two sorted runs in one pass.
    tally.sort_by_key(|entry| entry.0);
    tally.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        kept.1 = kept.1.saturating_add(if same { next.1 } else { 0 });
        same
    });
    tally
}

#[cfg(test)]
mod tests;
