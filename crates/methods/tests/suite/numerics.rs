//! The tail functions against plain sums.

use std::f64::consts::SQRT_2;

use methods::numerics::solve::{root, root_above};
use methods::numerics::{binomial, normal, poisson};
use proptest::prelude::*;
use statrs::function::erf::erfc_inv;
use statrs::function::factorial::ln_binomial;

use crate::{close, plain, seeded};

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn poisson_tails(mean in 0.0..3000.0f64, deviation in -9.0..9.0f64) {
        let n = (mean + deviation * mean.sqrt()) as usize;
        let (lower, upper) = poisson::tails(n as u64, mean);
        prop_assert!((lower / plain::cdf(n, mean) - 1.0).abs() < 1e-10);
        prop_assert!((upper / (n + 1..n + 2000).map(|k| plain::pmf(k, mean)).sum::<f64>() - 1.0).abs() < 1e-10);
    }

    #[test]
    fn binomial_tails(trials in prop_oneof![1..50u64, 1..2_000_000u64], p in 0.001..0.999f64, deviation in -7.0..7.0f64) {
        let (n, spread) = (trials as f64, (trials as f64 * p * (1.0 - p)).sqrt());
        let k = ((n * p + deviation * spread) as u64).min(trials);
        let term = |j: u64| (ln_binomial(trials, j) + j as f64 * p.ln() + (n - j as f64) * (-p).ln_1p()).exp();
        let reach = 20 * spread as u64 + 60;
        let lower: f64 = (k.saturating_sub(reach)..=k).map(term).sum();
        let upper: f64 = (k..=trials.min(k + reach)).map(term).sum();
        prop_assert!((binomial::at_most(k, trials, p) / lower - 1.0).abs() < 1e-7);
        prop_assert!((binomial::at_least(k, trials, p) / upper - 1.0).abs() < 1e-7);
    }
}

#[test]
fn clopper_pearson_limits() {
    // Exact at the extremes, and Garwood's limits for three events when the trials are many.
    assert!((binomial::upper_limit(0, 10, 0.025) - (1.0 - 0.025f64.powf(0.1))).abs() < 1e-14);
    assert!((binomial::lower_limit(10, 10, 0.025) - 0.025f64.powf(0.1)).abs() < 1e-14);
    assert!((binomial::lower_limit(1, 1, 0.025) - 0.025).abs() < 1e-14);
    let trials = 1_000_000_000_000;
    assert!((1e12 * binomial::lower_limit(3, trials, 0.025) - 0.618_672_122_9).abs() < 1e-9);
    assert!((1e12 * binomial::upper_limit(3, trials, 0.025) - 8.767_273_069_7).abs() < 1e-9);
    let half_width = 0.1 - binomial::lower_limit(trials / 10, trials, 0.025);
    assert!((half_width / (1.959_964 * 3e-7) - 1.0).abs() < 1e-4);
}

#[test]
fn a_search_without_a_zero_is_an_error() {
    assert!(root(|x| x * x + 1e-300, -1.0, 2.0).is_err());
    assert!(root(|x| -1.0 - x, 0.0, 1.0).is_err());
    assert!(root(|x| x.sqrt() - 1.0, -1.0, 4.0).is_err());
    assert!(root(|x| if x.abs() < 1.0 { f64::NAN } else { x }, -2.0, 3.0).is_err());
    assert!(root_above(|x| -1.0 - x, 0.0, 1.0).is_err());
    assert!(root_above(|x| 1.0 + 1.0 / (1.0 + x), 0.0, 1.0).is_err());
    assert!(root_above(|x| 1.0 - x, 0.0, 0.0).is_err());
    assert!(matches!(root(|_| 1.0, 0.0, 1.0).unwrap_err().into(), methods::Error::Failed(_)));
}

#[test]
fn an_end_is_a_zero_only_if_exact_or_within_a_stated_rounding() {
    assert_eq!(root(|x| -x, 0.0, 1.0), Ok(0.0));
    assert_eq!(root_above(|x| -x, 0.0, 1.0), Ok(0.0));
    let missed = root(|x| x + 1e-16, 0.0, 1.0).unwrap_err();
    assert_eq!(missed.end_within(1e-15), Ok(0.0));
    assert!(missed.end_within(1e-17).is_err());
}

#[test]
fn binomial_limits_hold_for_any_tail() {
    for tail in [1e-15, 0.3, 0.6, 0.99] {
        for k in [1, 4, 14] {
            let (lower, upper) = (binomial::lower_limit(k, 15, tail), binomial::upper_limit(k, 15, tail));
            assert!((binomial::at_least(k, 15, lower) / tail - 1.0).abs() < 1e-9, "{k} {tail}");
            assert!(
                binomial::at_most(k, 15, upper - 1e-10) > tail
                    && binomial::at_most(k, 15, upper + 1e-10) < tail
            );
        }
    }
}

#[test]
fn normal_points_agree_with_statrs() {
    let tails = (0..700).map(|i| 0.5 * (-f64::from(i)).exp()).chain((1..100).map(|i| f64::from(i) / 100.0));
    for tail in tails.chain([0.5f64.next_down()]) {
        assert!(close(normal::point_above(tail), SQRT_2 * erfc_inv(2.0 * tail), 1e-15), "{tail}");
    }
    assert_eq!((normal::point_above(0.0), normal::point_above(1.0)), (f64::INFINITY, f64::NEG_INFINITY));
}
