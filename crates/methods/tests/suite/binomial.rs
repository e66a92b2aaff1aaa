//! The methods for k of m, against plain sums over every outcome.

use methods::{Interval, Level, Method, Trials, catalogue};
use proptest::prelude::*;
use statrs::distribution::{Beta, ContinuousCDF};
use statrs::function::factorial::ln_binomial;

use crate::{assert_hull, close, counted, fraction, level, seeded};

const COVERING: [&str; 3] = ["clopper-pearson", "blaker", "feldman-cousins"];

fn names() -> impl Iterator<Item = &'static str> {
    catalogue().iter().filter(|method| method.models().contains(&"binomial")).map(Method::name)
}

fn pmf(k: u64, m: u64, p: f64) -> f64 {
    let power = |count: u64, ln_base: f64| if count == 0 { 0.0 } else { count as f64 * ln_base };
    (ln_binomial(m, k) + power(k, p.ln()) + power(m - k, (-p).ln_1p())).exp()
}

/// The definition of each method that inverts a test.
fn accepts(method: &str, k: u64, m: u64, p: f64, z: f64, miss: f64) -> bool {
    let law: Vec<f64> = (0..=m).map(|j| pmf(j, m, p)).collect();
    let tails = |j: usize| (law[..=j].iter().sum::<f64>(), law[j..].iter().sum::<f64>());
    let smaller_tail = |j: usize| tails(j).0.min(tails(j).1);
    let ratio = |j: usize| law[j] / pmf(j as u64, m, j as f64 / m as f64);
    let (k, m) = (k as usize, m as f64);
    let p_value = |rank: &dyn Fn(usize) -> f64| {
        let observed = rank(k);
        (0..law.len()).filter(|&j| rank(j) <= observed).map(|j| law[j]).sum::<f64>()
    };
    match method {
        "clopper-pearson" => smaller_tail(k) > miss / 2.0,
        "mid-p" => smaller_tail(k) - law[k] / 2.0 > miss / 2.0,
        "blaker" => p_value(&smaller_tail) > miss,
        "feldman-cousins" => p_value(&ratio) > miss,
        "wilks" => -2.0 * ratio(k).ln() <= z * z,
        "wilson" => (k as f64 - m * p).powi(2) <= z * z * m * p * (1.0 - p),
        _ => unreachable!(),
    }
}

/// The highest miss probability, which lies just outside an end.
fn worst_miss(method: &str, m: u64, level: Level) -> f64 {
    let table: Vec<(f64, f64)> = (0..=m).map(|k| fraction(method, k, m, level)).collect();
    let miss = |p: f64| {
        let missing = (0..=m).zip(&table).filter(|(_, ends)| p < ends.0 || ends.1 < p);
        missing.map(|(k, _)| pmf(k, m, p)).sum()
    };
    let outside_ends = table.iter().flat_map(|ends| [ends.0.next_down(), ends.1.next_up()]);
    outside_ends.filter(|p| (0.0..=1.0).contains(p)).map(miss).fold(0.0, f64::max)
}

#[test]
fn worst_coverage_at_fifty_trials() {
    for (method, expected) in [
        ("clopper-pearson", 0.950_767),
        ("blaker", 0.95),
        ("feldman-cousins", 0.95),
        ("mid-p", 0.924_811),
        ("wilson", 0.837_548),
        ("agresti-coull", 0.934_516),
        ("jeffreys", 0.883_830),
        ("wilks", 0.842_505),
        ("wald", 0.0),
    ] {
        let coverage = 1.0 - worst_miss(method, 50, level("0.95"));
        assert!((coverage - expected).abs() < 5e-7, "{method}: {coverage}");
    }
}

#[test]
fn a_few_of_many_trials_give_the_poisson_intervals() {
    let trials = 10_000_000;
    for (method, for_counts) in [
        ("clopper-pearson", "garwood"),
        ("feldman-cousins", "feldman-cousins-raw"),
        ("wilks", "wilks"),
        ("mid-p", "mid-p"),
    ] {
        for (k, cl) in [(0, "0.9"), (3, "0.6827"), (40, "5sigma")] {
            let (lower, upper) = fraction(method, k, trials, level(cl));
            let limit = counted(for_counts, k, 0.0, level(cl)).ends().unwrap();
            assert!(close(lower * 1e7, limit.0, 1e-5) && close(upper * 1e7, limit.1, 1e-5), "{method} {k}");
        }
    }
}

