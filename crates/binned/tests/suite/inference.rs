//! Intervals, p-values and belts from toys: right within their errors, and those errors the true scatter.

use binned::{Analysis, Budget, Calibrated, Estimate, Inference, Model, Settings, ToyFitter, ToyPValue};
use methods::Level;
use methods::numerics::poisson::at_most;

use crate::assert_close;
use crate::calibrated::{TESTS, exact, known_background, ninety, sideband};

pub fn ask<A>(
    model: &Model,
    test: Calibrated,
    seed: u64,
    question: impl FnOnce(&mut Inference<ToyFitter>) -> A,
) -> A {
    question(&mut Inference::new(
        &mut Analysis::new(model, Settings::CAREFUL),
        test,
        seed,
        ToyFitter::new(model),
    ))
}

fn interval(model: &Model, test: Calibrated, seed: u64, budget: Budget) -> [Estimate; 2] {
    ask(model, test, seed, |toys| toys.interval(ninety(), budget)).unwrap()
}

fn p_value(model: &Model, test: Calibrated, seed: u64, mu: f64, toys: u32) -> ToyPValue {
    ask(model, test, seed, |inference| inference.p_value(mu, Budget::Toys(toys))).unwrap().0
}

#[track_caller]
fn assert_within_errors(found: Estimate, expected: f64) {
    assert!((found.value - expected).abs() <= 3.5 * found.error + 1e-4, "{found:?} is not {expected}");
}

/// The standard deviation of the values over the root mean square of their stated errors.
fn scatter_over_error(estimates: &[(f64, f64)]) -> f64 {
    let mean =
        |of: &dyn Fn(&(f64, f64)) -> f64| estimates.iter().map(of).sum::<f64>() / estimates.len() as f64;
    let centre = mean(&|estimate| estimate.0);
    (mean(&|estimate| libm::pow(estimate.0 - centre, 2.0)) / mean(&|estimate| estimate.1 * estimate.1)).sqrt()
}

#[test]
fn one_bin_gives_the_count_methods_within_the_stated_errors() {
    for (test, method) in TESTS {
        for (n, b) in [(0, 1.0), (7, 2.8)] {
            let [lower, upper] = interval(&known_background(n, b), test, 1, Budget::Precision(0.03));
            assert_within_errors(lower, exact(method, n, b).lower().unwrap());
            assert_within_errors(upper, exact(method, n, b).upper().unwrap());
            assert!(upper.error < 0.04 * upper.value);
        }
    }
}

#[test]
fn the_sideband_model_gives_its_exact_sums() {
    let [lower, upper] =
        interval(&sideband(7.0, 2.0), Calibrated::FeldmanCousins, 1, Budget::Precision(0.03));
    assert_within_errors(lower, 0.9708);
    assert_within_errors(upper, 10.8881);
}

#[test]
fn the_error_of_a_limit_is_its_scatter_over_seeds() {
    let model = known_background(3, 1.0);
    let limit = |seed| interval(&model, Calibrated::Cls, seed, Budget::Toys(400))[1];
    let limits: Vec<_> = (0..60).map(limit).map(|limit| (limit.value, limit.error)).collect();
    assert_close(scatter_over_error(&limits), 1.0, 0.3);
}

#[test]
fn p_values_are_the_poisson_sums_and_scatter_by_their_errors() {
    let (model, mu) = (known_background(2, 1.5), 4.0);
    let measured = |test, seed, toys| match p_value(&model, test, seed, mu, toys) {
        ToyPValue::Measured { value, error } => (value, error),
        bound => panic!("{bound:?}"),
    };
    // At a mean of 5.5, the counts from 10 up rank below 2. The belt's upper tail then starts at 10 too.
    let two_tails = at_most(2, 5.5) + 1.0 - at_most(9, 5.5);
    let expected = [two_tails, at_most(2, 5.5) / at_most(2, 1.5), two_tails];
    for ((test, _), expected) in TESTS.into_iter().zip(expected) {
        let (value, error) = measured(test, 1, 20_000);
        assert_close(value, expected, 3.5 * error);
        assert!(error < 0.005);
    }
    for test in [Calibrated::FeldmanCousins, Calibrated::Cls] {
        let all: Vec<_> = (0..100).map(|seed| measured(test, seed, 500)).collect();
        assert_close(scatter_over_error(&all), 1.0, 0.25);
    }
}

