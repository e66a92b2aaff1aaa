//! Inverse-cdf sampling of a 64-bit uniform number, drawing only the bits that a toy needs.
//!
//! Every toy draws its leading bits, several toys to a generator output, and those are histogrammed with no
//! look-up at all. Most bins lie within one step of the cdf. Each toy in a bin that straddles a step draws its
//! remaining bits, so the law is exact to 2^-64.

use rand::Rng;

use crate::law::Law;

/// Outcomes farther out than this are below the resolution of 64 bits.
const TAIL: f64 = 2e-20;
const TWO_TO_64: f64 = 18_446_744_073_709_551_616.0;
/// Below this many toys, scanning a histogram costs more than searching for each toy.
const HISTOGRAM_FROM: u64 = 1 << 10;
/// 16 bits fall out of the fastest cache, and pay only when there are many steps and many toys.
const FINE_FROM_STEPS: usize = 1 << 10;
const FINE_FROM_TOYS: u64 = 1 << 17;

pub(crate) struct InverseCdf {
    first: i64,
    /// A uniform number at or above `steps[i]` gives a coordinate above `first + i`.
    pub(super) steps: Vec<u64>,
}

impl InverseCdf {
    pub fn new(axis: Law) -> Self {
        let range = axis.bulk(TAIL);
        let probabilities = axis.probabilities(range.clone());
        // Each half is summed from its own tail, so both tails keep their relative precision.
        let (mut steps, mut sum) = (Vec::with_capacity(probabilities.len()), 0.0);
        for probability in &probabilities[..probabilities.len() - 1] {
            sum += probability;
            if sum > 0.5 {
                break;
            }
            steps.push((sum * TWO_TO_64) as u64);
        }
        let (middle, mut sum) = (steps.len(), 0.0);
        for probability in probabilities[middle + 1..].iter().rev() {
            sum += probability;
            let tail = (sum * TWO_TO_64) as u64;
            steps.extend((tail > 0).then_some(tail.wrapping_neg().max(1 << 63)));
        }
        steps[middle..].reverse();
        Self { first: *range.start(), steps }
    }

    /// How many of `toys` drew each coordinate, ascending. At most `u32::MAX` toys at a time.
    pub fn draw(&self, toys: u64, generator: &mut impl Rng) -> Vec<(i64, u64)> {
        if toys < HISTOGRAM_FROM {
            let mut drawn: Vec<usize> =
                (0..toys).map(|_| passed(&self.steps, generator.next_u64())).collect();
            drawn.sort_unstable();
            return drawn
                .chunk_by(|a, b| a == b)
                .map(|same| (self.first + same[0] as i64, same.len() as u64))
                .collect();
        }
        let counts = if self.steps.len() >= FINE_FROM_STEPS && toys >= FINE_FROM_TOYS {
            self.settle(&leading_bits::<{ 1 << 16 }>(toys, generator), generator)
        } else {
            self.settle(&leading_bits::<{ 1 << 12 }>(toys, generator), generator)
        };
        (self.first..).zip(counts).filter(|&(_, toys)| toys > 0).collect()
    }

    fn settle(&self, bins: &[u32], generator: &mut impl Rng) -> Vec<u64> {
        let bits = bins.len().ilog2();
        let (mut counts, mut bin, mut index) = (vec![0; self.steps.len() + 1], 0, 0);
        while let Some(&step) = self.steps.get(index) {
            let straddled = (step >> (64 - bits)) as usize;
            counts[index] += bins[bin..straddled].iter().map(|&toys| u64::from(toys)).sum::<u64>();
            let inside = self.steps[index..]
                .iter()
                .take_while(|&&step| (step >> (64 - bits)) as usize == straddled)
                .count();
            let leading = (straddled as u64) << (64 - bits);
            let uniforms = (0..bins[straddled]).map(|_| leading | generator.next_u64() >> bits);
            if inside == 1 {
                let above = uniforms.filter(|&uniform| uniform >= step).count() as u64;
                counts[index] += u64::from(bins[straddled]) - above;
                counts[index + 1] += above;
            } else {
                uniforms.for_each(|uniform| {
                    counts[index + passed(&self.steps[index..index + inside], uniform)] += 1
                });
            }
            (bin, index) = (straddled + 1, index + inside);
        }
        counts[index] += bins[bin..].iter().map(|&toys| u64::from(toys)).sum::<u64>();
        counts
    }
}

fn passed(steps: &[u64], uniform: u64) -> usize {
    steps.partition_point(|&step| step <= uniform)
}

/// The hot loop: a histogram of each toy's leading bits.
fn leading_bits<const BINS: usize>(toys: u64, generator: &mut impl Rng) -> Vec<u32> {
    let bits = BINS.ilog2();
    let per_output = u64::from(64 / bits);
    let mut bins = vec![0u32; BINS];
    let fixed = &mut bins[..BINS];
    let mut tally = |output: u64, toys: u64| {
        for toy in 0..toys {
            fixed[(output >> (toy * u64::from(bits))) as usize % BINS] += 1;
        }
    };
    for _ in 0..toys / per_output {
        tally(generator.next_u64(), per_output);
    }
    tally(generator.next_u64(), toys % per_output);
    bins
}
