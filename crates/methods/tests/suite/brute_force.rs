//! The fast constructions against the plain ones.

use methods::{Interval, Level, Observation};
use proptest::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::plain::{self, cdf, law, pmf};
use crate::{assert_hull, close, counted, interval, seeded};

fn levels() -> impl Strategy<Value = Level> {
    prop_oneof![0.5..0.7, 0.68..0.96, 0.95..0.9999].prop_map(|cl| Level::new(cl).unwrap())
}

fn backgrounds() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), (0..12).prop_map(f64::from), 0.0..4.0, 0.0..30.0]
}

#[track_caller]
fn check(method: &str, n: u64, b: f64, level: Level, accepts: impl Fn(f64) -> bool) {
    assert_hull(
        counted(method, n, b, level),
        0.0,
        0.013,
        1e-7,
        accepts,
        &format!("{method} n={n} b={b} {level}"),
    );
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn likelihood_ratio_orderings(n in 0..40u64, b in backgrounds(), level in levels()) {
        let best_fit = |k: usize| b.max(k as f64);
        check("feldman-cousins-raw", n, b, level, |mu| plain::likelihood_ratio(n as usize, mu + b, best_fit, level.cl()));
        let means: Vec<f64> = (0..250).map(|k| (k as f64 + 1.0) * cdf(k + 1, b) / cdf(k, b)).collect();
        check("giunti", n, b, level, |mu| plain::likelihood_ratio(n as usize, mu + b, |k| means[k], level.cl()));
    }

    #[test]
    fn published_feldman_cousins_is_the_envelope_over_backgrounds(n in 0..15u64, b in backgrounds(), level in levels()) {
        const STEP: f64 = 0.002;
        let raw = |i: u32| counted("feldman-cousins-raw", n, b + STEP * f64::from(i), level).upper().unwrap_or(0.0);
        let scanned = (0..5000).map(raw).fold(0.0, f64::max);
        let upper = counted("feldman-cousins", n, b, level).upper().unwrap();
        prop_assert!(scanned <= upper + 1e-10 && upper <= scanned + STEP, "{upper} against {scanned}");
    }

    #[test]
    fn belts_that_ignore_the_boundary(n in 0..40u64, b in backgrounds(), level in levels()) {
        let k = n as usize;
        check("classical", n, 0.0, level, |mean| plain::central(mean, level.cl()).contains(&k));
        check("crow-gardner", n, 0.0, level, |mean| plain::shortest(mean, level.cl()).contains(&k));
        let tail = level.miss() / 2.0;
        check("garwood", n, 0.0, level, |mean| cdf(k, mean) > tail && 1.0 - cdf(k, mean) + pmf(k, mean) > tail);
        for method in ["classical", "crow-gardner", "garwood"] {
            let (lower, upper) = counted(method, n, 0.0, level).ends().unwrap();
            let cut = Interval::new((lower - b).max(0.0), upper - b).unwrap_or(Interval::EMPTY);
            prop_assert_eq!(counted(method, n, b, level), cut);
        }
    }

    #[test]
    fn mandelkern_schultz(n in 0..40u64, b in backgrounds(), level in levels()) {
        let switch = counted("classical", b as u64, 0.0, level).upper().unwrap();
        check("mandelkern-schultz", n, b, level, |mu| match mu + b {
            mean if mean <= switch => n as usize <= plain::high_edge(&law(mean), 0, level.cl()).unwrap(),
            mean => plain::central(mean, level.cl()).contains(&(n as usize)),
        });
    }

    #[test]
    fn one_sided_limits_and_wilks(n in 0..40u64, b in backgrounds(), level in levels()) {
        let (k, miss) = (n as usize, level.miss());
        check("upper-limit", n, b, level, |mu| cdf(k, mu + b) > miss);
        check("cls", n, b, level, |mu| cdf(k, mu + b) / cdf(k, b) > miss);
        let floor = plain::high_edge(&law(b), 0, 0.16).unwrap();
        check("power-constrained", n, b, level, |mu| cdf(k, mu + b) > miss || cdf(floor, mu + b) > miss);
        let z = Normal::standard().inverse_cdf(1.0 - miss / 2.0);
        check("wilks", n, b, level, |mu| -2.0 * (pmf(k, mu + b) / pmf(k, b.max(n as f64))).ln() <= z * z);
    }

    #[test]
    fn bayes_shortest_holds_the_level_between_equal_densities(n in 0..40u64, b in backgrounds(), level in levels()) {
        let (k, (lower, upper)) = (n as usize, counted("bayes-shortest", n, b, level).ends().unwrap());
        prop_assert!(close((cdf(k, lower + b) - cdf(k, upper + b)) / cdf(k, b), level.cl(), 1e-10));
        let ratio = pmf(k, lower + b) / pmf(k, upper + b);
        let highest_density = if lower == 0.0 { ratio >= 1.0 } else { close(ratio, 1.0, 1e-9) };
        prop_assert!(highest_density);
    }

    #[test]
    fn gaussian_feldman_cousins(x in -6.0..8.0f64, level in levels()) {
        let normal = Normal::standard();
        let accepts = |mu: f64| {
            let misfit = |x: f64| (x - mu).powi(2) - x.min(0.0).powi(2);
            let edge = |mut far: f64| {
                let mut near = mu;
                for _ in 0..80 {
                    let middle = (near + far) / 2.0;
                    if misfit(middle) < misfit(x) { near = middle } else { far = middle }
                }
                normal.cdf(near - mu)
            };
            edge(mu + 40.0) - edge(mu - 40.0) < level.cl()
        };
        let found = interval("feldman-cousins", Observation::gaussian(x, 1.0), level);
        prop_assume!(found.length() > 1e-4);
        assert_hull(found, 0.0, 0.05, 1e-5, accepts, &format!("x={x} {level}"));
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn roe_woodroofe(n in 0..20u64, b in prop_oneof![Just(0.0), Just(3.0), 0.0..15.0], level in levels()) {
        let k = n as usize;
        let background: Vec<f64> = (0..=k).map(|j| pmf(j, b) / cdf(k, b)).collect();
        let q = |count: usize, mu: f64| (0..=k.min(count)).map(|j| background[j] * pmf(count - j, mu)).sum::<f64>();
        check("roe-woodroofe", n, b, level, plain::ordered_by_ratio(k, 110, 1.0, q, level.cl()));
    }

    #[test]
    fn roe_woodroofe_modified(n in 0..30u64, b in backgrounds(), level in levels()) {
        let uppers: Vec<f64> = (0..70).map(|k| counted("roe-woodroofe", k, b, level).upper().unwrap()).collect();
        let accepts = |mu: f64| {
            let first = uppers.iter().position(|&upper| upper >= mu).unwrap();
            (first..=plain::high_edge(&law(mu + b), first, level.cl()).unwrap()).contains(&(n as usize))
        };
        // Far above b the two laws almost agree, and the first accepted stretch can be narrower than the margin.
        let lower = counted("roe-woodroofe-modified", n, b, level).lower().unwrap();
        let in_first_sliver = |mu: f64| mu > lower && mu < lower + 2e-7 && accepts(lower.next_up());
        check("roe-woodroofe-modified", n, b, level, |mu| accepts(mu) || in_first_sliver(mu));
    }
}
