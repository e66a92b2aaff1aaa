//! What a method says about its own interval.

use methods::{Background, Efficiency, Method, Observation, catalogue};

use crate::nuisance::{UNIT, observed};
use crate::{close, interval, level, plain_nuisance};

fn warnings(method: &str, observation: Observation) -> Vec<String> {
    methods::find(method).unwrap().warnings(&observation, level("0.9"))
}

#[test]
fn exactly_the_methods_that_ignore_an_uncertainty_say_so() {
    let sideband =
        |scale: u64| observed(6, Background::Sideband { count: 3 * scale, tau: scale as f64 }, UNIT);
    let gaussian = |sigma: f64| observed(6, Background::Gaussian { estimate: 3.0, sigma }, UNIT);
    let trials = |scale: u64| {
        observed(6, Background::Known(3.0), Efficiency::Binomial { passed: 8 * scale, trials: 10 * scale })
    };
    for (loose, tight) in [(sideband(1), sideband(4)), (gaussian(1.0), gaussian(0.5)), (trials(1), trials(4))]
    {
        let serving = catalogue().iter().filter(|method| method.check(&loose).is_ok());
        let (ignoring, using): (Vec<&str>, Vec<&str>) = serving
            .map(Method::name)
            .partition(|name| interval(name, loose, level("0.9")) == interval(name, tight, level("0.9")));
        assert!(ignoring.contains(&"cls") && using.contains(&"rolke"));
        for name in ignoring {
            assert!(warnings(name, loose)[0].ends_with(&format!(": {}", using.join(", "))), "{name}");
            assert_eq!(warnings(name, loose), warnings(name, tight));
        }
        assert!(using.iter().all(|name| warnings(name, loose).is_empty()));
    }
}

#[test]
fn known_parameters_need_no_warning() {
    for method in catalogue() {
        assert!(warnings(method.name(), Observation::poisson(4, 3.0)).is_empty());
        assert!(warnings(method.name(), Observation::gaussian(1.0, 1.0)).is_empty());
    }
}

#[test]
fn rolke_without_events_gives_the_profile_limit_in_a_warning() {
    let (background, efficiency) =
        (Background::Known(1.0), Efficiency::Gaussian { estimate: 0.5, sigma: 0.2 });
    let (uncertain, known) =
        (observed(0, background, efficiency), observed(0, background, Efficiency::Known(0.5)));
    let limit = |observation| interval("rolke", observation, level("0.9")).upper().unwrap();
    assert!(close(limit(uncertain), 1.25, 4e-3) && close(limit(known), 1.98, 3e-3));
    assert!(warnings("rolke", known).is_empty());
    for method in ["rolke", "rolke-unbounded"] {
        assert!(warnings(method, uncertain)[0].ends_with("gives an upper limit of 3.09"));
    }
}

#[test]
fn the_limit_in_the_warning_sits_on_the_threshold() {
    let backgrounds = [
        Background::Known(0.0),
        Background::Sideband { count: 2, tau: 1.5 },
        Background::Gaussian { estimate: 2.0, sigma: 0.5 },
        Background::Gaussian { estimate: 1.0, sigma: 1.5 },
    ];
    let efficiencies = [
        Efficiency::Binomial { passed: 3, trials: 10 },
        Efficiency::Binomial { passed: 10, trials: 10 },
        Efficiency::Gaussian { estimate: 0.5, sigma: 0.2 },
        Efficiency::Gaussian { estimate: 0.9, sigma: 0.05 },
    ];
    for (background, efficiency) in backgrounds.into_iter().flat_map(|b| efficiencies.map(|e| (b, e))) {
        let warning = &warnings("rolke", observed(0, background, efficiency))[0];
        let limit: f64 = warning.rsplit(' ').next().unwrap().parse().unwrap();
        let deviance = |mu: f64| plain_nuisance::rolke_deviance(0, background, efficiency, mu);
        let threshold = deviance(0.0) + 2.705_543;
        assert!(deviance(limit - 0.005) < threshold && threshold < deviance(limit + 0.005), "{warning}");
    }
}

#[test]
fn added_events_are_reported() {
    let deficit = Observation::poisson(2, 12.0);
    assert!(warnings("rolke-unbounded", deficit)[0].contains("least count"));
    assert!(warnings("rolke", deficit).is_empty());
}
