//! One-bin workspaces against the count models, whose intervals are computed in other ways.

use binned::{Analysis, Asymptotic, BAND_SIGMAS, Model, Settings, law};
use methods::{Background, Count, Interval, Level, Method, Observation};
use serde_json::json;

use crate::{assert_close, background, load, workspace};

const TESTS: [Asymptotic; 3] = [Asymptotic::Cls, Asymptotic::FeldmanCousins, Asymptotic::Wilks];

fn known_background(signal: f64, n: f64, b: f64) -> Model {
    load(&workspace(&[signal], background(&[b], json!([])), &[n])).unwrap()
}

fn interval(model: &Model, test: Asymptotic, level: Level) -> Interval {
    Analysis::new(model, Settings::CAREFUL).interval(test, level).unwrap()
}

#[track_caller]
fn assert_same(found: Interval, method: &str, observation: Observation, level: Level, tolerance: f64) {
    let expected = methods::find(method).unwrap().interval(&observation, level).unwrap();
    assert_close(found.lower().unwrap(), expected.lower().unwrap(), tolerance);
    assert_close(found.upper().unwrap(), expected.upper().unwrap(), tolerance);
}

#[test]
fn wilks_with_a_known_background_is_the_count_method() {
    for level in ["0.9", "1sigma", "5sigma"].map(|text| text.parse().unwrap()) {
        for (n, b) in [(0, 0.0), (1, 0.0), (4, 0.0), (0, 3.0), (1, 0.007), (3, 3.0), (12, 2.5), (10_400, 1e4)]
        {
            let found = interval(&known_background(1.0, n as f64, b), Asymptotic::Wilks, level);
            assert_same(found, "wilks", Observation::poisson(n, b), level, 1e-6 * (1.0 + b.sqrt()));
        }
    }
}

#[test]
fn wilks_with_a_shapesys_is_the_profile_of_the_sideband_model() {
    let level = Level::new(0.9).unwrap();
    for (n, count, tau) in [(7, 2, 1.0), (20, 10, 2.5), (3, 9, 3.0), (2, 12, 1.0)] {
        let (b, error) = (count as f64 / tau, (count as f64).sqrt() / tau);
        let modifiers = json!([{"name": "sideband", "type": "shapesys", "data": [error]}]);
        let model = load(&workspace(&[1.0], background(&[b], modifiers), &[n as f64])).unwrap();
        let Observation::Poisson(known) = Observation::poisson(n, b) else { unreachable!() };
        let observation =
            Observation::Poisson(Count { background: Background::Sideband { count, tau }, ..known });
        assert_same(interval(&model, Asymptotic::Wilks, level), "rolke", observation, level, 1e-5);
    }
}

#[test]
fn large_counts_give_the_gaussian_intervals_and_bands() {
    let (b, sigma, level) = (1e10, 1e5, Level::new(0.9).unwrap());
    for (test, method) in TESTS.into_iter().zip(["cls", "feldman-cousins", "wilks"]) {
        for x in [-8.0, -2.0, -0.5, 0.0, 1.0, 1.5, 2.5, 6.0] {
            let found = interval(&known_background(sigma, b + x * sigma, b), test, level);
            assert_same(found, method, Observation::gaussian(x, 1.0), level, 2e-4);
        }
        let model = known_background(sigma, b, b);
        let bands = Analysis::new(&model, Settings::CAREFUL).expected_limits(test, level).unwrap();
        for (limit, x) in bands.into_iter().zip(BAND_SIGMAS) {
            let expected =
                methods::find(method).unwrap().interval(&Observation::gaussian(x, 1.0), level).unwrap();
            assert_close(limit, expected.upper().unwrap(), 1e-4);
        }
    }
}

#[test]
fn a_limit_scales_with_the_signal_and_meets_no_bound() {
    let level = Level::new(0.95).unwrap();
    for test in TESTS {
        let limit = |signal: f64| {
            interval(&known_background(signal, 9.0, 4.0), test, level).upper().unwrap() * signal
        };
        for signal in [1e-20, 1e-6, 1e9] {
            assert_close(limit(signal), limit(1.0), 1e-5);
        }
    }
}

#[test]
fn a_verdict_agrees_with_the_p_value_and_the_interval() {
    let level = Level::new(0.9).unwrap();
    for (test, n) in TESTS.into_iter().flat_map(|test| (0..14).map(move |n| (test, n))) {
        let model = known_background(1.0, f64::from(n), 3.0);
        let whole = interval(&model, test, level);
        for mu in (0..80).map(|step| f64::from(step) / 4.0) {
            let mut analysis = Analysis::new(&model, Settings::QUICK);
            let accepts = analysis.accepts(test, mu, level).unwrap();
            assert_eq!(accepts, analysis.p_value(test, mu).unwrap() > 0.1, "{test:?}, n = {n}, mu = {mu}");
            assert_eq!(accepts, whole.contains(mu), "{test:?}, n = {n}, mu = {mu}");
        }
    }
}

#[test]
fn cls_is_the_ratio_of_its_tails_and_survives_their_underflow() {
    for (q, asimov) in [(0.0, 0.0), (0.0, 4.0), (1.0, 4.0), (9.0, 4.0), (30.0, 1.0)] {
        let ratio = law::tail_of_q(q, asimov) / law::tail_of_q_without_signal(q, asimov);
        assert_close(law::cls(q, asimov) / ratio, 1.0, 1e-12);
    }
    assert_close(law::cls(6.0, 1e-12), libm::exp(-3.0), 1e-9);
    assert_close(law::cls(6.0, 0.0), libm::exp(-3.0), 1e-15);
}
