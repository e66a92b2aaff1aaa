//! Methods for measured backgrounds and efficiencies.

use methods::{Background, Count, Efficiency, Interval, Level, Method, Observation, catalogue};
use proptest::prelude::*;

use crate::{assert_hull, close, counted, interval, level, plain, plain_nuisance, seeded};

pub const UNIT: Efficiency = Efficiency::Known(1.0);

pub fn observed(n: u64, background: Background, efficiency: Efficiency) -> Observation {
    Observation::Poisson(Count { n, background, efficiency, measurements: 1 })
}

pub fn backgrounds() -> impl Strategy<Value = Background> {
    prop_oneof![
        (0.0..6.0).prop_map(Background::Known),
        (0..8u64, 0.8..5.0).prop_map(|(count, tau)| Background::Sideband { count, tau }),
        (-1.0..6.0, 0.1..2.0).prop_map(|(estimate, sigma)| Background::Gaussian { estimate, sigma }),
    ]
}

pub fn efficiencies(least_passed: u64, widest: f64) -> impl Strategy<Value = Efficiency> {
    prop_oneof![
        (0.5..1.0).prop_map(Efficiency::Known),
        (least_passed..=12).prop_map(|passed| Efficiency::Binomial { passed, trials: 12 }),
        (0.6..1.0, 0.02..widest).prop_map(|(estimate, sigma)| Efficiency::Gaussian { estimate, sigma }),
    ]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn rolke_ends_sit_on_the_threshold(n in 1..30u64, background in backgrounds(), efficiency in efficiencies(0, 0.6), z in 0.7..4.0f64, bounded: bool) {
        let deviance = |mu: f64| plain_nuisance::rolke_deviance(n, background, efficiency, mu);
        let deficit = (n as f64) < background.estimate();
        let threshold = z * z + if bounded && deficit { deviance(0.0) } else { 0.0 };
        prop_assume!(!deficit || deviance(0.0) < threshold);
        let method = if bounded { "rolke" } else { "rolke-unbounded" };
        let (lower, upper) = interval(method, observed(n, background, efficiency), Level::from_sigmas(z).unwrap()).ends().unwrap();
        for (end, open, probe) in [(lower, lower == 0.0, 0.0), (upper, upper.is_infinite(), 1e5)] {
            let agrees = if open { deviance(probe) <= threshold } else { close(deviance(end), threshold, 1e-8) };
            prop_assert!(agrees, "[{lower}, {upper}]: {} against {threshold}", deviance(if open { probe } else { end }));
        }
    }
}

proptest! {
    #![proptest_config(seeded(14))]

    #[test]
    fn cousins_highland(n in 0..10u64, background in backgrounds(), efficiency in efficiencies(8, 0.2), cl in 0.68..0.96f64) {
        let found = interval("cousins-highland", observed(n, background, efficiency), Level::new(cl).unwrap());
        let accepts = plain::ordered_by_ratio(n as usize, 100, 2.0, plain_nuisance::marginal(100, background, efficiency), cl);
        assert_hull(found, 0.0, 0.02, 1e-5, accepts, &format!("{n} {background:?} {efficiency:?} {cl}"));
    }
}

#[test]
fn vanishing_uncertainty_gives_the_known_background_method() {
    let b = 3.2;
    let sideband = Background::Sideband { count: 320_000, tau: 1e5 };
    let gaussian = Background::Gaussian { estimate: b, sigma: 1e-4 };
    let binomial = Efficiency::Binomial { passed: 500_000_000, trials: 1_000_000_000 };
    let smeared = Efficiency::Gaussian { estimate: 0.5, sigma: 1e-5 };
    let half = Efficiency::Known(0.5);
    let cases = [
        ("rolke", "wilks", "0.9", sideband, binomial, 1e-3),
        ("rolke", "wilks", "0.9", gaussian, smeared, 1e-6),
        ("cousins-highland", "feldman-cousins-raw", "0.9", sideband, binomial, 1e-3),
        ("cousins-highland", "feldman-cousins-raw", "0.9", gaussian, smeared, 1e-6),
        ("profile-feldman-cousins", "feldman-cousins-raw", "0.9", Background::Known(b), half, 1e-15),
        ("berger-boos", "feldman-cousins-raw", "0.901", sideband, half, 3e-2),
        ("classical", "classical", "0.9", sideband, binomial, 1e-12),
    ];
    for (method, counterpart, its_level, background, efficiency, tolerance) in cases {
        for n in [2, 9] {
            let found = interval(method, observed(n, background, efficiency), level("0.9")).ends().unwrap();
            let known = counted(counterpart, n, b, level(its_level)).ends().unwrap();
            let agrees = close(found.0 / 2.0, known.0, tolerance) && close(found.1 / 2.0, known.1, tolerance);
            assert!(agrees, "{method} n={n} {background:?}: {found:?} against twice {known:?}");
        }
    }
}

