//! A program written against the release at commit 6538500. It names every public item of that release, so it
//! stops compiling if one changes. Never edit it to follow the code: `.ci/run` compiles it against the release too.

use std::ffi::OsString;
use std::fmt::{Debug, Display};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use methods::{Background, Builtin, Count, Efficiency, Guarantee, Interval, Level, Method, Observation};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sim::result::*;
use sim::{Config, Controls, Inputs, Kind, Model, Plan, StudyResult};

fn is_value<T: Copy + Debug + PartialEq + Send + Sync + Unpin>() {}
fn is_stored<T: Clone + Debug + Serialize + DeserializeOwned + Send + Sync>() {}
fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
fn is_shared<T: Send + Sync>() {}
fn has_default<T: Default>() {}
fn is_copy_and_eq<T: Copy + Eq>() {}
fn is_shown<T: Display + std::str::FromStr<Err = methods::Error>>() {}

#[test]
fn types_keep_their_traits() {
    let _ = [is_value::<Observation>, is_value::<Count>, is_value::<Background>, is_value::<Efficiency>];
    let _ =
        [is_value::<Interval>, is_value::<Level>, is_value::<Model>, is_value::<Inputs>, is_shown::<Level>];
    let _ = [
        is_copy_and_eq::<Kind>,
        is_copy_and_eq::<Side>,
        is_copy_and_eq::<FailureKind>,
        is_copy_and_eq::<Guarantee>,
    ];
    let _ = [
        is_stored::<Config>,
        is_stored::<StudyResult>,
        is_stored::<GateResult>,
        is_stored::<Failure>,
        is_stored::<Kind>,
    ];
    let _ = [
        is_stored::<ScenarioResult>,
        is_stored::<MethodResult>,
        is_stored::<Point>,
        is_stored::<Worst>,
        is_stored::<Model>,
    ];
    let _ = [
        is_stored::<Estimator>,
        is_stored::<Moments>,
        is_stored::<Length>,
        is_stored::<Observed>,
        is_stored::<Side>,
    ];
    let _ = [
        is_error::<methods::Error>,
        is_error::<sim::Error>,
        is_shared::<Plan>,
        is_shared::<Builtin>,
        is_shared::<Controls>,
    ];
    let _ = [has_default::<Controls>, has_default::<Inputs>, has_default::<Model>, has_default::<Kind>];
    let _ = [has_default::<Length>, has_default::<Quantiles>, has_default::<Histogram>];
    let values: [(&'static str, Option<f64>); 12] = Inputs::default().values();
    assert!(values[0].0 == "n" && values[11].0 == "trials" && Inputs::is_count("sideband"));
}

/// Implements every method that the trait had, and matches every enum that was exhaustive without a wildcard.
struct Own;

impl Method for Own {
    fn name(&self) -> &str {
        "own"
    }

    fn interval(&self, observation: &Observation, _: Level) -> Result<Interval, methods::Error> {
        let centre = match *observation {
            Observation::Gaussian { x, sigma: _, measurements: _ } => x,
            Observation::Poisson(Count { n, background, efficiency, measurements: _ }) => {
                let (Background::Known(b)
                | Background::Sideband { count: _, tau: b }
                | Background::Gaussian { estimate: b, sigma: _ }) = background;
                match efficiency {
                    Efficiency::Known(e) | Efficiency::Gaussian { estimate: e, sigma: _ } => n as f64 / e - b,
                    Efficiency::Binomial { passed, trials } => (n * trials / passed) as f64,
                }
            }
        };
        Interval::new(centre - 50.0, centre + 50.0).map(Interval::physical)
    }

    fn intervals(&self, observations: &[Observation], level: Level) -> Vec<Result<Interval, methods::Error>> {
        observations.iter().map(|observation| self.interval(observation, level)).collect()
    }

    fn batch_size(&self) -> Option<usize> {
        Some(100)
    }

    fn gaussian_knots(&self) -> Option<&[f64]> {
        None
    }
}

#[test]
fn the_methods_crate_answers_as_it_did() -> Result<(), methods::Error> {
    let (method, level): (&'static Builtin, Level) = (methods::find("fc")?, Level::new(0.9)?);
    let copied: Builtin = *method;
    let facts: (&'static [&'static str], &'static str, u64, Vec<&'static str>) =
        (copied.aliases(), copied.reference(), copied.max_count(), copied.models());
    assert!(facts.0 == ["fc"] && facts.2 == methods::MAX_COUNT && facts.3.contains(&"gaussian"));
    assert!(
        ![Guarantee::None, Guarantee::AnyBackground].contains(&method.guarantee())
            && method.guarantee() == Guarantee::KnownParameters
    );
    assert_eq!(methods::catalogue()[2].name(), "feldman-cousins");

    let count = Count {
        n: 0,
        background: Background::Known(3.0),
        efficiency: Efficiency::Known(1.0),
        measurements: 1,
    };
    assert_eq!(
        (Observation::Poisson(count), count.total_background().estimate(), count.efficiency.estimate()),
        (Observation::poisson(0, 3.0), 3.0, 1.0)
    );
    Observation::gaussian(1.0, 1.0).validate()?;
    method.check(&Observation::Poisson(count))?;
    let interval = method.interval(&Observation::Poisson(count), level)?;
    assert!(interval.contains(1.07) && !interval.is_empty() && Interval::EMPTY.ends().is_none());
    assert_eq!((interval.lower(), interval.upper()), (Some(0.0), Some(interval.length())));
    assert_eq!((level.cl(), level.miss(), Level::from_sigmas(2.0)?.sigmas()), (0.9, 0.1, Some(2.0)));

    use methods::Error::*;
    let errors = [
        Invalid(String::new()),
        Failed(String::new()),
        UnknownMethod { name: String::new(), nearest: "" },
        Unsupported { method: String::new(), model: "" },
        Unlisted { assumed: interval },
    ];
    assert_eq!(errors.clone(), errors);
    Ok(())
}

fn read_every_field(result: &StudyResult) -> u64 {
    let _: (u32, &String, &Config, bool, &Vec<String>) =
        (result.format, &result.version, &result.config, result.passed, &result.audit);
    let _: (usize, Option<f64>) = (result.gate.tests, result.gate.detectable_shortfall);
    for Failure { kind, scenario, method, mu, coverage, message, .. } in result.gate.failures.clone() {
        let _: (usize, String, f64, f64, String) = (scenario, method, mu, coverage, message);
        let _ =
            matches!(kind, FailureKind::Undercovers | FailureKind::Disagreement | FailureKind::Uncomputable);
    }
    let scenario: &ScenarioResult = &result.scenarios[0];
    let _: (f64, Level, String, (f64, f64), Option<f64>) =
        (scenario.cl, scenario.level(), scenario.label(), scenario.mu_range, scenario.truncation);
    let model: Model = scenario.model;
    let _: [Option<f64>; 4] = [model.background, model.sigma, model.assumed_background, model.assumed_sigma];
    let _: [Option<f64>; 4] = [model.tau, model.background_sigma, model.efficiency, model.efficiency_sigma];
    let _: (u64, Option<u64>, bool) =
        (model.measurements, model.efficiency_trials, matches!(model.kind, Kind::Poisson | Kind::Gaussian));
    let Estimator { mu, toys, exact, .. } = scenario.estimator[0];
    let _: [f64; 4] = [mu, toys.mean, toys.variance, exact.probability_zero];

    let method: &MethodResult = &scenario.methods[0];
    let _: (&String, bool, bool, Option<f64>) = (&method.name, method.gated, method.passed, method.shortest);
    let _: &Vec<(f64, f64)> = &method.curve;
    let _: &Vec<(f64, Option<f64>)> = &method.limit_by_background;
    let (worst, observed): (Worst, Observed) = (method.worst, method.intervals[0]);
    let _: (f64, f64, f64, bool) = (worst.coverage, worst.mu, worst.miss, worst.exact);
    let (Side::Below | Side::At | Side::Above) = worst.side;
    let _: (f64, Option<f64>, Option<f64>) = (observed.observation, observed.lower, observed.upper);

    let point: &Point = &method.points[0];
    let _: [f64; 4] = [point.mu, point.coverage, point.coverage_low, point.coverage_high];
    let _: (Option<f64>, Option<f64>, &Option<String>, u64) =
        (point.exact_coverage, point.exact_miss, &point.failure, point.excludes_zero);
    let Length { mean, min, max, quantiles, unbounded, bounded_mean, bounded_sd, histogram, .. } =
        point.length.clone();
    let Quantiles { p1, p5, p16, p50, p84, p95, p99, .. } = quantiles;
    let _: [Option<f64>; 12] = [mean, min, max, bounded_mean, bounded_sd, p1, p5, p16, p50, p84, p95, p99];
    let _: (u64, Vec<f64>, Vec<u64>) = (unbounded, histogram.edges, histogram.counts);
    assert_eq!(
        point.covered + point.missed_above + point.missed_below + point.empty + point.failed,
        point.toys
    );
    point.toys
}

#[test]
fn a_study_runs_as_it_did() -> Result<(), sim::Error> {
    let mut config = Config::from_toml(
        "cl = 0.9\nmethods = ['fc']\nmodel = { kind = 'poisson', background = 3 }\nmu.values = [1]",
    )?;
    config.set_toys(100u64);
    config.set_seed(2u64);
    let mut controls = Controls::default();
    (controls.threads, controls.cancel) = (Some(1usize), Arc::new(AtomicBool::new(false)));
    let result = Plan::new(config, vec![Arc::new(Own) as Arc<dyn Method>])?.run(&controls.clone())?;
    assert_eq!((result.passed, read_every_field(&result)), (true, 100));
    let _: [String; 5] =
        [result.to_json()?, result.to_html()?, result.to_csv(), result.to_text(), result.to_markdown()];
    let folder = tempfile::tempdir().unwrap();
    result.save(folder.path())?;
    assert_eq!(StudyResult::load(folder.path())?.version, sim::VERSION);

    assert!(
        matches!(Config::load(Path::new("absent.toml")), Err(sim::Error::Input(_)))
            && Config::from_json("{}").is_err()
    );
    let _ = [
        sim::Error::Failed(String::new()),
        sim::Error::Interrupted,
        methods::Error::Invalid(String::new()).into(),
    ];
    let mut inputs = Inputs::from(&Observation::poisson(1, 2.0));
    let _: [(&'static str, &mut Option<f64>); 12] = inputs.fields();
    let _: [Option<f64>; 6] =
        [inputs.n, inputs.b, inputs.x, inputs.sigma, inputs.measurements, inputs.sideband];
    let _: [Option<f64>; 6] = [
        inputs.tau,
        inputs.b_sigma,
        inputs.efficiency,
        inputs.efficiency_sigma,
        inputs.passed,
        inputs.trials,
    ];
    assert_eq!(inputs.observation()?, Observation::poisson(1, 2.0));
    assert_eq!(sim::cli::run(["beltcheck", "--no-such-flag"].map(OsString::from), None::<Vec<String>>), 2u8);
    Ok(())
}
