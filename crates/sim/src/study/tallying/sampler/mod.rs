//! Drawing toys, in blocks that each have a random stream of their own.

mod reference;
mod tuned;

use self::tuned::InverseCdf;
use super::lattice::Outcome;
use crate::config::Sampler;
use crate::law::Law;
use crate::toys::streams::Generator;

/// Toys per block: a few milliseconds of work. Changing it changes every result.
pub(crate) const BLOCK: u64 = 1 << 22;

/// How many toys drew each outcome, in ascending order of outcome.
pub(crate) type Tally = Vec<(Outcome, u64)>;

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
            Sampler::Reference | Sampler::ToyByToy => Self::Reference(axes),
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
