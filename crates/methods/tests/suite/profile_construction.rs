//! The Neyman constructions on the profile likelihood ratio: `profile-feldman-cousins` and `berger-boos`.

use methods::{Background, Level};
use proptest::prelude::*;

use crate::nuisance::{UNIT, observed};
use crate::{assert_hull, counted, interval, level, plain, plain_nuisance, seeded};

fn measured(n: u64, background: Background) -> methods::Interval {
    interval("profile-feldman-cousins", observed(n, background, UNIT), level("0.9"))
}

#[test]
fn the_interval_does_not_jump_as_the_error_grows() {
    let ends = |sigma: f64| measured(6, Background::Gaussian { estimate: 3.0, sigma }).ends().unwrap();
    for (sigma, lower, upper) in [(0.05, 0.472, 8.043), (0.0999, 0.477, 8.047), (0.1, 0.477, 8.047)] {
        let found = ends(sigma);
        assert!((found.0 - lower).abs() < 5e-4 && (found.1 - upper).abs() < 5e-4, "{sigma}: {found:?}");
    }
    let limit = ends(1e-5);
    for found in [1e-6, 1e-9, 1e-12, 1e-30].map(ends) {
        assert!((found.0 - limit.0).abs() < 1e-5 && (found.1 - limit.1).abs() < 1e-5, "{found:?}");
    }
}

#[test]
fn a_vanishing_error_gives_the_mid_p_form_of_feldman_cousins() {
    let b = 3.2;
    for n in [2, 6, 9] {
        let accepts = |mu: f64| {
            let ratio = |k: usize| plain::pmf(k, mu + b) / plain::pmf(k, b.max(k as f64));
            let worse: f64 = (0..80).filter(|&k| ratio(k) < ratio(n)).map(|k| plain::pmf(k, mu + b)).sum();
            worse + plain::pmf(n, mu + b) / 2.0 > 0.1
        };
        let gaussian = measured(n as u64, Background::Gaussian { estimate: b, sigma: 1e-9 });
        assert_hull(gaussian, 0.0, 0.02, 1e-4, accepts, &format!("Gaussian, n = {n}"));
        let sideband = measured(n as u64, Background::Sideband { count: 320_000, tau: 1e5 });
        assert_hull(sideband, 0.0, 0.02, 1e-2, accepts, &format!("sideband, n = {n}"));
    }
}

/// Both ends are accepted from `margin` inside, and nothing is from `margin` outside, in `steps` of 0.04.
#[track_caller]
fn assert_ends(found: methods::Interval, margin: f64, steps: i32, accepts: impl Fn(f64) -> bool, case: &str) {
    let (lower, upper) = found.ends().unwrap();
    assert!(accepts(lower + margin) && accepts(upper - margin), "{case}: {found:?}");
    let beyond = (0..steps).map(|i| margin + 0.04 * f64::from(i));
    let outside = beyond.flat_map(|distance| [lower - distance, upper + distance]);
    assert!(!outside.filter(|&s| s > 0.0).any(accepts), "{case}: {found:?}");
}

fn assert_matches_full_sums(n: u64, y: u64, tau: f64, cl: f64, steps: i32) {
    let (background, level) = (Background::Sideband { count: y, tau }, Level::new(cl).unwrap());
    let (observation, case) = (observed(n, background, UNIT), format!("{n} {y} {tau} {cl}"));
    let p_value = |s: f64| plain_nuisance::sideband_p_value(n as usize, y, tau, s);
    let profiled = |s: f64| p_value(s)(plain_nuisance::fit(n as usize, background, s).0) > level.miss();
    assert_ends(interval("profile-feldman-cousins", observation, level), 1e-6, steps, profiled, &case);

    let beta = level.miss() / 100.0;
    let (from, to) = counted("garwood", y, 0.0, Level::new(1.0 - beta).unwrap()).ends().unwrap();
    let maximised = |s: f64| {
        let (p_value, step) = (p_value(s), (to - from) / tau / 100.0);
        let nodes = (0..=100).map(|i| from / tau + step * f64::from(i)).map(|b| (b, p_value(b)));
        let top = nodes.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0;
        plain::peak(p_value, (top - step).max(from / tau), (top + step).min(to / tau)) + beta > level.miss()
    };
    assert_ends(interval("berger-boos", observation, level), 1e-6, steps, maximised, &case);
}

#[test]
fn sideband_constructions_match_full_sums() {
    for (n, y, tau, cl) in
        [(0, 3, 1.0, 0.9), (4, 0, 1.0, 0.9), (9, 2, 1.0, 0.68), (3, 6, 2.5, 0.95), (12, 1, 0.5, 0.9)]
    {
        assert_matches_full_sums(n, y, tau, cl, 25);
    }
}

#[test]
fn they_do_so_with_a_hundred_counts() {
    assert_matches_full_sums(125, 96, 1.0, 0.9, 1);
}

#[test]
fn the_gaussian_construction_matches_a_scan_of_the_estimate() {
    for (n, estimate, sigma) in
        [(1, 3.0, 0.7), (9, 2.0, 1.0), (4, 0.4, 1.0), (6, -0.5, 0.8), (0, 2.0, 1.0), (7, 3.0, 0.05)]
    {
        let accepts = |s: f64| plain_nuisance::gaussian_p_value(n as usize, estimate, sigma, s) > 0.1;
        let found = measured(n, Background::Gaussian { estimate, sigma });
        assert_ends(found, 1e-6, 4, accepts, &format!("{n} {estimate} {sigma}"));
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn random_sideband_constructions_match_full_sums(n in 0..14u64, y in 0..9u64, tau in 0.8..3.0f64, cl in 0.68..0.99f64) {
        assert_matches_full_sums(n, y, tau, cl, 3);
    }
}
