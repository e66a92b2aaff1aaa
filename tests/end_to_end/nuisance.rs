//! Studies with measured backgrounds and efficiencies.

use methods::{Background, Count, Efficiency, Level, Method, Observation};
use statrs::distribution::{Binomial, Continuous, Discrete, Normal, Poisson};

use crate::harness::*;

fn holds(method: &str, n: u64, background: Background, efficiency: Efficiency, mu: f64) -> bool {
    let observation = Observation::Poisson(Count { n, background, efficiency, measurements: 1 });
    methods::find(method).unwrap().interval(&observation, Level::new(0.9).unwrap()).unwrap().contains(mu)
}

#[test]
fn exact_coverage_is_the_plain_triple_sum() {
    let result = study(&config(
        "rolke",
        "kind = 'poisson', background = 2, tau = 1.5, efficiency = 0.4, efficiency_trials = 6",
        "values = [0, 5]",
    ));
    let mut covered = 0.0;
    for (n, y, z) in (0..30).flat_map(|n| (0..30).flat_map(move |y| (0..=6).map(move |z| (n, y, z)))) {
        if holds(
            "rolke",
            n,
            Background::Sideband { count: y, tau: 1.5 },
            Efficiency::Binomial { passed: z, trials: 6 },
            5.0,
        ) {
            covered += Poisson::new(4.0).unwrap().pmf(n)
                * Poisson::new(3.0).unwrap().pmf(y)
                * Binomial::new(0.4, 6).unwrap().pmf(z);
        }
    }
    let scenario = &result.scenarios[0];
    let point = &scenario.methods[0].points[1];
    assert_near(point.exact_coverage.unwrap(), covered, scenario.truncation.unwrap());
    assert!(scenario.truncation.unwrap() < 1e-11);
    assert_near(point.length.unbounded as f64 / 2e4, 0.6f64.powi(6), 0.006);
    assert!(
        point.length.mean.is_none()
            && point.length.quantiles.p99.is_none()
            && point.length.quantiles.p50.is_some()
    );
    assert!(
        result.to_text().contains("inf")
            && result.to_csv().contains(",inf,")
            && result.to_html().unwrap().contains("finite lengths")
    );
}

#[test]
fn berger_boos_covers_where_the_plug_in_does_not() {
    let result = study(&config(
        "berger-boos fc",
        "kind = 'poisson', background = [0.2, 1.5, 3], tau = [0.5, 2]",
        "values = [0, 5]",
    ));
    for scenario in &result.scenarios {
        assert!(
            scenario.methods[0].worst.exact && scenario.methods[0].worst.coverage >= 0.9,
            "{}",
            result.to_text()
        );
        assert!(scenario.methods[1].worst.coverage < 0.9);
    }
}

#[test]
fn toys_with_a_gaussian_background_match_quadrature() {
    let result = study(
        &config("fc", "kind = 'poisson', background = 1, background_sigma = 1", "values = [2]")
            .replace("20000", "4e6"),
    );
    let estimates = (0..4000).map(|i| -5.0 + 12.0 * (f64::from(i) + 0.5) / 4000.0);
    let at_count = |n: u64| {
        let covering = estimates.clone().filter(|&estimate| {
            holds("fc", n, Background::Gaussian { estimate, sigma: 1.0 }, Efficiency::Known(1.0), 2.0)
        });
        covering.map(|estimate| Normal::standard().pdf(estimate - 1.0) * 0.003).sum::<f64>()
            * Poisson::new(3.0).unwrap().pmf(n)
    };
    assert_near(result.scenarios[0].methods[0].points[0].coverage, (0..20).map(at_count).sum(), 6e-4);
}

/// The same toys at the same positions, judged by cell and then one by one.
#[test]
fn cells_give_the_verdict_of_every_single_toy() {
    let cases = [
        ("mandelkern-schultz classical fc flip-flop", GAUSSIAN, 0),
        (
            "fc feldman-cousins-raw mandelkern-schultz rolke",
            "kind = 'poisson', background = 3, background_sigma = 1",
            4,
        ),
        (
            "fc rolke",
            "kind = 'poisson', background = 3, background_sigma = 1, efficiency = 0.8, efficiency_sigma = 0.1",
            4,
        ),
    ];
    for (methods, model, allowed) in cases {
        let text = config(methods, model, "values = [0, 1.5, 4]").replace("20000", "40000");
        let (by_cell, by_toy) = (study(&text), study(&(text + "every_toy = true")));
        let points = |result: &sim::StudyResult| {
            result.scenarios[0].methods.iter().flat_map(|method| method.points.clone()).collect::<Vec<_>>()
        };
        for (a, b) in points(&by_cell).iter().zip(points(&by_toy)) {
            assert!(
                a.covered.abs_diff(b.covered) <= allowed && a.toys == b.toys,
                "{model}: {} against {}",
                a.covered,
                b.covered
            );
        }
    }
}

#[test]
fn a_study_names_the_methods_that_ignore_an_uncertainty() {
    let model = "kind = 'poisson', background = [1, 2], tau = 5";
    let ran = Scratch::with("study.toml", config("cls rolke", model, "values = [0]"))
        .run("--config study.toml --json");
    let warnings =
        ran.says("warning: `cls` ignores the uncertainty of the background").json()["warnings"].clone();
    assert_eq!(warnings.as_array().unwrap().len(), 1);
    assert!(study(&config("cls", B3, "values = [0]")).warnings.is_empty());
}

#[test]
fn cls_limits_run_in_a_study_with_a_sideband() {
    let result = study(&config(
        "hybrid-cls asymptotic-cls",
        "kind = 'poisson', background = 2, tau = 1",
        "values = [0, 4]",
    ));
    for method in &result.scenarios[0].methods {
        let (counts, sidebands) = (Poisson::new(6.0).unwrap(), Poisson::new(2.0).unwrap());
        let covers = |&(n, y): &(u64, u64)| {
            holds(&method.name, n, Background::Sideband { count: y, tau: 1.0 }, Efficiency::Known(1.0), 4.0)
        };
        let outcomes = (0..40).flat_map(|n| (0..25).map(move |y| (n, y)));
        let covered: f64 = outcomes.filter(covers).map(|(n, y)| counts.pmf(n) * sidebands.pmf(y)).sum();
        assert_near(method.points[1].exact_coverage.unwrap(), covered, 1e-10);
    }
}
