//! Lengths gathered toy by toy, in memory that does not grow with the toys.
//!
//! Everything is summed in integers, so the order in which tallies are filled and joined changes no bit.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize, Serializer};

use super::lengths::{self, Weighted};
use super::point::Length;

/// Lengths share a bin if they differ only in these last bits, which is by under 0.05 %.
const DROPPED_BITS: u32 = 41;

/// By the leading bits of the length: the toys, and the sum of their dropped bits.
type Bins = FxHashMap<u32, (u64, u128)>;

/// The order of a hash map depends on how it was filled, and must not reach a sum or a file.
fn ascending(bins: &Bins) -> BTreeMap<&u32, &(u64, u128)> {
    bins.iter().collect()
}

fn in_ascending_order<S: Serializer>(bins: &Bins, serializer: S) -> Result<S::Ok, S::Error> {
    ascending(bins).serialize(serializer)
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct LengthTally {
    #[serde(serialize_with = "in_ascending_order")]
    bins: Bins,
    /// The least and the greatest finite length.
    extremes: Option<(f64, f64)>,
}

impl LengthTally {
    pub fn record(&mut self, length: f64) {
        let bits = length.abs().to_bits();
        let (toys, dropped) = self.bins.entry((bits >> DROPPED_BITS) as u32).or_default();
        *toys += 1;
        *dropped += u128::from(bits & ((1 << DROPPED_BITS) - 1));
        if length.is_finite() {
            self.stretch_to((length.abs(), length.abs()));
        }
    }

    fn stretch_to(&mut self, (least, greatest): (f64, f64)) {
        let (known_least, known_greatest) = self.extremes.unwrap_or((least, greatest));
        self.extremes = Some((known_least.min(least), known_greatest.max(greatest)));
    }

    pub fn absorb(&mut self, other: Self) {
        for (leading, (toys, dropped)) in other.bins {
            let own = self.bins.entry(leading).or_default();
            *own = (own.0.saturating_add(toys), own.1.saturating_add(dropped));
        }
        other.extremes.into_iter().for_each(|extremes| self.stretch_to(extremes));
    }

    pub fn summary(&self) -> Length {
        let bin_mean = |(&leading, &(toys, dropped)): (&u32, &(u64, u128))| {
            let mean_dropped = (dropped / u128::from(toys.max(1))) as u64;
            (f64::from_bits(u64::from(leading) << DROPPED_BITS | mean_dropped), toys)
        };
        let mut weighted: Vec<Weighted> = ascending(&self.bins).into_iter().map(bin_mean).collect();
        weighted.extend(self.extremes.into_iter().flat_map(|(least, greatest)| [(least, 0), (greatest, 0)]));
        lengths::summary(weighted, true)
    }
}
