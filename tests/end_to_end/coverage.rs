//! Exact coverage and the gate.

use std::sync::Arc;

use methods::{Interval, Level, Method, Observation};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sim::result::{FailureKind, Side};
use sim::{Config, Controls, Plan, StudyResult};
use statrs::distribution::{Continuous, Discrete, Normal, Poisson};

use crate::harness::*;

const COVERING: &str =
    "mandelkern-schultz classical feldman-cousins feldman-cousins-raw upper-limit cls power-constrained";

struct Own<F>(F);

impl<F: Fn(f64) -> Result<Interval, methods::Error> + Send + Sync> Method for Own<F> {
    fn name(&self) -> &str {
        "own"
    }

    fn interval(&self, observation: &Observation, _: Level) -> Result<Interval, methods::Error> {
        self.0(match *observation {
            Observation::Poisson(count) => count.n as f64,
            Observation::Gaussian { x, .. } => x,
        })
    }
}

fn study_own(
    config: &str,
    rule: impl Fn(f64) -> Result<Interval, methods::Error> + Send + Sync + 'static,
) -> StudyResult {
    Plan::new(Config::from_toml(config).unwrap(), vec![Arc::new(Own(rule))])
        .unwrap()
        .run(&Controls::default())
        .unwrap()
}

#[test]
fn exact_coverage_at_b_3() {
    let expected = [
        ([0.91608, 0.94887, 0.93191, 0.92344, 0.90330], 0.9),
        ([0.91670, 0.96032, 0.92774, 0.92344, 0.90330], 0.9),
        ([0.91608, 0.94887, 0.92774, 0.92344, 0.90330], 0.9),
        ([0.91608, 0.94887, 0.93191, 0.92344, 0.90330], 0.9),
        ([0.91608, 0.94887, 0.96817, 0.92344, 0.90330], 0.869842),
    ];
    let names = "mandelkern-schultz classical feldman-cousins roe-woodroofe-modified roe-woodroofe";
    let result = study(&config(names, B3, "values = [0, 1, 2, 5, 10]"));
    for (method, (at_points, worst)) in result.scenarios[0].methods.iter().zip(expected) {
        method
            .points
            .iter()
            .zip(at_points)
            .for_each(|(point, expected)| assert_near(point.exact_coverage.unwrap(), expected, 5e-6));
        assert_near(method.worst.coverage, worst, 5e-7);
    }
}

#[test]
fn the_gate_finds_a_shortfall_between_grid_points() {
    let scratch = Scratch::with("study.toml", config("roe-woodroofe", B3, TO_TEN));
    scratch
        .run("--config study.toml --out out")
        .exits(1)
        .says("roe-woodroofe (90%, b = 3)")
        .says("0.869842 just below mu = 0.4055, a shortfall of 0.0302");
    let result = StudyResult::load(&scratch.path("out")).unwrap();
    assert!(result.scenarios[0].methods[0].points.iter().all(|point| point.exact_coverage.unwrap() > 0.9));

    for (gate, status) in
        [("except = ['Roe_Woodroofe']", 0), ("tolerance = 0.031", 0), ("tolerance = 0.030", 1)]
    {
        scratch.write("study.toml", config("roe-woodroofe", B3, TO_TEN) + "[gate]\n" + gate);
        scratch.run("--config study.toml --quiet").exits(status);
    }
}

#[test]
fn the_gate_still_bites_at_five_sigma() {
    let at_five_sigma = |methods| study(&config(methods, B3, "values = [0, 30]").replace("0.9", "'5sigma'"));
    assert!(at_five_sigma(COVERING).passed);
    assert!(!at_five_sigma("wilks").passed);
}

#[test]
fn the_gate_does_not_cry_wolf() {
    let mut in_band = Vec::new();
    for seed in 0..60 {
        let mut config = Config::load(&repository("configs/gaussian.toml")).unwrap();
        config.set_seed(seed);
        config.set_toys(2000);
        let result = Plan::new(config, Vec::new()).unwrap().run(&Controls::default()).unwrap();
        assert!(result.passed, "seed {seed}: {}", result.to_text());
        in_band.extend(
            result.scenarios[0].methods[2]
                .points
                .iter()
                .map(|point| (point.coverage_low..=point.coverage_high).contains(&0.6827)),
        );
    }
    // The 95 % band must hold the truth about 95 % of the time, or the toys are not independent.
    assert_near(in_band.iter().filter(|&&inside| inside).count() as f64 / in_band.len() as f64, 0.952, 0.008);
}

#[test]
fn gaussian_worst_cases() {
    let result = study(&config(&format!("flip-flop bayes-shortest {COVERING}"), GAUSSIAN, "values = [0, 8]"));
    let methods = &result.scenarios[0].methods;
    assert_near(methods[0].worst.coverage, 0.85, 1e-10);
    methods[2..].iter().for_each(|method| assert_near(method.worst.coverage, 0.9, 1e-10));

    let (method, level) = (methods::find("bayes-shortest").unwrap(), Level::new(0.9).unwrap());
    let grid: Vec<_> = (-6000..12000)
        .map(|i| f64::from(i) / 1e3)
        .map(|x| (x, method.interval(&Observation::gaussian(x, 1.0), level).unwrap()))
        .collect();
    let summed = |mu: f64| {
        grid.iter()
            .filter(|row| row.1.contains(mu))
            .map(|row| Normal::standard().pdf(row.0 - mu) / 1e3)
            .sum::<f64>()
    };
    assert_near(
        methods[1].worst.coverage,
        (0..500).map(|i| summed(f64::from(i) / 100.0)).fold(1.0, f64::min),
        5e-4,
    );
}

