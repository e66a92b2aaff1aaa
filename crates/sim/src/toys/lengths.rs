//! The distribution of one point's interval lengths.

use super::point::{Histogram, Length, Quantiles};
use crate::grid::{cleaned, round_step};

const PERCENTS: [u128; 7] = [1, 5, 16, 50, 84, 95, 99];
const MAX_BINS: f64 = 24.0;
/// hdrhistogram records integers: the distance from the least length to the mean becomes this many.
const STEPS_TO_MEAN: f64 = 2048.0;
const SIGNIFICANT_DIGITS: u8 = 3;
/// A length of fewer steps than this has lost its third digit.
const LEAST_STEPS: f64 = 1000.0;
/// Lengths this many times the median share one last bin, so that the others keep their shape.
const OUTLIER_RATIO: f64 = 1000.0;

/// A length, and the toys that have it.
pub(crate) type Weighted = (f64, u64);

/// Quantiles are exact if `exact_quantiles`, and else good to three digits.
pub(crate) fn summary(mut lengths: Vec<Weighted>, exact_quantiles: bool) -> Length {
    let all: u64 = lengths.iter().map(|entry| entry.1).sum();
    lengths.retain(|entry| entry.0.is_finite());
    let (mut min, mut max, mut bounded) = (f64::INFINITY, 0f64, 0);
    for &(length, toys) in &lengths {
        (min, max, bounded) = (min.min(length), max.max(length), bounded + toys);
    }
    let unbounded = all - bounded;
    if bounded == 0 {
        return Length { unbounded, ..Length::default() };
    }
    let (mean, sd) = mean_and_sd(&lengths, bounded, min, max);
    let quick = if exact_quantiles { None } else { bucketed_quantiles(&lengths, all, min, mean, max) };
    let [p1, p5, p16, p50, p84, p95, p99] = quick.unwrap_or_else(|| {
        lengths.sort_by(|a, b| a.0.total_cmp(&b.0));
        quantiles(&lengths, all)
    });
    let if_bounded = |value: f64| (unbounded == 0).then_some(value);
    Length {
        mean: if_bounded(mean),
        min: Some(min),
        max: if_bounded(max),
        quantiles: Quantiles { p1, p5, p16, p50, p84, p95, p99 },
        unbounded,
        bounded_mean: Some(mean),
        bounded_sd: Some(sd),
        histogram: histogram(&lengths, min, p50, max),
    }
}

fn mean_and_sd(lengths: &[Weighted], toys: u64, min: f64, max: f64) -> (f64, f64) {
    // A power of two changes no digit, and keeps sums and squares in range at any size.
    let unit = libm::scalbn(1.0, libm::ilogb(max.max(f64::MIN_POSITIVE)).min(1000));
    let per_unit = unit.recip();
    let average = |f: &dyn Fn(f64) -> f64| {
        lengths.iter().map(|&(length, count)| f(length) * count as f64).sum::<f64>() / toys as f64
    };
    let mean = (min + average(&|length| (length - min) * per_unit) * unit).min(max);
    let deviation = |length: f64| (length - mean) * per_unit;
    (mean, average(&|length| deviation(length) * deviation(length)).sqrt() * unit)
}

/// `None` for a quantile that lies among the toys, of `all`, that are not in `ascending`.
fn quantiles(ascending: &[Weighted], all: u64) -> [Option<f64>; 7] {
    PERCENTS.map(|percent| {
        let (rank, mut seen) = ((u128::from(all) * percent).div_ceil(100) as u64, 0);
        let reached = ascending.iter().find(|entry| {
            seen += entry.1;
            seen >= rank
        });
        reached.map(|entry| entry.0)
    })
}

