//! The tests that are calibrated by toys, against the count models, whose tails are exact sums.

use binned::{Analysis, Calibrated, Calibration, Calibrator, Model, Settings, Verdict};
use methods::{Interval, Level, Method, Observation};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::json;

use crate::{assert_close, background, load, workspace};

pub const TESTS: [(Calibrated, &str); 3] = [
    (Calibrated::FeldmanCousins, "feldman-cousins-raw"),
    (Calibrated::Cls, "cls"),
    (Calibrated::MandelkernSchultz, "mandelkern-schultz"),
];

pub fn ninety() -> Level {
    Level::new(0.9).unwrap()
}

pub fn known_background(n: u64, b: f64) -> Model {
    load(&workspace(&[1.0], background(&[b], json!([])), &[n as f64])).unwrap()
}

/// A sideband as large as the signal region.
pub fn sideband(n: f64, count: f64) -> Model {
    let modifiers = json!([{"name": "sideband", "type": "shapesys", "data": [count.sqrt()]}]);
    load(&workspace(&[1.0], background(&[count], modifiers), &[n])).unwrap()
}

pub fn exact(method: &str, n: u64, b: f64) -> Interval {
    methods::find(method).unwrap().interval(&Observation::poisson(n, b), ninety()).unwrap()
}

#[test]
fn verdicts_on_one_bin_are_those_of_the_count_methods() {
    for (test, method) in TESTS {
        let calibration = Calibration::new(test, ninety(), 3999).unwrap();
        for (n, b) in [(0, 0.0), (3, 0.0), (1, 2.8), (12, 2.8)] {
            let (model, (lower, upper)) = (known_background(n, b), exact(method, n, b).ends().unwrap());
            let (mut analysis, mut calibrator) =
                (Analysis::new(&model, Settings::QUICK), Calibrator::new(&model));
            let mut verdict = |mu| calibrator.accepts(&mut analysis, calibration, mu, 1).unwrap().verdict;
            assert_eq!(verdict(1.15 * upper), Verdict::TooHigh, "{method} {n} {b}");
            assert_eq!(verdict(0.75 * upper), Verdict::Accepted, "{method} {n} {b}");
            let at_low = if lower > 0.0 { Verdict::TooLow } else { Verdict::Accepted };
            assert_eq!([verdict(0.0), verdict(0.7 * lower)], [at_low; 2], "{method} {n} {b}");
        }
    }
}

#[test]
fn intervals_on_one_bin_are_those_of_the_count_methods() {
    for (test, method) in TESTS {
        for (n, b) in [(0, 0.0), (2, 0.0), (7, 2.8)] {
            let (model, expected) = (known_background(n, b), exact(method, n, b));
            let calibration = Calibration::new(test, ninety(), 4999).unwrap();
            let mut analysis = Analysis::new(&model, Settings::QUICK);
            let (found, spent) = Calibrator::new(&model).interval(&mut analysis, calibration, 2).unwrap();
            // So many toys place an end to about 1.5 % of the upper one.
            let tolerance = 0.05 * expected.upper().unwrap();
            assert_close(found.lower().unwrap(), expected.lower().unwrap(), tolerance);
            assert_close(found.upper().unwrap(), expected.upper().unwrap(), tolerance);
            assert_eq!(spent.failed, 0);
        }
    }
}

#[test]
fn cls_sets_no_limit_where_its_toys_cannot_reach_the_deficit() {
    let model = known_background(0, 9.0);
    let calibration = Calibration::new(Calibrated::Cls, ninety(), 999).unwrap();
    let found = Calibrator::new(&model).interval(&mut Analysis::new(&model, Settings::QUICK), calibration, 1);
    assert_eq!(found.unwrap().0.upper(), Some(f64::INFINITY));
}

#[test]
fn too_few_toys_for_the_level_are_refused() {
    let level = Level::new(0.95).unwrap();
    for ((test, _), least) in TESTS.into_iter().zip([19, 20, 39]) {
        let error = Calibration::new(test, level, least - 1).unwrap_err().to_string();
        assert!(error.contains(&format!("at least {least}")), "{error}");
        let (model, calibration) = (known_background(30, 1.0), Calibration::new(test, level, least).unwrap());
        let mut analysis = Analysis::new(&model, Settings::QUICK);
        let decision = Calibrator::new(&model).accepts(&mut analysis, calibration, 200.0, 1).unwrap();
        assert_eq!(decision.verdict, Verdict::TooHigh);
    }
}

/// The share of toys of the sideband model with b = 3 on which the true `mu` is accepted, and the mean cost.
fn nested_coverage(mu: f64, outer_toys: u32) -> (f64, f64) {
    let model = sideband(3.0, 3.0);
    let (truth, mut rng) = (model.start_at(mu), Pcg64Mcg::seed_from_u64(7));
    let sampler = model.sampler(&truth).unwrap();
    let calibration = Calibration::new(Calibrated::FeldmanCousins, ninety(), 999).unwrap();
    let (mut analysis, mut calibrator) = (Analysis::new(&model, Settings::QUICK), Calibrator::new(&model));
    let (mut covered, mut toys) = (0, 0);
    for _ in 0..outer_toys {
        analysis.load(&sampler.draw(&mut rng), &truth);
        let decision = calibrator.accepts(&mut analysis, calibration, mu, rng.random()).unwrap();
        assert_eq!(decision.spent.failed, 0);
        covered += u32::from(decision.verdict == Verdict::Accepted);
        toys += decision.spent.toys;
    }
    (f64::from(covered) / f64::from(outer_toys), toys as f64 / f64::from(outer_toys))
}

#[test]
fn stopping_early_saves_most_of_the_toys() {
    let (coverage, toys) = nested_coverage(2.0, 500);
    assert_close(coverage, 0.9191, 0.04);
    assert!(toys < 400.0, "{toys}");
}

#[test]
#[ignore = "takes two minutes"]
fn toys_within_toys_give_the_exact_sums_of_the_sideband_model() {
    for (mu, expected) in [(0.5, 0.9101), (2.0, 0.9191), (5.0, 0.9023)] {
        let (coverage, _) = nested_coverage(mu, 30_000);
        println!("mu = {mu}: {coverage:.4} +- 0.0017, exactly {expected}");
        assert_close(coverage, expected, 0.005);
    }
}