#[test]
fn a_set_with_holes_can_dip_between_ends() {
    // Only n = 7 misses, so the worst point is where that count is likeliest, and no interval ends there.
    let result = study_own(&config("", B3, "values = [0, 9]"), |n| {
        if n == 7.0 { Ok(Interval::EMPTY) } else { Interval::new(0.0, 100.0) }
    });
    let worst = result.scenarios[0].methods[0].worst;
    assert_near(worst.mu, 4.0, 1e-6);
    assert_near(worst.miss, Poisson::new(7.0).unwrap().pmf(7), 1e-12);
    assert_eq!(worst.side, Side::At);
}

#[test]
fn toys_decide_where_nothing_is_exact() {
    let of_half_width =
        |z: f64| study_own(&config("", GAUSSIAN, TO_TEN), move |x| Interval::new(x - z, x + z));
    let (right, narrow) = (of_half_width(1.644_853_627), of_half_width(1.55));
    assert!(right.passed && !right.scenarios[0].methods[0].worst.exact && !narrow.passed);
    // (z(1e-6 / 11) + z(0.1)) standard errors of 20,000 toys.
    assert_near(right.gate.detectable_shortfall.unwrap(), (5.22 + 1.28) * (0.09f64 / 2e4).sqrt(), 5e-4);
    assert!(right.to_text().contains("find a shortfall of 0.014"));
}

#[test]
fn a_toy_without_an_interval_is_counted_and_fails_the_run() {
    let result = study_own(&(config("", B3, "values = [1]") + "gate.except = ['own']"), |n| {
        Interval::new(0.0, if n == 4.0 { f64::NAN } else { 99.0 })
    });
    let point = &result.scenarios[0].methods[0].points[0];
    assert_near(point.failed as f64 / 2e4, Poisson::new(4.0).unwrap().pmf(4), 0.015);
    assert_eq!(
        (point.covered + point.failed, result.gate.failures[0].kind),
        (20_000, FailureKind::Uncomputable)
    );
}

#[test]
fn misspecification_has_exact_coverage() {
    let result =
        study(&config("classical", "kind = 'gaussian', sigma = 2, assumed_sigma = 1", "values = [20]"));
    assert_near(result.scenarios[0].methods[0].worst.coverage, 0.589_165_9, 1e-6);
    let result = study(&config(
        "upper-limit",
        "kind = 'poisson', background = 1, assumed_background = 3",
        "values = [0.5]",
    ));
    // Told b = 3, only n = 0 gives a limit below 0.5.
    assert_near(result.scenarios[0].methods[0].worst.miss, (-1.5f64).exp(), 1e-14);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn every_method_that_promises_coverage_has_it(b in prop_oneof![0.0..3.0f64, 0.0..40.0f64], sigmas in 0.68..6.0f64, measurements in 1..6u32, decades in -25..25i32) {
        let at_level = |config: String| study(&config.replace("cl = 0.9", &format!("cl = '{sigmas}sigma'")));
        let model = format!("kind = 'poisson', background = {b:?}, measurements = {measurements}");
        let counts = at_level(config(&format!("{COVERING} roe-woodroofe-modified giunti crow-gardner garwood"), &model, "values = [0, 3, 25]"));
        prop_assert!(counts.passed, "{}", counts.to_text());
        let model = format!("kind = 'gaussian', sigma = 1e{decades}, measurements = {measurements}");
        let measured = at_level(config(COVERING, &model, &format!("values = [0, 1e{decades}, 14e{decades}]")));
        prop_assert!(measured.passed, "{}", measured.to_text());
    }

    #[test]
    fn the_worst_case_is_the_least_of_a_fine_scan(b in 0.0..8.0f64) {
        let result = study(&config("wilks", &format!("kind = 'poisson', background = {b:?}"), "values = [0, 6]"));
        let wilks = methods::find("wilks").unwrap();
        let table: Vec<_> = (0..60).map(|n| wilks.interval(&Observation::poisson(n, b), Level::new(0.9).unwrap()).unwrap()).collect();
        let summed = |mu: f64| (0..60).filter(|&n| table[n as usize].contains(mu)).map(|n| Poisson::new(mu + b).unwrap().pmf(n)).sum::<f64>();
        let (scanned, worst) = ((0..=6000).map(|i| summed(f64::from(i) / 1e3)).fold(1.0, f64::min), result.scenarios[0].methods[0].worst.coverage);
        prop_assert!(worst <= scanned + 1e-12 && scanned - worst < 1e-3, "{worst} against {scanned}");
    }
}