#[test]
fn what_the_toys_cannot_resolve_is_a_bound_or_is_refused() {
    let ToyPValue::Below { bound, toys_needed } =
        p_value(&known_background(20, 3.0), Calibrated::FeldmanCousins, 1, 0.0, 999)
    else {
        panic!("no toy reaches 20 events");
    };
    assert!(bound == 0.003 && toys_needed > 1e10, "{bound} {toys_needed}");
    let refusal = |n, b, level: &str, budget| {
        let level: Level = level.parse().unwrap();
        ask(&known_background(n, b), Calibrated::Cls, 1, |toys| toys.interval(level, budget))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(3, 1.0, "0.95", Budget::Toys(100)).contains("at least 200 toys"));
    assert!(refusal(3, 1.0, "5sigma", Budget::Precision(0.01)).contains("at least 17442779 toys"));
    assert!(
        refusal(0, 5.0, "0.95", Budget::Toys(2000))
            .contains("cannot place an upper limit at 95%; it takes about")
    );
}

#[test]
fn expected_limits_are_those_of_the_counts_at_each_quantile() {
    // A background of 3.3 has these counts at the five quantiles.
    let (model, counts) = (known_background(3, 3.3), [0, 2, 3, 5, 7]);
    for (test, method) in [TESTS[1], TESTS[2]] {
        let limits = ask(&model, test, 1, |toys| toys.expected_limits(ninety(), Budget::Toys(4000))).unwrap();
        for (limit, n) in limits.into_iter().zip(counts) {
            assert_within_errors(limit, exact(method, n, 3.3).upper().unwrap());
        }
    }
}

#[test]
fn at_large_counts_the_belt_is_the_asymptotic_one() {
    let model = known_background(1_000_000, 1e6);
    for (test, _) in TESTS {
        let regions = ask(&model, test, 1, |toys| toys.belt(ninety(), &[1400.0, 3000.0], 10_000)).unwrap();
        for edge in regions.iter().flat_map(|region| region.low.into_iter().chain([region.high])) {
            let ((value, error), expected) = (edge.by_toys.unwrap(), edge.asymptotic.unwrap());
            assert_close(value, expected, 3.5 * error + 0.003 * expected);
            assert!(error <= 0.1 * expected, "{edge:?}");
        }
    }
}

#[test]
#[ignore = "takes a few minutes"]
fn over_many_counts_and_seeds_the_errors_hold() {
    for (test, method) in TESTS {
        let mut pulls = vec![];
        for (n, b) in [0.0, 1.0, 2.8].into_iter().flat_map(|b| (0..=12).map(move |n| (n, b))) {
            let found = interval(&known_background(n, b), test, n, Budget::Precision(0.02));
            for (end, expected) in
                found.into_iter().zip(<[f64; 2]>::from(exact(method, n, b).ends().unwrap()))
            {
                if (end.value - expected).abs() > 3.0 * end.error + 1e-9 {
                    println!("{method}, n = {n}, b = {b}: {end:?}, exactly {expected}");
                }
                pulls.extend((end.error > 0.0).then(|| (end.value - expected).abs() / end.error));
            }
        }
        let beyond = |sigmas: f64| pulls.iter().filter(|&&pull| pull > sigmas).count();
        println!(
            "{method}: of {} ends, {} are off by two errors and {} by three",
            pulls.len(),
            beyond(2.0),
            beyond(3.0)
        );
        assert!(beyond(3.0) <= pulls.len() / 20);

        let model = sideband(17.0, 6.0);
        let all: Vec<_> = (0..50).map(|seed| interval(&model, test, seed, Budget::Precision(0.03))).collect();
        for end in usize::from(test == Calibrated::Cls)..2 {
            let ratio = scatter_over_error(
                &all.iter().map(|ends| (ends[end].value, ends[end].error)).collect::<Vec<_>>(),
            );
            println!("{method}: the scatter of end {end} is {ratio:.2} times its error");
            assert_close(ratio, 1.0, 0.35);
        }
    }
}
