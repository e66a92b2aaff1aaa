//! Methods of which nothing is known: each toy is judged by its own interval.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use methods::{Interval, Level, Method, Observation};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sim::{Config, Controls, Inputs, Plan, StudyResult};

use crate::harness::*;

const Z: f64 = 1.644_853_626_951_472_7;

struct Rule<F> {
    ends: F,
    monotone: bool,
}

impl<F: Fn(Inputs) -> (f64, f64) + Send + Sync> Method for Rule<F> {
    fn name(&self) -> &str {
        "own"
    }

    fn interval(&self, observation: &Observation, _: Level) -> Result<Interval, methods::Error> {
        let (lower, upper) = (self.ends)(observation.into());
        Interval::new(lower, upper)
    }

    fn is_monotone(&self) -> bool {
        self.monotone
    }
}

fn run(
    config: &str,
    monotone: bool,
    ends: impl Fn(Inputs) -> (f64, f64) + Send + Sync + 'static,
) -> Result<StudyResult, sim::Error> {
    Plan::new(Config::from_toml(config)?, vec![Arc::new(Rule { ends, monotone })])?.run(&Controls::default())
}

/// True for a repeatable 2 % of values.
fn is_unlucky(value: f64) -> bool {
    (value.to_bits() ^ value.to_bits() >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) < u64::MAX / 50
}

fn sound(inputs: Inputs) -> (f64, f64) {
    let x = inputs.x.unwrap();
    ((x - Z).max(0.0), x.max(0.0) + Z)
}

fn sporadic(inputs: Inputs) -> (f64, f64) {
    if is_unlucky(inputs.x.unwrap()) { (0.0, 0.0) } else { sound(inputs) }
}

#[test]
fn sporadic_failures_cost_their_full_share() {
    let result =
        run(&config("fc", GAUSSIAN, "values = [0, 3, 5]").replace("20000", "1e6"), false, sporadic).unwrap();
    let points = &result.scenarios[0].methods[1].points;
    points[1..].iter().for_each(|point| assert_near(point.coverage, 0.882, 1.3e-3));
    assert!(!result.passed && points[2].length.quantiles.p1 == Some(0.0));

    for (key, measured) in [
        ("background_sigma = 1", (|inputs| inputs.b) as fn(Inputs) -> Option<f64>),
        ("efficiency = 0.5, efficiency_sigma = 0.1", |inputs| inputs.efficiency),
    ] {
        let fails = move |inputs| (0.0, if is_unlucky(measured(inputs).unwrap()) { 0.0 } else { 99.0 });
        let result = run(&config("", &format!("{B3}, {key}"), "values = [2]"), false, fails).unwrap();
        assert_near(result.scenarios[0].methods[0].points[0].coverage, 0.98, 4e-3);
    }
}

#[test]
fn counts_and_lengths_are_those_of_the_intervals_given() {
    let given = Arc::new(Mutex::new(Vec::new()));
    let log = given.clone();
    let logged = move |inputs: Inputs| {
        log.lock().unwrap().push(sporadic(inputs));
        sporadic(inputs)
    };
    let result = run(&config("", GAUSSIAN, "values = [1]"), false, logged).unwrap();
    // The calls after the toys are for the figures.
    let (toys, point) = (&given.lock().unwrap()[..20_000], &result.scenarios[0].methods[0].points[0]);
    assert_eq!(point.covered, toys.iter().filter(|ends| ends.0 <= 1.0 && 1.0 <= ends.1).count() as u64);
    assert_near(
        point.length.mean.unwrap(),
        toys.iter().map(|ends| ends.1 - ends.0).sum::<f64>() / 2e4,
        1e-11,
    );
}

#[test]
fn a_declaration_of_monotone_ends_saves_calls_and_is_checked() {
    let text = config("", GAUSSIAN, "values = [0, 3]").replace("20000", "3e5");
    let covered_and_calls = |monotone: bool| {
        let calls = Arc::new(AtomicU64::new(0));
        let counter = calls.clone();
        let counted = move |inputs| {
            counter.fetch_add(1, Ordering::Relaxed);
            sound(inputs)
        };
        let result = run(&text, monotone, counted).unwrap();
        (result.scenarios[0].methods[0].points[1].covered, calls.load(Ordering::Relaxed))
    };
    let (singly, shared) = (covered_and_calls(false), covered_and_calls(true));
    assert!(singly.0 == shared.0 && singly.1 >= 600_000 && shared.1 < 30_000, "{singly:?} {shared:?}");

    // Round numbers, such as the corners of cells, are all right here.
    let fails_off_the_lattice = |inputs: Inputs| {
        if (inputs.x.unwrap() * 4096.0).fract() == 0.0 { sound(inputs) } else { sporadic(inputs) }
    };
    let falling = |inputs: Inputs| (0.0, 30.0 - inputs.x.unwrap());
    for refused in
        [run(&text, true, sporadic), run(&text, true, fails_off_the_lattice), run(&text, true, falling)]
    {
        assert!(refused.unwrap_err().to_string().contains("`own` is declared monotone, but is not: x = "));
    }
}

#[test]
fn a_few_huge_lengths_leave_the_quantiles_alone() {
    for (huge, monotone) in [(1e9, false), (1e9, true), (f64::MAX, false), (f64::MAX, true)] {
        let limit = move |inputs: Inputs| match inputs.x.unwrap() {
            x if x > 2.5 => (0.0, huge),
            x => (0.0, x.max(0.0) + 1.645 + 0.1 * x.min(0.0)),
        };
        let result =
            run(&config("", GAUSSIAN, "values = [0]").replace("20000", "4e5"), monotone, limit).unwrap();
        let quantiles = &result.scenarios[0].methods[0].points[0].length.quantiles;
        assert_near(quantiles.p50.unwrap(), 1.645, 5e-3);
        assert_near(quantiles.p84.unwrap(), 2.64, 1e-2);
    }
}

fn any_end() -> impl Strategy<Value = f64> {
    let special = [0.0, -0.0, 5e-324, 1e-300, 1.0, 1e9, 1e200, f64::MAX, f64::MIN, f64::INFINITY, f64::NAN];
    prop_oneof![prop::sample::select(special.to_vec()), any::<f64>(), 0.0..10.0]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn whatever_is_written_can_be_read_back(ends in prop::collection::vec((any_end(), any_end()), 1..5), counted: bool) {
        let pick = move |inputs: Inputs| {
            let (a, b) = ends[inputs.n.or(inputs.x).unwrap().abs() as usize % ends.len()];
            if a > b { (b, a) } else { (a, b) }
        };
        let text = config("", if counted { B3 } else { GAUSSIAN }, "values = [0, 2]").replace("20000", "300");
        let (result, scratch) = (run(&text, false, pick).unwrap(), Scratch::new());
        result.save(&scratch.path("out")).unwrap();
        prop_assert_eq!(StudyResult::load(&scratch.path("out")).unwrap().to_json().unwrap(), result.to_json().unwrap());
        // The cause of a failed toy may quote the NaN that the method gave.
        let page = scratch.read("out/report.html").replace("not NaN", "");
        prop_assert!(!page.contains("NaN") && !scratch.read("out/coverage.csv").contains("NaN"));
        scratch.run("compare out out").exits(0);
    }
}
