//! Data of any model, through the provided methods of `Method`.

use std::sync::Mutex;

use methods::{Data, Error, Interval, Level, Method, Observation, Trials, catalogue};

use crate::level;

/// Knows observations only, and notes the size of each batch.
#[derive(Default)]
struct Batched(Mutex<Vec<usize>>);

impl Method for Batched {
    fn name(&self) -> &str {
        "batched"
    }

    fn interval(&self, _: &Observation, _: Level) -> Result<Interval, Error> {
        Interval::new(0.0, 1.0)
    }

    fn intervals(&self, observations: &[Observation], level: Level) -> Vec<Result<Interval, Error>> {
        self.0.lock().unwrap().push(observations.len());
        observations.iter().map(|observation| self.interval(observation, level)).collect()
    }
}

#[test]
fn a_method_for_observations_keeps_its_batches_and_refuses_trials() {
    let (signal, trials) =
        (Data::from(Observation::poisson(1, 0.0)), Data::from(Trials { passed: 1, trials: 2 }));
    let method = Batched::default();
    assert!(method.intervals_for(&[signal; 3], level("0.9")).iter().all(Result::is_ok));
    assert_eq!(*method.0.lock().unwrap(), [3]);
    let mixed = method.intervals_for(&[signal, trials], level("0.9"));
    assert!(matches!(mixed[..], [Ok(_), Err(Error::Unsupported { .. })]));
    assert_eq!(method.accepts(&signal, 0.5, level("0.9")), None);
}

#[test]
fn a_method_serves_exactly_the_models_that_it_lists() {
    let examples: [(&str, Data); 3] = [
        ("poisson", Observation::poisson(1, 0.5).into()),
        ("gaussian", Observation::gaussian(1.0, 1.0).into()),
        ("binomial", Trials { passed: 1, trials: 2 }.into()),
    ];
    for (method, (model, data)) in
        catalogue().iter().flat_map(|method| examples.map(|example| (method, example)))
    {
        let checked = method.check_data(&data);
        assert_eq!(checked.is_ok(), method.models().contains(&model), "{} {model}", method.name());
        assert_eq!(checked.err(), method.interval_for(&data, level("0.9")).err());
    }
}

#[test]
fn impossible_trials_are_refused_with_the_cause() {
    let method = methods::find("clopper-pearson").unwrap();
    for (passed, trials, cause) in
        [(4, 3, "passed (4) is more than trials (3)"), (0, 0, "from 1 to"), (1, u64::MAX, "to 10000000")]
    {
        let data = Data::from(Trials { passed, trials });
        let error = data.validate().unwrap_err();
        assert!(matches!(&error, Error::Invalid(message) if message.contains(cause)));
        assert_eq!(method.interval_for(&data, level("0.9")), Err(error.clone()));
        assert_eq!(method.accepts(&data, 0.5, level("0.9")), Some(Err(error)));
    }
    for p in [-0.1, 1.1, f64::NAN] {
        assert!(method.accepts(&Trials { passed: 1, trials: 2 }.into(), p, level("0.9")).unwrap().is_err());
    }
}
