//! The tail functions against plain sums.

use methods::numerics::{binomial, poisson};
use proptest::prelude::*;
use statrs::function::factorial::ln_binomial;

use crate::{plain, seeded};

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