fn levels() -> impl Strategy<Value = Level> {
    prop_oneof![
        Just(level("0.5")),
        Just(level("6sigma")),
        (0.68..6.0).prop_map(|z| Level::from_sigmas(z).unwrap())
    ]
}

/// Any size of sample, often with nearly all or nearly none passing.
fn samples() -> impl Strategy<Value = Trials> {
    (0.0..7.2f64, 0.0..1.0f64, any::<bool>()).prop_map(|(decades, depth, mirrored)| {
        let trials = 10f64.powf(decades.min(7.0)) as u64;
        let few = (trials as f64 + 1.0).powf(depth) as u64 - 1;
        Trials { passed: if mirrored { trials - few } else { few }, trials }
    })
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn ends_follow_the_definitions(m in 1..60u64, share in 0.0..1.0f64, z in 0.68..4.0f64) {
        let (k, level) = ((share * (m + 1) as f64) as u64, Level::from_sigmas(z).unwrap());
        for method in ["clopper-pearson", "mid-p", "blaker", "feldman-cousins", "wilks", "wilson"] {
            let (lower, upper) = fraction(method, k, m, level);
            // The forced ends of mid-p are no zeros of its test.
            let forced = |p: f64| (k == 0 && p < 1e-8) || (k == m && p > 1.0 - 1e-8);
            let accepted = |p: f64| p <= 1.0 && (forced(p) || accepts(method, k, m, p, z, level.miss()));
            assert_hull(Interval::new(lower, upper).unwrap(), 0.0, 1e-4, 1e-10, accepted, &format!("{method} {k} {m} {z}"));
        }
        let (lower, upper) = fraction("jeffreys", k, m, level);
        let posterior = Beta::new(k as f64 + 0.5, (m - k) as f64 + 0.5).unwrap();
        prop_assert!(k == 0 || close(posterior.cdf(lower) / level.miss(), 0.5, 1e-9));
        prop_assert!(k == m || close(posterior.sf(upper) / level.miss(), 0.5, 1e-9));
    }

    #[test]
    fn promised_coverage_holds(m in prop_oneof![1..8u64, 1..120u64], level in levels()) {
        for method in COVERING {
            let miss = worst_miss(method, m, level);
            prop_assert!(miss <= level.miss() * (1.0 + 1e-10), "{method} misses {miss}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn intervals_are_mirrored_ordered_and_nested(Trials { passed, trials } in samples(), level in levels()) {
        for method in names() {
            let (lower, upper) = fraction(method, passed, trials, level);
            let mirrored = fraction(method, trials - passed, trials, level);
            prop_assert!(close(lower, 1.0 - mirrored.1, 1e-13) && close(upper, 1.0 - mirrored.0, 1e-13), "{method}");
            prop_assert!(lower >= 0.0 && upper <= 1.0 && (lower..=upper).contains(&(passed as f64 / trials as f64)), "{method}");
            let next = fraction(method, (passed + 1).min(trials), trials, level);
            prop_assert!(!COVERING.contains(&method) || (next.0 >= lower && next.1 >= upper), "{method}");
        }
        let (inner, outer) = (fraction("blaker", passed, trials, level), fraction("clopper-pearson", passed, trials, level));
        prop_assert!(outer.0 <= inner.0 + 1e-15 && inner.1 <= outer.1 + 1e-15);
    }

    #[test]
    fn the_clopper_pearson_test_agrees_with_its_interval(data in samples(), level in levels()) {
        let (lower, upper) = fraction("clopper-pearson", data.passed, data.trials, level);
        let near_ends = [lower - 1e-13, lower + 1e-13, upper - 1e-13, upper + 1e-13];
        for p in near_ends.into_iter().chain([0.0, 0.3, 1.0]).filter(|p| (0.0..=1.0).contains(p)) {
            let answer = methods::find("clopper-pearson").unwrap().accepts(&data.into(), p, level);
            prop_assert_eq!(answer, Some(Ok((lower..=upper).contains(&p))));
        }
    }
}
