//! Tests of the interval methods against published values and plain versions of their definitions.

// The plain versions use the standard library, to share nothing with the crate.
#![allow(clippy::disallowed_methods)]

mod binomial;
mod brute_force;
mod check_values;
mod cls;
mod data;
mod invariants;
mod names;
mod nuisance;
mod numerics;
mod plain;
mod plain_nuisance;
mod profile_construction;
mod reference_tables;
mod warnings;

use methods::{Interval, Level, Method, Observation, Trials};
use proptest::test_runner::{Config, RngSeed};

fn level(text: &str) -> Level {
    text.parse().unwrap()
}

fn interval(method: &str, observation: Observation, level: Level) -> Interval {
    let result = methods::find(method).unwrap().interval(&observation, level);
    result.unwrap_or_else(|error| panic!("{method} at {level} on {observation:?}: {error}"))
}

fn counted(method: &str, n: u64, b: f64, level: Level) -> Interval {
    interval(method, Observation::poisson(n, b), level)
}

fn fraction(method: &str, passed: u64, trials: u64, level: Level) -> (f64, f64) {
    let result = methods::find(method).unwrap().interval_for(&Trials { passed, trials }.into(), level);
    result
        .unwrap_or_else(|error| panic!("{method} at {level} on {passed} of {trials}: {error}"))
        .ends()
        .unwrap()
}

/// The tolerance is relative above 1.
fn close(a: f64, b: f64, tolerance: f64) -> bool {
    a == b || (a - b).abs() <= tolerance * a.abs().min(b.abs()).max(1.0)
}

/// A fixed seed; `PROPTEST_CASES` asks for a longer search.
fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

/// Both ends are accepted from inside, and nothing outside is, on a grid or next to the ends.
#[track_caller]
fn assert_hull(
    found: Interval,
    least: f64,
    step: f64,
    margin: f64,
    accepts: impl Fn(f64) -> bool,
    case: &str,
) {
    let (lower, upper) = found.ends().unwrap_or((least, least));
    if upper > lower {
        assert!(accepts(lower + margin), "{case}: {found:?} is not accepted at its lower end");
        assert!(accepts(upper - margin), "{case}: {found:?} is not accepted at its upper end");
    }
    let below = (0..400).map(|i| lower - margin - step * f64::from(i)).take_while(|&mu| mu > least);
    let above = (0..400).map(|i| upper + margin + step * f64::from(i));
    for mu in below.chain(above) {
        assert!(!accepts(mu), "{case}: {found:?} leaves out the accepted mu = {mu}");
    }
}
