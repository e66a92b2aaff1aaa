//! The distribution of one point's interval lengths.

use crate::config::grid::{cleaned, round_step};
use crate::result::{Histogram, Length, Quantiles};

const PERCENTS: [u128; 7] = [1, 5, 16, 50, 84, 95, 99];
const MAX_BINS: f64 = 24.0;
/// hdrhistogram records integers: the distance from the least length to the mean becomes this many.
const STEPS_TO_MEAN: f64 = 2048.0;
const SIGNIFICANT_DIGITS: u8 = 3;

/// Summarises (length, toys) pairs. Quantiles are exact for `discrete` outcomes.
pub(super) fn summary(mut lengths: Vec<(f64, u64)>, discrete: bool) -> Length {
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
    let average = |f: &dyn Fn(f64) -> f64| {
        lengths.iter().map(|&(length, toys)| f(length) * toys as f64).sum::<f64>() / bounded as f64
    };
    let mean = (min + average(&|length| length - min)).min(max);
    let sd = average(&|length| (length - mean) * (length - mean)).sqrt();
    let histogram = histogram(&lengths, min, max);
    let ascending = if discrete {
        lengths.sort_by(|a, b| a.0.total_cmp(&b.0));
        lengths
    } else {
        bucketed(&lengths, min, mean, max)
    };
    let [p1, p5, p16, p50, p84, p95, p99] = PERCENTS.map(|percent| {
        let (rank, mut seen) = ((u128::from(all) * percent).div_ceil(100) as u64, 0);
        let reached = ascending.iter().find(|entry| {
            seen += entry.1;
            seen >= rank
        });
        reached.map(|entry| entry.0)
    });
    let if_bounded = |value: f64| (unbounded == 0).then_some(value);
    Length {
        mean: if_bounded(mean),
        min: Some(min),
        max: if_bounded(max),
        quantiles: Quantiles { p1, p5, p16, p50, p84, p95, p99 },
        unbounded,
        bounded_mean: Some(mean),
        bounded_sd: Some(sd).filter(|sd| sd.is_finite()),
        histogram,
    }
}

/// Sorts many lengths at once, to three digits even where the tail is long.
fn bucketed(lengths: &[(f64, u64)], min: f64, mean: f64, max: f64) -> Vec<(f64, u64)> {
    let unit = ((mean - min) / STEPS_TO_MEAN).max((max - min) * 1e-15).max(f64::MIN_POSITIVE);
    let steps = |length: f64| ((length - min) / unit + 0.5) as u64;
    let mut buckets = hdrhistogram::Histogram::<u64>::new_with_max(steps(max).max(2), SIGNIFICANT_DIGITS)
        .expect("the unit keeps the range within bounds");
    for &(length, toys) in lengths {
        buckets.saturating_record_n(steps(length), toys);
    }
    // A flat top, such as the full width 2z, then reads back as itself.
    let length = |value: u64| {
        if buckets.equivalent(value, steps(max)) {
            max
        } else {
            min + buckets.median_equivalent(value) as f64 * unit
        }
    };
    buckets
        .iter_recorded()
        .map(|bucket| (length(bucket.value_iterated_to()), bucket.count_at_value()))
        .collect()
}

/// Bins of a round width, each closed on the left.
fn histogram(lengths: &[(f64, u64)], min: f64, max: f64) -> Histogram {
    let width = round_step(((max - min) / MAX_BINS).max(if max > 0.0 { max * 1e-3 } else { 1.0 }));
    let edge = |index: f64| cleaned(index * width, max + width);
    let nearest = (min / width).round();
    let first = if edge(nearest) <= min { nearest } else { nearest - 1.0 };
    let mut edges = vec![edge(first)];
    while edges[edges.len() - 1] <= max && edges.len() <= 2 * MAX_BINS as usize {
        edges.push(edge(first + edges.len() as f64));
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