#[test]
fn no_passed_trial_leaves_no_upper_end() {
    let observation = observed(9, Background::Known(1.0), Efficiency::Binomial { passed: 0, trials: 20 });
    let rolke = interval("rolke", observation, level("0.9")).ends().unwrap();
    assert!(rolke.0 > 0.0 && rolke.1.is_infinite());
    assert_eq!(
        interval("feldman-cousins", observation, level("0.9")),
        Interval::new(0.0, f64::INFINITY).unwrap()
    );
}

#[test]
fn rolke_has_an_answer_where_root_has_none() {
    let (background, efficiency) = (Background::Known(5.0), Efficiency::Binomial { passed: 90, trials: 100 });
    let (lower, upper) =
        interval("rolke", observed(10, background, efficiency), level("0.95")).ends().unwrap();
    for end in [lower, upper] {
        assert!(close(
            plain_nuisance::rolke_deviance(10, background, efficiency, end),
            3.841_458_820_7,
            1e-8
        ));
    }
}

#[test]
fn awkward_measurements_give_an_interval_or_name_a_limit() {
    let backgrounds = [
        Background::Known(0.0),
        Background::Sideband { count: 0, tau: 0.3 },
        Background::Sideband { count: 400, tau: 10.0 },
        Background::Gaussian { estimate: -5.0, sigma: 1.0 },
        Background::Gaussian { estimate: 3.0, sigma: 1e-30 },
        Background::Gaussian { estimate: 60.0, sigma: 30.0 },
    ];
    let efficiencies = [
        UNIT,
        Efficiency::Binomial { passed: 0, trials: 1 },
        Efficiency::Binomial { passed: 1, trials: 1 },
        Efficiency::Binomial { passed: 30, trials: 1_000_000_000 },
        Efficiency::Gaussian { estimate: -0.2, sigma: 0.1 },
        Efficiency::Gaussian { estimate: 0.0, sigma: 0.1 },
        Efficiency::Gaussian { estimate: 0.9, sigma: 1e-30 },
    ];
    for (background, efficiency) in backgrounds.into_iter().flat_map(|b| efficiencies.map(|e| (b, e))) {
        for (n, cl) in [(0, "0.9"), (1, "0.5"), (25, "2sigma")] {
            let observation = observed(n, background, efficiency);
            for method in catalogue().iter().filter(|method| method.check(&observation).is_ok()) {
                let result = method.interval(&observation, level(cl));
                assert!(result.is_ok(), "{} {observation:?} {cl}: {result:?}", method.name());
            }
        }
    }
    let hopeless = observed(3, Background::Known(1.0), Efficiency::Binomial { passed: 0, trials: 5 });
    let refusal =
        methods::find("cousins-highland").unwrap().interval(&hopeless, level("6sigma")).unwrap_err();
    assert!(refusal.to_string().contains("too uncertain"));
}

/// The dips that docs/methods.md quotes, summed over both counts.
#[test]
fn a_weak_sideband_breaks_the_approximate_methods() {
    for (method, b, tau, cl, mu, quoted) in [
        ("cousins-highland", 0.1, 1.0, "0.9", 1.9133, 0.865),
        ("cousins-highland", 0.0, 0.3, "0.6827", 0.6866, 0.497),
        ("profile-feldman-cousins", 2.24, 0.3, "0.6827", 0.3370, 0.622),
    ] {
        let outcomes = (0..14).flat_map(|n| (0..8).map(move |y| (n, y)));
        let weighted = outcomes.map(|(n, y)| (n, y, plain::pmf(n, mu + b) * plain::pmf(y, tau * b)));
        let covers = |n: usize, y: usize| {
            let observation = observed(n as u64, Background::Sideband { count: y as u64, tau }, UNIT);
            interval(method, observation, level(cl)).contains(mu)
        };
        let coverage: f64 =
            weighted.filter(|&(n, y, weight)| weight > 1e-7 && covers(n, y)).map(|term| term.2).sum();
        assert!((coverage - quoted).abs() < 5e-4, "{method} covers {coverage}");
    }
}

#[test]
fn an_exposure_in_the_efficiency_only_scales_the_interval() {
    let background = Background::Sideband { count: 2, tau: 1.0 };
    let at = |scale: f64| {
        observed(7, background, Efficiency::Gaussian { estimate: 0.8 * scale, sigma: 0.1 * scale })
    };
    for method in ["fc", "rolke", "cousins-highland", "hybrid-cls", "asymptotic-cls"] {
        let plain = interval(method, at(1.0), level("0.9")).ends().unwrap();
        for scale in [1e-68, 1e46, 1e70] {
            let (lower, upper) = interval(method, at(scale), level("0.9")).ends().unwrap();
            assert!(
                close(lower * scale, plain.0, 1e-10) && close(upper * scale, plain.1, 1e-10),
                "{method} {scale}"
            );
        }
    }
}
