use std::collections::BTreeMap;

use statrs::distribution::{Binomial, ChiSquared, ContinuousCDF, DiscreteCDF, Normal, Poisson};

use super::*;
use crate::toys::streams::Streams;

const AXES: [Law; 6] = [
    Law::Poisson { mean: 0.01 },
    Law::Poisson { mean: 3.0 },
    Law::Poisson { mean: 180.5 },
    Law::Poisson { mean: 20_000.0 },
    Law::Binomial { trials: 40, p: 0.93 },
    Law::Normal { mean: 77.7, sigma: 512.0 },
];

/// P(coordinate <= k) and P(coordinate > k), from another library.
fn tails(axis: Law, k: i64) -> (f64, f64) {
    match axis {
        Law::Poisson { mean } => Poisson::new(mean).map(|law| (law.cdf(k as u64), law.sf(k as u64))).unwrap(),
        Law::Binomial { trials, p } => {
            Binomial::new(p, trials).map(|law| (law.cdf(k as u64), law.sf(k as u64))).unwrap()
        }
        Law::Normal { mean, sigma } => {
            Normal::new(mean, sigma).map(|law| (law.cdf(k as f64 + 1.0), law.sf(k as f64 + 1.0))).unwrap()
        }
        Law::Fixed => unreachable!(),
    }
}

fn drawn(axes: [Law; 3], sampler: Sampler, per_block: u64, blocks: i64) -> Tally {
    let (source, streams) = (Source::new(axes, sampler), Streams::new(7, 0, 0.0, &[None; 7]));
    (0..blocks).map(|block| source.draw(per_block, &mut streams.named(&[block]))).fold(Vec::new(), merged)
}

fn assert_plausible(chi_squared: f64, bins: usize) {
    let p_value = ChiSquared::new(bins as f64 - 1.0).unwrap().sf(chi_squared);
    assert!((1e-4..1.0 - 1e-4).contains(&p_value), "chi2 = {chi_squared} in {bins} bins");
}

#[test]
fn steps_match_the_law_far_into_both_tails() {
    for axis in AXES {
        for (k, &step) in axis.bulk(2e-20).zip(&InverseCdf::new(axis).steps) {
            let (below, above) = tails(axis, k);
            let (found, expected) = if below < above { (step, below) } else { (step.wrapping_neg(), above) };
            assert!((found as f64 / u64::MAX as f64 - expected).abs() <= 1e-9 * expected + 1e-19, "at {k}");
        }
    }
}

#[test]
fn every_path_of_the_tuned_sampler_follows_the_law() {
    for axis in AXES {
        for (per_block, blocks) in [(1000, 300), (5003, 300), (BLOCK - 1, 12)] {
            let tally: BTreeMap<_, _> =
                drawn([axis, Law::Fixed, Law::Fixed], Sampler::Tuned, per_block, blocks)
                    .into_iter()
                    .collect();
            let toys = (per_block * blocks as u64) as f64;
            assert_eq!(tally.values().sum::<u64>() as f64, toys);
            // Bins close once they expect ten toys, so the outermost ones test the tails.
            let (mut bins, mut seen, mut closed_at) = (Vec::new(), 0, 0.0);
            for k in axis.bulk(1e-15) {
                seen += tally.get(&[k, 0, 0]).unwrap_or(&0);
                let (below, above) = tails(axis, k);
                if (below - closed_at) * toys >= 10.0 && above * toys >= 10.0 {
                    bins.push((std::mem::take(&mut seen) as f64, (below - closed_at) * toys));
                    closed_at = below;
                }
            }
            bins.push((seen as f64, (1.0 - closed_at) * toys));
            assert_plausible(
                bins.iter().map(|(seen, expected)| (seen - expected) * (seen - expected) / expected).sum(),
                bins.len(),
            );
        }
    }
}

#[test]
fn tuned_and_reference_samplers_agree_on_joint_laws() {
    let joint = [AXES[1], Law::Normal { mean: 0.0, sigma: 4.0 }, AXES[4]];
    for axes in AXES.map(|axis| [axis, Law::Fixed, Law::Fixed]).into_iter().chain([joint]) {
        let mut pairs: BTreeMap<Outcome, [f64; 2]> = BTreeMap::new();
        for (side, sampler) in [Sampler::Tuned, Sampler::Reference].into_iter().enumerate() {
            for (outcome, toys) in drawn(axes, sampler, 500_000, 4) {
                pairs.entry(outcome).or_default()[side] = toys as f64;
            }
        }
        let terms: Vec<f64> =
            pairs.values().filter(|[a, b]| a + b >= 30.0).map(|[a, b]| (a - b) * (a - b) / (a + b)).collect();
        assert_plausible(terms.iter().sum(), terms.len());
    }
}

#[test]
fn a_mean_of_zero_draws_zero() {
    for sampler in [Sampler::Tuned, Sampler::Reference] {
        let axes = [Law::Poisson { mean: 0.0 }, Law::Fixed, Law::Binomial { trials: 5, p: 1.0 }];
        assert_eq!(drawn(axes, sampler, 2000, 1), [([0, 0, 5], 2000)]);
    }
}
