//! Comparing two results.

use crate::harness::*;

fn compare(old: &str, new: &str, flags: &str) -> Ran {
    let scratch = Scratch::new();
    for (name, text) in [("old", old), ("new", new)] {
        scratch.write(&format!("{name}/result.json"), study(text).to_json().unwrap());
    }
    scratch.run(&format!("compare old new/result.json {flags}"))
}

#[test]
fn another_seed_is_only_noise() {
    for model in [B3, GAUSSIAN, "kind = 'poisson', background = 3, background_sigma = 1"] {
        let old = config("fc wilks", model, TO_TEN);
        for seed in 2..6 {
            let printed = compare(&old, &format!("seed = {seed}\n{}", old.replace("20000", "30000")), "")
                .exits(0)
                .stdout;
            assert_eq!(printed.matches("unchanged").count(), 2, "{printed}");
        }
    }
}

#[test]
fn a_regression_fails_and_its_repair_does_not() {
    let models = [(B3, "assumed_background = 2.5"), (GAUSSIAN, "assumed_sigma = 0.999")];
    for (model, told) in models {
        let (good, bad) =
            (config("fc", model, TO_TEN), config("fc", &format!("{model}, {told}"), "values = [0.3, 7.7]"));
        compare(&good, &bad, "").exits(1).says("REGRESSION");
        compare(&bad, &good, "").exits(0).says(" changed");
    }
}

#[test]
fn a_regression_seen_by_toys_alone_fails() {
    let scratch = Scratch::new();
    let run = |method: &str| {
        study(&config(method, "kind = 'poisson', background = 3, background_sigma = 3", TO_TEN))
            .to_json()
            .unwrap()
    };
    scratch.write("old.json", run("rolke").replace("\"rolke\"", "\"mine\""));
    scratch.write("new.json", run("wilks").replace("\"wilks\"", "\"mine\""));
    let change = &scratch.run("compare old.json new.json --json").exits(1).json()["methods"][0];
    assert!(change["coverage"]["real"] == true && change["length"]["real"] == true);
}

#[test]
fn other_grids_and_method_lists_are_not_regressions() {
    let old = config("roe-woodroofe wilks cls", B3, "start = 0.5, stop = 6.3, step = 0.1");
    let printed = compare(&old, &config("wilks roe-woodroofe fc", B3, TO_TEN), "")
        .exits(0)
        .says("only in the old result: cls")
        .says("only in the new result: feldman-cousins");
    assert_eq!(printed.stdout.matches("unchanged").count(), 2, "{}", printed.stdout);
    compare(&old, &config("wilks", GAUSSIAN, TO_TEN), "").exits(2).says("nothing to compare");
}

#[test]
fn a_fall_between_the_old_grid_points_is_a_regression() {
    let scratch = Scratch::new();
    let model = "kind = 'poisson', background = 3, background_sigma = 3";
    for (method, mu) in [("cls", "values = [0, 0.2, 0.4]"), ("upper-limit", "values = [0.1, 0.3]")] {
        let result = study(&config(method, model, mu)).to_json().unwrap();
        scratch.write(method, result.replace(&format!("\"{method}\""), "\"mine\""));
    }
    assert!(!scratch.run("compare cls upper-limit").exits(1).stdout.contains("noise"));
}

#[test]
fn a_new_shortfall_counts_beside_a_deeper_old_one() {
    let table = Scratch::new()
        .run("interval -m fc --cl 0.9 --n 0..25 --b 3 --digits 2")
        .stdout
        .replace("1.88", "1.00");
    let with = |table: &str| {
        config("", B3, "values = [0, 10]") + &format!("[[tables]]\nname = 'mine'\ntext = {table:?}")
    };
    compare(&with(&table), &with(&table.replace("6.99", "6.50")), "").exits(1).says("REGRESSION");
}

#[test]
fn a_failing_method_that_gets_far_worse_on_another_grid_is_a_regression() {
    let run = |told: f64, mu: &str| {
        let model = format!("{GAUSSIAN}, assumed_sigma = {told}");
        format!("sampler = 'toy-by-toy'\n{}", config("classical", &model, mu))
    };
    let (bad, worse) = (run(0.9, "values = [1, 3, 5]"), run(0.2, "values = [2, 4]"));
    assert!(!compare(&bad, &worse, "").exits(1).stdout.contains("noise"));
    assert!(!compare(&worse, &bad, "").exits(0).stdout.contains("noise"));
    compare(&bad, &run(0.9, "values = [2, 4]"), "").exits(0).says("(noise)");
}

#[test]
fn lengths_from_few_of_the_toys_have_the_noise_of_those_few() {
    let scratch = Scratch::new();
    let workspace = repository("configs/workspaces/resonance.json");
    for seed in [1, 2] {
        let flags = format!("-m wilks --mu 0,1,2 --toys 50000 --length-toys 100 --seed {seed} --out {seed}");
        scratch.run(&format!("check --workspace '{}' {flags}", workspace.display())).says("wilks");
    }
    assert!(scratch.run("compare 1 2 --json").exits(0).json()["methods"][0]["length"]["real"] == false);
}
