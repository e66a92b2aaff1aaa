//! Acceptance regions written straight from their definitions, sharing no numerics with the crate.

use statrs::function::factorial::ln_factorial;

pub fn pmf(k: usize, mean: f64) -> f64 {
    if k == 0 { (-mean).exp() } else { (k as f64 * mean.ln() - mean - ln_factorial(k as u64)).exp() }
}

pub fn law(mean: f64) -> Vec<f64> {
    (0..(mean + 9.0 * mean.sqrt()) as usize + 25).map(|k| pmf(k, mean)).collect()
}

pub fn cdf(n: usize, mean: f64) -> f64 {
    (0..=n).map(|k| pmf(k, mean)).sum()
}

/// The largest value of a unimodal function.
pub fn peak(f: impl Fn(f64) -> f64, mut from: f64, mut to: f64) -> f64 {
    for _ in 0..70 {
        let third = (to - from) / 3.0;
        if f(from + third) < f(to - third) { from += third } else { to -= third }
    }
    f(from).max(f(to))
}

/// Whether the outcomes ranked strictly above `n` hold less than `cl`.
pub fn ranked(n: usize, law: &[f64], rank: impl Fn(usize) -> f64, cl: f64) -> bool {
    let own = rank(n);
    n < law.len() && (0..law.len()).filter(|&k| rank(k) > own).map(|k| law[k]).sum::<f64>() < cl
}

pub fn likelihood_ratio(n: usize, mean: f64, reference: impl Fn(usize) -> f64, cl: f64) -> bool {
    let ln_ratio = |k: usize| {
        let other = reference(k);
        other - mean + if k == 0 { 0.0 } else { k as f64 * (mean / other).ln() }
    };
    ranked(n, &law(mean), ln_ratio, cl)
}

/// The smallest `last` with P(first..=last) >= cl.
pub fn high_edge(law: &[f64], first: usize, cl: f64) -> Option<usize> {
    let mut held = 0.0;
    (first..law.len()).find(|&k| {
        held += law[k];
        held >= cl
    })
}

pub fn central(mean: f64, cl: f64) -> std::ops::RangeInclusive<usize> {
    let law = law(mean);
    let last = high_edge(&law, 0, (1.0 + cl) / 2.0).unwrap();
    (0..=last).rev().find(|&first| law[first..=last].iter().sum::<f64>() >= cl).unwrap()..=last
}

pub fn shortest(mean: f64, cl: f64) -> std::ops::RangeInclusive<usize> {
    let law = law(mean);
    let runs = (0..law.len()).rev().filter_map(|first| Some(first..=high_edge(&law, first, cl)?));
    runs.min_by_key(|run| run.end() - run.start()).unwrap()
}

/// Likelihood-ratio ordering for any family `q(k, mu)`, over the counts below `counts`.
pub fn ordered_by_ratio(
    n: usize,
    counts: usize,
    widest: f64,
    q: impl Fn(usize, f64) -> f64,
    cl: f64,
) -> impl Fn(f64) -> bool {
    let best: Vec<f64> = (0..counts).map(|k| peak(|mu| q(k, mu), 0.0, widest * (k as f64 + 1.0))).collect();
    move |mu| {
        let law: Vec<f64> = (0..counts).map(|k| q(k, mu)).collect();
        ranked(n, &law, |k| law[k] / best[k], cl) && law[counts - 1] / best[counts - 1] < law[n] / best[n]
    }
}
