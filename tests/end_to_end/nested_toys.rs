//! The coverage of methods that are calibrated by toys, each outer toy with a calibration of its own.

use serde_json::json;

use crate::binned_study::{BINNED, one_bin, sideband};
use crate::harness::*;

fn scratch(workspace: String, methods: &str, mu: &str, keys: &str) -> Scratch {
    let scratch = Scratch::with("model.json", workspace);
    let study = config(methods, &format!("{BINNED}, truth = 'nominal'"), &format!("values = [{mu}]"));
    scratch.write("study.toml", study + keys);
    scratch
}

/// The exact sums over counts and calibrations. One calibration at the true background would give 0.90 at each.
#[test]
fn a_sideband_has_the_known_nested_coverage() {
    let scratch = scratch(sideband(), "profile-feldman-cousins", "0.5, 2, 5", "");
    let result = scratch.run("--config study.toml --toys 8000 --json").exits(0).json();
    assert_eq!(result["config"]["calibration_toys"], 999);
    let points = result["scenarios"][0]["methods"][0]["points"].as_array().unwrap();
    for (point, exact) in points.iter().zip([0.9101, 0.9191, 0.9023]) {
        assert_near(number(&point["coverage"]), exact, 3.0 * (0.09f64 / 8000.0).sqrt());
        assert!((10.0..400.0).contains(&(number(&point["calibration"]["toys"]) / 8000.0)), "{point}");
    }
}

#[test]
fn a_known_background_has_the_coverage_of_the_count_methods() {
    for (method, counted) in [("toy-cls", "cls"), ("mandelkern-schultz", "mandelkern-schultz")] {
        let scratch = scratch(one_bin(json!([])), method, "7", "");
        let result = scratch.run("--config study.toml --toys 2000 --json").exits(0).json();
        let exact = study(&config(counted, B3, "values = [7]")).scenarios[0].methods[0].worst.coverage;
        assert_near(number(&result["scenarios"][0]["methods"][0]["points"][0]["coverage"]), exact, 0.025);
    }
}

#[test]
fn lengths_come_only_on_request_and_threads_change_nothing() {
    let scratch = scratch(sideband(), "profile-feldman-cousins", "2", "calibration_toys = 99");
    scratch.run("--config study.toml --toys 300 --out a").says("no lengths were computed; set length_toys");
    scratch.run("--config study.toml --toys 300 --out b --threads 1");
    assert!(scratch.read("a/result.json") == scratch.read("b/result.json"));
    let flags = "--workspace model.json --mu 2 --toys 100 --calibration-toys 99 --length-toys 20 --json";
    let result = scratch.run(&format!("check {flags} -m profile-feldman-cousins")).json();
    let point = &result["scenarios"][0]["methods"][0]["points"][0];
    assert!(point["intervals"]["toys"] == 20 && number(&point["length"]["mean"]) > 5.0, "{point}");
}

#[test]
fn calibration_toys_that_are_too_few_or_idle_are_named() {
    let run = |method: &str, keys: &str| {
        scratch(sideband(), method, "2", keys).run("--config study.toml --toys 10")
    };
    run("toy-cls", "calibration_toys = 5").exits(2).says("takes at least 10");
    run("toy-cls", "calibration_toys = 1e10").exits(2).says("up to 10000000");
    run("wilks", "calibration_toys = 99").says("`calibration_toys` plays no part");
}