/// The quantiles without a sort, unless the buckets are too coarse to give each of them three digits.
fn bucketed_quantiles(
    lengths: &[Weighted],
    all: u64,
    min: f64,
    mean: f64,
    max: f64,
) -> Option<[Option<f64>; 7]> {
    let step = ((mean - min) / STEPS_TO_MEAN).max((max - min) * 1e-15).max(f64::MIN_POSITIVE);
    let steps = |length: f64| ((length - min) / step + 0.5) as u64;
    let mut buckets =
        hdrhistogram::Histogram::<u64>::new_with_max(steps(max).max(2), SIGNIFICANT_DIGITS).ok()?;
    for &(length, toys) in lengths {
        buckets.saturating_record_n(steps(length), toys);
    }
    // A flat top, such as the full width 2z, then reads back as itself.
    let length = |value: u64| {
        if buckets.equivalent(value, steps(max)) {
            max
        } else {
            min + buckets.median_equivalent(value) as f64 * step
        }
    };
    let ascending: Vec<Weighted> = buckets
        .iter_recorded()
        .map(|bucket| (length(bucket.value_iterated_to()), bucket.count_at_value()))
        .collect();
    let found = quantiles(&ascending, all);
    found.iter().flatten().all(|&quantile| quantile >= LEAST_STEPS * step).then_some(found)
}

/// Bins of a round width, each closed on the left, and a last wide one for any outliers.
fn histogram(lengths: &[Weighted], min: f64, median: Option<f64>, max: f64) -> Histogram {
    let ordinary_to = median.filter(|&median| median > 0.0).map_or(max, |median| OUTLIER_RATIO * median);
    let top = lengths.iter().map(|entry| entry.0).filter(|&length| length <= ordinary_to).fold(min, f64::max);
    let least_width = if top > 0.0 { (top * 1e-3).max(f64::MIN_POSITIVE) } else { 1.0 };
    let width = round_step(((top - min) / MAX_BINS).max(least_width));
    let edge = |index: f64| cleaned(index * width, top + width).min(f64::MAX);
    let nearest = (min / width).round();
    let first = if edge(nearest) <= min.min(f64::MAX.next_down()) { nearest } else { nearest - 1.0 };
    let mut edges = vec![edge(first)];
    while edges[edges.len() - 1] <= top.min(f64::MAX.next_down()) && edges.len() <= 2 * MAX_BINS as usize {
        edges.push(edge(first + edges.len() as f64));
    }
    if edges[edges.len() - 1] < max {
        edges.push(max.next_up().min(f64::MAX));
    }
    let (mut counts, mut bin) = (vec![0; edges.len() - 1], 0);
    for &(length, toys) in lengths {
        // Neighbouring outcomes mostly share a bin.
        if !(edges[bin]..edges[bin + 1]).contains(&length) {
            bin = edges[1..counts.len()].partition_point(|&edge| edge <= length);
        }
        counts[bin] += toys;
    }
    Histogram { edges, counts }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn any_length() -> impl Strategy<Value = f64> {
        let of_any_size = (0..f64::MAX.to_bits()).prop_map(f64::from_bits);
        prop_oneof![8 => 0.0..5.0, 1 => of_any_size, 1 => prop::sample::select(&[0.0, 1e9, f64::MAX][..])]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..ProptestConfig::default() })]

        #[test]
        fn quantiles_keep_three_digits_over_any_range(lengths in prop::collection::vec((any_length(), 1..20u64), 1..40)) {
            let mut each: Vec<f64> = lengths.iter().flat_map(|&(length, toys)| vec![length; toys as usize]).collect();
            each.sort_by(f64::total_cmp);
            let found = summary(lengths, false);
            let Quantiles { p1, p16, p50, p99, .. } = found.quantiles;
            for (quantile, percent) in [(p1, 1), (p16, 16), (p50, 50), (p99, 99)] {
                let expected = each[(each.len() * percent).div_ceil(100) - 1];
                prop_assert!((quantile.unwrap() - expected).abs() <= 1e-3 * expected, "{quantile:?} for {expected}");
            }
            let mean: f64 = each.iter().map(|length| length / 2.0 / each.len() as f64).sum();
            prop_assert!((found.mean.unwrap() / 2.0 - mean).abs() <= 1e-12 * mean + 1e-300);
            prop_assert!(found.bounded_sd.unwrap().is_finite());
            let Histogram { edges, counts } = found.histogram;
            prop_assert!(edges.is_sorted_by(|a, b| a < b) && edges.iter().all(|edge| edge.is_finite()), "{edges:?}");
            prop_assert_eq!(counts.iter().sum::<u64>(), each.len() as u64);
        }
    }
}
