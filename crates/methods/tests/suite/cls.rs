//! CLs limits with a measured background or efficiency.

use methods::{Background, Efficiency, Level, Method, Observation};
use proptest::prelude::*;

use crate::nuisance::{UNIT, backgrounds, efficiencies, observed};
use crate::{close, interval, level, plain_nuisance, seeded};

fn limit(method: &str, observation: Observation, level: Level) -> f64 {
    let (lower, upper) = interval(method, observation, level).ends().unwrap();
    assert_eq!(lower, 0.0);
    upper
}

fn gaussian(estimate: f64, sigma: f64) -> Background {
    Background::Gaussian { estimate, sigma }
}

#[test]
fn hybrid_limits_computed_independently() {
    for (n, background, cl, expected, last_digit) in [
        (100, gaussian(100.0, 20.0), "0.95", 44.7451, 1e-4),
        (40_000, gaussian(40_000.0, 1000.0), "0.95", 1999.48, 1e-2),
        (0, gaussian(3.0, 1.0), "0.95", 2.9957, 1e-4),
        (7, Background::Sideband { count: 2, tau: 1.0 }, "0.9", 9.3833, 1e-4),
    ] {
        let found = limit("hybrid-cls", observed(n, background, UNIT), level(cl));
        assert!((found - expected).abs() <= last_digit / 2.0, "n = {n}: {found}");
    }
}

#[test]
fn large_counts_give_the_gaussian_limit() {
    let sigma = (1e6f64 + 4e6).sqrt();
    for (n, cl) in [(990_000, "0.95"), (1_000_000, "5sigma")] {
        let expected = limit("cls", Observation::gaussian(n as f64 - 995_000.0, sigma), level(cl));
        for method in ["hybrid-cls", "asymptotic-cls"] {
            let found = limit(method, observed(n, gaussian(995_000.0, 2000.0), UNIT), level(cl));
            assert!(close(found, expected, 3e-3), "{method}: {found} against {expected}");
        }
    }
}

#[test]
fn a_deep_deficit_keeps_its_digits() {
    for n in [0, 5] {
        let known = limit("cls", Observation::poisson(n, 5000.0), level("0.95"));
        assert!(close(
            limit("hybrid-cls", observed(n, gaussian(5000.0, 1e-6), UNIT), level("0.95")),
            known,
            1e-10
        ));
    }
    // With no events q is 2 mu, and so far above A that the ratio of tails is exp(-q / 2).
    assert!(close(limit("asymptotic-cls", Observation::poisson(0, 1e6), level("0.95")), 20f64.ln(), 1e-5));
}

#[test]
fn an_efficiency_that_may_be_zero_leaves_no_asymptotic_limit() {
    let at =
        |efficiency| limit("asymptotic-cls", observed(3, Background::Known(2.0), efficiency), level("0.95"));
    assert_eq!(at(Efficiency::Binomial { passed: 0, trials: 20 }), f64::INFINITY);
    // Far out q = A = (estimate / sigma)^2, so CLs levels off at the two-sided tail of that pull.
    assert_eq!(at(Efficiency::Gaussian { estimate: 0.195, sigma: 0.1 }), f64::INFINITY);
    assert!(at(Efficiency::Gaussian { estimate: 0.197, sigma: 0.1 }).is_finite());
}

#[test]
fn hybrid_cls_names_its_limits() {
    let refusal = |observation, cl| {
        methods::find("hybrid-cls").unwrap().interval(&observation, level(cl)).unwrap_err().to_string()
    };
    assert!(refusal(observed(3, gaussian(1.0, 2e5), UNIT), "0.9").contains("error up to 100000"));
    assert!(refusal(Observation::poisson(2_000_000, 1.0), "0.9").contains("up to 1000000"));
    let hopeless = Efficiency::Binomial { passed: 0, trials: 5 };
    assert!(refusal(observed(3, Background::Known(1.0), hopeless), "6sigma").contains("too uncertain"));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn hybrid_limits_match_quadrature(n in 0..15u64, background in backgrounds(), efficiency in efficiencies(5, 0.2), cl in 0.5..0.99f64) {
        let found = limit("hybrid-cls", observed(n, background, efficiency), Level::new(cl).unwrap());
        let law = plain_nuisance::marginal(n as usize + 1, background, efficiency);
        let at_most = |mu: f64| (0..=n as usize).map(|k| law(k, mu)).sum::<f64>();
        prop_assert!(close(at_most(found) / at_most(0.0) / (1.0 - cl), 1.0, 1e-6));
    }

    #[test]
    fn asymptotic_limits_match_plain_fits(n in 0..30u64, background in backgrounds(), efficiency in efficiencies(1, 0.2), cl in 0.6..0.99f64) {
        let found = limit("asymptotic-cls", observed(n, background, efficiency), Level::new(cl).unwrap());
        let cls = |mu: f64| plain_nuisance::asymptotic_cls(n, background, efficiency, mu) / (1.0 - cl);
        prop_assert!(close(cls(found), 1.0, 1e-6), "{found}: {}", cls(found));
        prop_assert!(cls(1.2 * found) < 1.0 && cls(5.0 * found) < 1.0);
    }
}
