//! The toy-by-toy engine, beside the tallying one.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use methods::{Data, Interval, Level, Method, Observation};
use sim::result::FailureKind;
use sim::{Config, Controls, Plan};

use crate::harness::*;

const ONE_BY_ONE: &str = "sampler = 'toy-by-toy'\n";

#[test]
fn both_engines_give_the_same_coverage_and_lengths() {
    let cases = [
        ("fc classical", B3, "values = [0, 1.5]"),
        ("fc flip-flop", GAUSSIAN, "values = [0, 2.5]"),
        (
            "rolke",
            "kind = 'poisson', background = 2, tau = 1, efficiency = 0.7, efficiency_sigma = 0.05",
            "values = [4]",
        ),
        ("wilson wald", "kind = 'binomial', trials = 20", "values = [0.02, 0.9]"),
    ];
    for (methods, model, mu) in cases {
        let text = config(methods, model, mu).replace("20000", "50000");
        let (tallied, one_by_one) = (study(&text), study(&(text + ONE_BY_ONE)));
        for (a, b) in tallied.scenarios[0].methods.iter().zip(&one_by_one.scenarios[0].methods) {
            for (a, b) in a.points.iter().zip(&b.points) {
                let pairs = [
                    (a.covered, b.covered),
                    (a.missed_above, b.missed_above),
                    (a.empty, b.empty),
                    (a.excludes_zero, b.excludes_zero),
                ];
                for (a, b) in pairs.map(|(a, b)| (a as f64, b as f64)) {
                    assert_near(a, b, 4.0 * ((a + b) * (1.0 - (a + b) / 1e5)).sqrt());
                }
                assert_near(
                    a.length.mean.unwrap(),
                    b.length.mean.unwrap(),
                    4.0 * a.length.bounded_sd.unwrap() * (2.0 / 5e4f64).sqrt(),
                );
            }
        }
    }
}

#[test]
fn threads_and_shards_change_no_byte() {
    let scratch = Scratch::with(
        "study.toml",
        config("fc", "kind = 'gaussian', sigma = [1, 2]", "values = [0, 1]") + ONE_BY_ONE,
    );
    scratch.run("--config study.toml --threads 1 --out one").exits(0);
    scratch.run("--config study.toml --threads 5 --out five").exits(0);
    (1..=7).for_each(|index| {
        drop(scratch.run(&format!("--config study.toml --shard {index}/7 --out parts")).exits(0))
    });
    scratch.run("merge parts --out merged").exits(0);
    assert!(
        ["five", "merged"]
            .iter()
            .all(|out| scratch.read(&format!("{out}/result.json")) == scratch.read("one/result.json"))
    );
}

#[test]
fn a_test_of_the_true_value_stands_in_for_the_interval() {
    let text = config("clopper-pearson", "kind = 'binomial', trials = 30", "values = [0.2]") + ONE_BY_ONE;
    let point = |text: &str| study(text).scenarios[0].methods[0].points[0].clone();
    let (whole, tested) = (point(&text), point(&(text.clone() + "length_toys = 100")));
    assert!(whole.covered == tested.covered && whole.rejected == 0 && tested.rejected > 500);
    assert_eq!(
        (tested.intervals.unwrap().toys, tested.length.histogram.counts.iter().sum::<u64>()),
        (100, 100)
    );
    let without_lengths = study(&(text + "length_toys = 0"));
    assert!(without_lengths.to_text().contains("  -  ") && without_lengths.to_html().is_ok());
}

struct Unreliable {
    calls: AtomicU64,
    pause: Duration,
}

impl Method for Unreliable {
    fn name(&self) -> &str {
        "own"
    }

    fn interval(&self, observation: &Observation, level: Level) -> Result<Interval, methods::Error> {
        self.calls.fetch_add(1, Ordering::Relaxed);
        std::thread::sleep(self.pause);
        match observation {
            Observation::Gaussian { x, .. } if *x > 2.5 => {
                Err(methods::Error::Invalid("no convergence".into()))
            }
            _ => methods::find("cls")?.interval_for(&Data::Signal(*observation), level),
        }
    }
}

fn unreliable(text: &str, pause: Duration) -> (Plan, Arc<Unreliable>) {
    let method = Arc::new(Unreliable { calls: 0.into(), pause });
    (Plan::new(Config::from_toml(text).unwrap(), vec![method.clone()]).unwrap(), method)
}

#[test]
fn failed_toys_are_misses_and_fail_the_gate_past_their_share() {
    for (gate, passes) in [("", false), ("gate.max_failed = 0.004", false), ("gate.max_failed = 0.009", true)]
    {
        let text = config("", GAUSSIAN, "values = [0]") + ONE_BY_ONE + gate;
        let result = unreliable(&text, Duration::ZERO).0.run(&Controls::default()).unwrap();
        let point = &result.scenarios[0].methods[0].points[0];
        assert_near(point.failed as f64 / 2e4, 0.0062, 0.002);
        assert_eq!((point.covered + point.failed, point.failures["no convergence"]), (20_000, point.failed));
        assert_eq!(
            result.gate.failures.first().map(|failure| failure.kind),
            (!passes).then_some(FailureKind::Uncomputable)
        );
    }
}

#[test]
fn slow_toys_come_in_blocks_that_a_cancel_cuts_short() {
    let (plan, method) =
        unreliable(&(config("", GAUSSIAN, "values = [0]") + ONE_BY_ONE), Duration::from_millis(100));
    let mut controls = Controls::default();
    controls.threads = Some(2);
    std::thread::scope(|scope| {
        let run = scope.spawn(|| plan.run(&controls));
        while method.calls.load(Ordering::Relaxed) < 6 {
            std::thread::sleep(Duration::from_millis(5));
        }
        controls.cancel.store(true, Ordering::Relaxed);
        let at_cancel = method.calls.load(Ordering::Relaxed);
        assert!(matches!(run.join().unwrap(), Err(sim::Error::Interrupted)));
        assert!(method.calls.load(Ordering::Relaxed) <= at_cancel + 2);
    });
}
