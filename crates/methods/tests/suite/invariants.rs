//! Rules that hold for every entry of the catalogue.

use methods::{Background, Count, Efficiency, Guarantee, Level, Method, Observation, catalogue};
use proptest::prelude::*;

use crate::{close, counted, interval, level, seeded};

fn serving(observation: Observation) -> impl Iterator<Item = &'static methods::Builtin> {
    catalogue().iter().filter(move |method| method.check(&observation).is_ok())
}

#[test]
fn extreme_counts_give_sane_intervals() {
    for cl in ["0.5", "0.9", "6sigma"] {
        for n in [0, 1, 7, 98, 1000, 999_000, 1_000_000] {
            for b in [0.0, 5e-324, 1e-9, 0.99, 40.0, 1000.0, 1e6] {
                let observation = Observation::poisson(n, b);
                for method in serving(observation) {
                    let found = interval(method.name(), observation, level(cl));
                    let (excess, spread) = ((n as f64 - b).max(0.0), 8.0 * (n as f64 + b).sqrt() + 50.0);
                    let sane = match found.ends() {
                        None => (n as f64) < b,
                        Some((lower, f64::INFINITY)) => {
                            method.name() == "lower-limit" && (excess - spread..=excess).contains(&lower)
                        }
                        Some((lower, upper)) if excess > spread => {
                            upper >= excess
                                && upper < excess + spread
                                && (lower == 0.0 || lower > excess - spread)
                        }
                        Some((lower, upper)) => {
                            lower >= 0.0 && lower <= excess + 1.0 && upper < excess + spread
                        }
                    };
                    assert!(sane, "{} n={n} b={b} {cl}: {found:?}", method.name());
                }
            }
        }
    }
}

#[test]
fn extreme_measurements_give_finite_intervals() {
    for cl in ["0.5", "0.9", "6sigma"] {
        for sigma in [1e-300, 1e-46, 1.0, 1e300] {
            for x in [f64::MIN, -1e200, -50.0, -1e-200, 0.0, 1e-200, 2.0, 1e40, f64::MAX] {
                let observation = Observation::gaussian(x, sigma);
                for method in serving(observation) {
                    let found = interval(method.name(), observation, level(cl));
                    let sane = found.upper().map_or(x <= 0.0, |upper| {
                        upper >= x.next_down() - 1e-300 * sigma && upper <= x.max(0.0) + 7.0 * sigma
                    });
                    let one_sided = method.name() == "lower-limit"
                        && found.lower().is_some_and(|lower| {
                            lower <= x.max(0.0).next_up() && lower >= x.next_down() - 7.0 * sigma
                        });
                    assert!(sane || one_sided, "{} x={x} sigma={sigma} {cl}: {found:?}", method.name());
                }
            }
        }
    }
}

#[test]
fn bad_input_is_an_error() {
    let bad = [
        Observation::poisson(1, f64::NAN),
        Observation::poisson(1, -1.0),
        Observation::poisson(u64::MAX, 1.0),
        Observation::gaussian(f64::INFINITY, 1.0),
        Observation::gaussian(0.0, 0.0),
        Observation::Gaussian { x: 0.0, sigma: 1.0, measurements: 0 },
    ];
    for method in catalogue() {
        assert!(bad.iter().all(|observation| method.interval(observation, level("0.9")).is_err()));
    }
    for text in ["90", "0.4", "1", "nan", "7sigma", "0.5sigma", "100%", "9000%", "", "-0.9"] {
        assert!(text.parse::<Level>().is_err(), "{text}");
    }
}

#[test]
fn levels_read_back_as_written() {
    for text in ["90%", "68.27%", "99.99994%", "5sigma"] {
        assert_eq!(level(text).to_string(), text);
    }
    assert_eq!(level("0.9").miss(), 0.1);
}

proptest! {
    #![proptest_config(seeded(40))]

    /// Coverage is summed on both sides of every interval end, where its infimum lies.
    #[test]
    fn promised_coverage_holds(b in prop_oneof![0.0..2.0, 0.0..25.0], sigmas in 0.68..6.0f64, measurements in 1..5u64) {
        let level = Level::from_sigmas(sigmas).unwrap();
        let times = measurements as f64;
        let at = |n| Observation::Poisson(Count { n, background: Background::Known(b / times), efficiency: Efficiency::Known(1.0), measurements });
        for method in serving(at(0)).filter(|method| method.guarantee() != Guarantee::None) {
            let table: Vec<_> = (0..150).map(|n| interval(method.name(), at(n), level)).collect();
            let ends = table.iter().filter_map(|found| found.ends()).flat_map(|(lower, upper)| [lower.next_down(), upper.next_up()]);
            for mu in ends.chain([0.0]).filter(|mu| (0.0..30.0).contains(&(mu * times))) {
                let missed = (0..table.len()).filter(|&n| !table[n].contains(mu));
                let miss: f64 = missed.map(|n| crate::plain::pmf(n, mu * times + b)).sum();
                prop_assert!(miss <= level.miss() * (1.0 + 1e-8), "{} misses {miss} at {mu}", method.name());
            }
        }
    }

    #[test]
    fn gaussian_ends_scale_and_never_fall(x in -9.0..70.0f64, step in 0.0..0.3f64, sigmas in 0.68..6.0f64, decades in -298..298) {
        let (level, scale) = (Level::from_sigmas(sigmas).unwrap(), 10f64.powi(decades));
        for method in serving(Observation::gaussian(x, 1.0)) {
            let at = |observation| interval(method.name(), observation, level).ends();
            let Some(plain) = at(Observation::gaussian(x, 1.0)) else { continue };
            let scaled = at(Observation::Gaussian { x: x * scale, sigma: 3.0 * scale, measurements: 9 }).unwrap();
            prop_assert!(close(plain.0, scaled.0 / scale, 1e-12) && close(plain.1, scaled.1 / scale, 1e-12));
            let next = at(Observation::gaussian(x + step, 1.0)).unwrap();
            prop_assert!(next.0 >= plain.0 - 1e-13 && next.1 >= plain.1 - 1e-13, "{}", method.name());
        }
    }

    #[test]
    fn large_counts_approach_the_gaussian(deviation in -3.0..6.0f64, sigmas in 1.0..5.0f64) {
        let (b, level) = (1e6, Level::from_sigmas(sigmas).unwrap());
        let n = (b + 1e3 * deviation) as u64;
        for method in ["mandelkern-schultz", "feldman-cousins", "cls", "bayes-shortest", "wilks"] {
            let found = counted(method, n, b, level).ends().unwrap();
            let limit = interval(method, Observation::gaussian(n as f64 - b, 1e3), level).ends().unwrap();
            prop_assert!((found.0 - limit.0).abs() < 40.0 && (found.1 - limit.1).abs() < 40.0, "{method}: {found:?} {limit:?}");
        }
    }
}
