//! What a study reports, and that it repeats.

use methods::{Level, Method, Observation};
use statrs::distribution::{Discrete, Poisson};

use crate::harness::*;

const MODELS: [&str; 4] = [
    B3,
    GAUSSIAN,
    "kind = 'poisson', background = 3, tau = 2",
    "kind = 'poisson', background = 3, background_sigma = 1",
];

#[test]
fn results_do_not_depend_on_threads_or_on_other_methods() {
    for model in MODELS {
        let scratch = Scratch::with("study.toml", config("fc cls", model, "values = [0, 2.5]"));
        for threads in [1, 3] {
            scratch.run(&format!("--config study.toml --toys 5e6 --threads {threads} --out {threads}"));
        }
        assert!(scratch.read("1/result.json") == scratch.read("3/result.json"), "{model}");
        scratch.write("study.toml", config("wilks cls classical", model, "values = [0, 2.5]"));
        let cls = |result: serde_json::Value| result["scenarios"][0]["methods"][1].clone();
        assert_eq!(
            cls(scratch.run("--config study.toml --toys 5e6 --json").json()),
            cls(scratch.json("1/result.json"))
        );
        assert_ne!(
            cls(scratch.run("--config study.toml --toys 5e6 --seed 2 --json").json()),
            cls(scratch.json("1/result.json"))
        );
    }
}

#[test]
fn counts_and_lengths_follow_the_poisson_law() {
    for sampler in ["tuned", "reference"] {
        let result = study(
            &(config("classical", B3, "values = [1]").replace("20000", "1e6")
                + &format!("sampler = '{sampler}'")),
        );
        let (point, estimator) =
            (&result.scenarios[0].methods[0].points[0], &result.scenarios[0].estimator[0]);
        let interval = |n: u64| {
            methods::find("classical")
                .unwrap()
                .interval(&Observation::poisson(n, 3.0), Level::new(0.9).unwrap())
                .unwrap()
        };
        let expected =
            |f: &dyn Fn(u64) -> f64| (0..50).map(|n| f(n) * Poisson::new(4.0).unwrap().pmf(n)).sum::<f64>();
        let chance = |holds: &dyn Fn(u64) -> bool| expected(&|n| f64::from(holds(n)));
        let share = |toys: u64| toys as f64 / 1e6;
        assert_near(share(point.empty), chance(&|n| interval(n).is_empty()), 1e-3);
        assert_near(share(point.missed_above), chance(&|n| interval(n).lower() > Some(1.0)), 1e-3);
        assert_near(share(point.excludes_zero), chance(&|n| interval(n).lower() > Some(0.0)), 2e-3);
        assert_eq!(point.missed_below, 0);
        assert_near(point.length.mean.unwrap(), expected(&|n| interval(n).length()), 0.01);
        let quantiles = &point.length.quantiles;
        assert_eq!(
            [quantiles.p1, quantiles.p5, quantiles.p50, quantiles.p84],
            [0, 1, 4, 6].map(|n| Some(interval(n).length()))
        );
        assert_eq!(point.length.histogram.counts.iter().sum::<u64>(), 1_000_000);

        let mean = expected(&|n| n.saturating_sub(3) as f64);
        assert_near(estimator.exact.mean, mean, 1e-12);
        assert_near(
            estimator.exact.variance,
            expected(&|n| (n.saturating_sub(3) as f64 - mean).powi(2)),
            1e-12,
        );
        assert_near(estimator.exact.probability_zero, chance(&|n| n <= 3), 1e-12);
        assert_near(estimator.toys.mean, mean, 0.008);
    }
}

