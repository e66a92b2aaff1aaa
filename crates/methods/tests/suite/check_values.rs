//! Single values computed independently, to the digits shown.

use methods::{Background, Count, Efficiency, Level, Observation};

use crate::{close, counted, interval, level};

const FOUR_DECIMALS: f64 = 5.01e-5;

#[test]
fn poisson_intervals() {
    let cases = [
        ("mandelkern-schultz", 0, 0.0, 0.0, 2.6130),
        ("mandelkern-schultz", 0, 3.0, 0.0, 4.6896),
        ("mandelkern-schultz", 0, 2.8, 0.0, 3.3690),
        ("mandelkern-schultz", 1, 2.8, 0.0, 3.3690),
        ("mandelkern-schultz", 2, 2.8, 0.0, 3.3690),
        ("mandelkern-schultz", 4, 2.8, 0.0, 5.7973),
        ("mandelkern-schultz", 7, 2.8, 1.0948, 9.7309),
        ("mandelkern-schultz", 10, 2.8, 3.3690, 13.7490),
        ("mandelkern-schultz", 12, 2.8, 4.1242, 16.2581),
        ("mandelkern-schultz", 0, 0.99, 0.0, 1.6230),
        ("mandelkern-schultz", 0, 1.0, 0.0, 3.6952),
        ("classical", 0, 0.0, 0.0, 2.6130),
        ("classical", 1, 3.0, 0.0, 1.6952),
        ("feldman-cousins-raw", 0, 3.0, 0.0, 0.9530),
        ("feldman-cousins-raw", 0, 2.88, 0.0, 1.0058),
        ("feldman-cousins", 0, 3.0, 0.0, 1.0783),
        ("feldman-cousins", 0, 0.0, 0.0, 2.4359),
        ("feldman-cousins", 40, 40.0, 0.0, 11.5330),
        ("feldman-cousins", 60, 3.0, 45.0399, 71.0257),
        ("feldman-cousins", 29, 28.6, 0.0, 10.4275),
        ("roe-woodroofe", 0, 3.0, 0.0, 2.4359),
        ("roe-woodroofe", 0, 900.0, 0.0, 2.4359),
        ("roe-woodroofe", 6, 3.0, 0.4055, 8.4197),
        ("roe-woodroofe", 9, 3.0, 1.8771, 12.2285),
        ("roe-woodroofe-modified", 0, 3.0, 0.0, 2.4359),
        ("roe-woodroofe-modified", 0, 17.5, 0.0, 2.4359),
        ("roe-woodroofe-modified", 6, 3.0, 0.1519, 8.4197),
        ("roe-woodroofe-modified", 9, 3.0, 2.4325, 12.2285),
        ("giunti", 0, 3.0, 0.0, 1.8157),
        ("giunti", 0, 2.88, 0.0, 1.8644),
        ("crow-gardner", 0, 0.0, 0.0, 2.4359),
        ("garwood", 0, 0.0, 0.0, 2.9957),
        ("upper-limit", 0, 0.0, 0.0, 10f64.ln()),
        ("bayes-shortest", 0, 3.0, 0.0, 10f64.ln()),
    ];
    for (method, n, b, lower, upper) in cases {
        let found = counted(method, n, b, level("0.9")).ends().unwrap();
        let agrees = (found.0 - lower).abs() < FOUR_DECIMALS && (found.1 - upper).abs() < FOUR_DECIMALS;
        assert!(agrees, "{method} n={n} b={b}: {found:?}");
    }
    assert!(counted("classical", 0, 3.0, level("0.9")).is_empty());
    let (lower, upper) = counted("bayes-shortest", 98, 3.8, level("0.95")).ends().unwrap();
    assert!((lower - 76.0418).abs() < FOUR_DECIMALS && (upper - 114.9224).abs() < FOUR_DECIMALS);
}

#[test]
fn gaussian_intervals() {
    let upper =
        |method, x, sigma, cl| interval(method, Observation::gaussian(x, sigma), level(cl)).upper().unwrap();
    assert!((upper("mandelkern-schultz", -3.0, 1.0, "68.27%") - 1.0).abs() < FOUR_DECIMALS);
    assert_eq!(upper("mandelkern-schultz", -22.0, 4.8, "1sigma"), 4.8);
    assert!((upper("feldman-cousins", -3.0, 1.0, "68.27%") - 0.0379).abs() < FOUR_DECIMALS);
    assert!((upper("feldman-cousins", -22.0, 4.8, "68.27%") - 0.118).abs() < 5e-4);
    assert!(close(upper("power-constrained", -9.0, 1.0, "0.9"), -0.994_457_883_2 + 1.281_551_565_5, 1e-9));
    assert!(interval("classical", Observation::gaussian(-1.65, 1.0), level("0.9")).is_empty());
}

#[test]
fn cls_with_no_events_ignores_the_background() {
    let level = Level::new(1.0 - (-3.0f64).exp()).unwrap();
    for b in [0.0, 0.1, 3.0, 63.0, 65.0, 800.0, 1e6] {
        assert!(close(counted("cls", 0, b, level).upper().unwrap(), 3.0, 1e-12), "b = {b}");
    }
}

#[test]
fn mandelkern_schultz_is_never_empty_at_low_levels() {
    assert_eq!(counted("mandelkern-schultz", 0, 0.99, level("0.5")).ends(), Some((0.0, 0.0)));
    assert!((counted("classical", 0, 0.0, level("0.5")).upper().unwrap() - 0.961).abs() < 5e-4);
}

#[test]
fn a_total_background_that_is_whole_stays_whole() {
    let count = Count {
        n: 0,
        background: Background::Known(0.29),
        efficiency: Efficiency::Known(1.0),
        measurements: 100,
    };
    let upper = interval("mandelkern-schultz", Observation::Poisson(count), level("0.9")).upper().unwrap();
    assert!((100.0 * upper - 9.96).abs() < 5e-3, "{upper}");
}

#[test]
fn mid_p_and_lower_limits() {
    let (lower, upper) = counted("mid-p", 3, 0.0, level("0.95")).ends().unwrap();
    assert!((lower - 0.7631).abs() < FOUR_DECIMALS && (upper - 8.1645).abs() < FOUR_DECIMALS);
    assert!(close(counted("mid-p", 0, 1.0, level("0.95")).upper().unwrap(), 20f64.ln() - 1.0, 1e-14));
    assert!(counted("mid-p", 0, 3.0, level("0.95")).is_empty());

    let (lower, upper) = counted("lower-limit", 1, 0.0, level("0.9")).ends().unwrap();
    assert!(close(lower, -0.9f64.ln(), 1e-14) && upper == f64::INFINITY);
    assert_eq!(counted("lower-limit", 0, 3.0, level("0.9")).ends(), Some((0.0, f64::INFINITY)));
    let (lower, upper) =
        interval("lower-limit", Observation::gaussian(5.0, 2.0), level("0.9")).ends().unwrap();
    assert!(close(lower, 5.0 - 2.0 * 1.281_551_565_5, 1e-10) && upper == f64::INFINITY);
}
