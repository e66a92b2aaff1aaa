//! `profile-feldman-cousins` as the background's error shrinks.

use methods::Background;

use crate::nuisance::{UNIT, observed};
use crate::{assert_hull, interval, level, plain};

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