#[test]
fn gaussian_lengths_and_estimator_match_closed_forms() {
    let result = study(
        &config("upper-limit", "kind = 'gaussian', sigma = 6, measurements = 9", "values = [0, 1, 20]")
            .replace("20000", "2e7"),
    );
    let scenario = &result.scenarios[0];
    let length = &scenario.methods[0].points[2].length;
    let centre = 20.0 + 2.0 * 1.281_551_6;
    assert_near(length.mean.unwrap(), centre, 2e-3);
    assert_near(length.bounded_sd.unwrap(), 2.0, 2e-3);
    for (quantile, pull) in
        [(length.quantiles.p1, -2.326_348), (length.quantiles.p50, 0.0), (length.quantiles.p95, 1.644_854)]
    {
        assert_near(quantile.unwrap(), centre + 2.0 * pull, 0.015);
    }
    assert_near(scenario.estimator[0].exact.variance, 4.0 * (0.5 - 0.5 / std::f64::consts::PI), 1e-14);
    for estimator in &scenario.estimator {
        assert_near(estimator.toys.mean, estimator.exact.mean, 2e-3);
        assert_near(estimator.toys.variance, estimator.exact.variance, 6e-3);
        assert_near(estimator.toys.probability_zero, estimator.exact.probability_zero, 5e-4);
    }
}

#[test]
fn the_units_of_a_gaussian_study_do_not_matter() {
    let in_units = |unit: f64| {
        let (model, mu) =
            (format!("kind = 'gaussian', sigma = {unit:e}"), format!("values = [0, {:e}]", 4.0 * unit));
        config("fc lower-limit flip-flop", &model, &mu)
    };
    for unit in [1e-140, 1e-46, 1e140] {
        let result = study(&in_units(unit));
        for (method, worst) in result.scenarios[0].methods.iter().zip([0.9, 0.9, 0.85]) {
            assert_near(method.worst.coverage, worst, 1e-10);
        }
        assert_near(result.scenarios[0].methods[0].points[1].length.mean.unwrap() / unit, 3.27, 0.03);
    }
    let scratch = Scratch::with("study.toml", in_units(1e-200));
    scratch.run("--config study.toml").exits(2).says("from 1e-140 to 1e140");
}

#[test]
fn degenerate_studies_run() {
    let cases = [
        ("kind = 'poisson', background = 0", "values = [0]"),
        ("kind = 'poisson', background = 1e6", "values = [0, 3000]"),
        ("kind = 'poisson', background = 0, tau = 1, efficiency = 1, efficiency_trials = 3", "values = [0]"),
        ("kind = 'gaussian', sigma = 1e-140", "values = [0, 1e-135]"),
        ("kind = 'gaussian', sigma = 1e140", "values = [1e-300]"),
    ];
    for (model, mu) in cases {
        let scratch = Scratch::with("study.toml", config("fc classical", model, mu));
        scratch.run("--config study.toml --toys 1 --out out").exits(0);
        scratch.run("report out").exits(0);
        assert!(
            !scratch.read("out/report.html").contains("NaN")
                && !scratch.read("out/coverage.csv").contains("NaN"),
            "{model}"
        );
    }
}

#[test]
fn a_run_writes_its_files_and_nothing_else_on_stdout() {
    let scratch = Scratch::with(
        "named.toml",
        config(
            "FC Constrained_MLE",
            "kind = 'poisson', background = [1, 3]",
            "start = 0, stop = 0.3, step = 0.1",
        ),
    );
    let ran = scratch.run("--config named.toml --json --junit junit.xml").exits(0);
    assert_eq!(ran.stdout, scratch.read("results/named/result.json"));
    assert_eq!(ran.stderr.lines().count(), 1, "no progress bar off a terminal");
    let result = ran.json();
    assert_eq!(result["config"]["methods"], serde_json::json!(["feldman-cousins", "mandelkern-schultz"]));
    assert_eq!((&result["format"], &result["config"]["gate"]["false_alarm"]), (&1.into(), &1e-6.into()));
    assert_eq!(result["scenarios"][1]["methods"][0]["points"][3]["mu"], 0.3);
    assert_eq!(scratch.read("results/named/coverage.csv").lines().count(), 1 + 2 * 2 * 4);
    assert!(scratch.read("results/named/summary.md").contains("| feldman-cousins |"));
    assert_eq!(scratch.read("junit.xml").matches("<testcase ").count(), 4);
    assert_eq!(scratch.run("--config named.toml --quiet").exits(0).stdout, "");
}
