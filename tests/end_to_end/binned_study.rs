//! Coverage studies of binned models.

use serde_json::{Value, json};

use crate::harness::*;

/// One bin with a unit signal. The background, 3 events, has these modifiers.
pub fn one_bin(modifiers: Value) -> String {
    let samples = json!([
        { "name": "signal", "data": [1], "modifiers": [{ "name": "mu", "type": "normfactor", "data": null }] },
        { "name": "background", "data": [3], "modifiers": modifiers },
    ]);
    json!({
        "channels": [{ "name": "bin", "samples": samples }],
        "observations": [{ "name": "bin", "data": [4] }],
        "measurements": [{ "name": "search", "config": { "poi": "mu", "parameters": [] } }],
        "version": "1.0.0",
    })
    .to_string()
}

/// A sideband that holds as much background as the bin.
pub fn sideband() -> String {
    one_bin(json!([{ "name": "b", "type": "shapesys", "data": [3f64.sqrt()] }]))
}

pub const BINNED: &str = "kind = 'binned', workspace = 'model.json'";

fn run(workspace: &str, config: &str) -> Value {
    let scratch = Scratch::with("model.json", workspace);
    scratch.write("study.toml", config);
    scratch.run("--config study.toml --json").json()
}

fn examples() -> Scratch {
    let scratch = Scratch::new();
    for name in ["resonance.json", "resonance_masses.json", "rare_decay.json"] {
        scratch.write(name, std::fs::read(repository("configs/workspaces").join(name)).unwrap());
    }
    scratch
}

#[test]
fn one_bin_has_the_exact_coverage_of_the_count_model() {
    let cases = [
        ("wilks", one_bin(json!([])), "", B3.to_owned()),
        ("asymptotic-cls", sideband(), ", truth = 'nominal'", format!("{B3}, tau = 1")),
        (
            "asymptotic-cls",
            sideband(),
            ", true_values = { 'b[0]' = 2 }",
            "kind = 'poisson', background = 6, tau = 1".into(),
        ),
    ];
    for (method, workspace, keys, counted) in cases {
        let mu = "values = [0.5, 4, 9]";
        let binned =
            run(&workspace, &(config(method, &format!("{BINNED}{keys}"), mu) + "length_toys = 4000"));
        let exact = study(&config(method, &counted, mu));
        for (place, expected) in exact.scenarios[0].methods[0].points.iter().enumerate() {
            let point = &binned["scenarios"][0]["methods"][0]["points"][place];
            let miss = expected.exact_miss.unwrap();
            assert_near(number(&point["coverage"]), 1.0 - miss, 4.0 * (miss / 2e4).sqrt() + 1e-9);
            assert_near(
                number(&point["missed_above"]),
                expected.missed_above as f64,
                6.0 * (expected.missed_above as f64).sqrt(),
            );
            assert_near(
                number(&point["length"]["mean"]),
                expected.length.mean.unwrap(),
                4.5 * expected.length.bounded_sd.unwrap() / 4e3f64.sqrt(),
            );
            assert_eq!(
                (&point["intervals"]["toys"], &point["refits"]["toys"], &point["failed"]),
                (&json!(4000), &json!(200), &json!(0))
            );
        }
    }
}

#[test]
fn the_statistic_follows_its_law_where_counts_are_large() {
    let workspace = one_bin(json!([])).replace("[3]", "[1e6]").replace("[4]", "[1e6]");
    let result = run(
        &workspace,
        &(config("asymptotic-cls asymptotic-fc", BINNED, "values = [1000]") + "length_toys = 0"),
    );
    for method in result["scenarios"][0]["methods"].as_array().unwrap() {
        let tails = &method["points"][0]["statistic"];
        for (toys, law) in
            tails["toys"].as_array().unwrap().iter().zip(tails["asymptotic"].as_array().unwrap()).skip(1)
        {
            assert_near(number(toys), 2e4 * number(law), 4.5 * (2e4 * number(law)).sqrt() + 2.0);
        }
    }
}

#[test]
fn check_gives_a_verdict_a_report_and_its_config() {
    let scratch = examples();
    let failing = scratch
        .run("check --workspace rare_decay.json -m asymptotic-cls --mu 0.5,1.2,1.3 --toys 2e4 --junit j.xml");
    failing.exits(1).says("cannot be trusted for asymptotic-cls at mu = 1.2 to 1.3 (coverage down to 0.9");
    assert!(
        scratch.read("j.xml").contains("<failure")
            && scratch.read("results/rare_decay/summary.md").contains("cannot be trusted")
    );
    for figure in ["coverage", "statistic", "yields", "length_distribution"] {
        assert!(scratch.path(&format!("results/rare_decay/figures/{figure}.svg")).exists(), "{figure}");
    }
    scratch.run("--config results/rare_decay/study.toml --out again --threads 1").exits(1);
    let result = scratch.read("again/result.json");
    assert!(
        result == scratch.read("results/rare_decay/result.json")
            && !result.contains(scratch.path("").to_str().unwrap())
    );

    let few =
        scratch.run("check --workspace rare_decay.json -m asymptotic-cls --mu 1.2 --toys 500 --out few");
    few.exits(0).says("The toys are too few to say");
    let sound =
        scratch.run("check --workspace resonance.json -m wilks --toys 1e4 --length-toys 0 --out .").exits(0);
    sound
        .says("The asymptotic result can be trusted for")
        .says("mu from 0 to 4")
        .says("no lengths were computed");
    scratch.write("study.toml", "# mine");
    scratch.run("check --workspace resonance.json --out .").exits(2).says("would be replaced");
}

#[test]
fn signals_and_true_values_are_scenarios() {
    let scratch = examples();
    let flags = "--workspace resonance.json --patch resonance_masses.json --patch-name all -m wilks --mu 1 --toys 500 --length-toys 5";
    let parameter = "simulation[4]";
    let result =
        scratch.run(&format!("check {flags} --true-value {parameter}=0.9,1.1 --out a --json")).json();
    let scenarios = result["scenarios"].as_array().unwrap();
    assert!(
        scenarios.len() >= 4 && scenarios[0]["workspace"]["digest"] != scenarios[2]["workspace"]["digest"]
    );
    assert_eq!(scenarios[1]["workspace"]["true_values"][parameter], 1.1);
    assert!(
        scratch.read("a/figures/sweep0.svg").contains(parameter)
            && scratch.read("a/coverage.csv").contains("patch_name,true_simulation[4]")
    );

    scratch.run(&format!("check {flags} --true-value {parameter}=1.1 --seed 2 --out b"));
    let comparison = scratch.run("compare a b --json").exits(0).json();
    assert_eq!(
        (comparison["methods"].as_array().unwrap().len(), comparison["unmatched"].as_array().unwrap().len()),
        (scenarios.len() / 2, scenarios.len() / 2)
    );
}

#[test]
fn shards_and_jobs_give_the_same_bytes_and_refuse_a_changed_workspace() {
    let scratch = Scratch::with("in/model.json", sideband());
    scratch.write("in/study.toml", config("wilks", BINNED, "values = [0, 2]").replace("20000", "3000"));
    let status = scratch.run("--config in/study.toml --out whole").status.unwrap();
    (1..=3).for_each(|index| {
        drop(scratch.run(&format!("--config in/study.toml --shard {index}/3 --out parts")).exits(0))
    });
    scratch.run("merge parts --out merged").exits(status);
    assert!(scratch.read("merged/result.json") == scratch.read("whole/result.json"));
    #[cfg(unix)]
    {
        scratch.run("batch htcondor --config in/study.toml --shards 2 --out farm").exits(0);
        scratch.shell("cd farm/batch; sh shard.sh 1 && sh shard.sh 2 && sh merge.sh").exits(status);
        assert!(scratch.read("farm/result.json") == scratch.read("whole/result.json"));
    }

    scratch.write("in/model.json", sideband().replace("[4]", "[5]"));
    scratch.run("merge parts --out changed").exits(2).says("have changed");
    scratch.write("resumed/checkpoint.json", scratch.read("parts/shard-1-of-3.json"));
    scratch.run("--config in/study.toml --out resumed --resume").exits(2).says("model.digest");
    scratch.run("--config in/study.toml --shard 3/3 --out other").exits(0);
    scratch
        .run("merge parts/shard-1-of-3.json parts/shard-2-of-3.json other --out changed")
        .exits(2)
        .says("model.digest");
    std::fs::remove_file(scratch.path("in/model.json")).unwrap();
    scratch.run("merge parts --out elsewhere").exits(status);
}

#[test]
fn toys_that_cannot_be_fitted_are_misses_with_a_cause() {
    // The model's background is fixed below 0 and the true one is above, so a toy with events has no fit at mu = 0.
    let workspace = one_bin(json!([{ "name": "k", "type": "normfactor", "data": null }])).replace(
        "\"parameters\":[]",
        "\"parameters\":[{\"name\":\"k\",\"fixed\":true,\"inits\":[-1],\"bounds\":[[-1,1]]}]",
    );
    let scratch = Scratch::with("model.json", workspace);
    scratch.write(
        "study.toml",
        config("wilks", &format!("{BINNED}, truth = 'nominal', true_values.k = 0.01"), "values = [0]"),
    );
    scratch
        .run("--config study.toml --out out")
        .exits(1)
        .says("count as misses")
        .says("Too many toys have no verdict");
    let point = &scratch.json("out/result.json")["scenarios"][0]["methods"][0]["points"][0];
    assert_near(number(&point["failed"]) / 2e4, 1.0 - (-0.03f64).exp(), 0.005);
    assert_eq!(number(&point["covered"]) + number(&point["failed"]), 2e4);
}

#[test]
fn bad_keys_are_refused_before_any_work() {
    let scratch = Scratch::with("model.json", sideband());
    for (methods, keys, cause) in [
        ("cls", "", "study.toml:3: for a workspace, `cls` does not say"),
        ("wilks", ", truth = 'best'", "`truth` must be \"fit\" or \"nominal\""),
        ("wilks", ", true_values = { bb = 1 }", "`b[0]`"),
        ("wilks", ", true_values = { mu = 1 }", "parameter of interest"),
        ("wilks", ", true_values = { 'b[0]' = 11 }", "its bounds are"),
        ("wilks", ", true_values = { 'b[0]' = [] }", "at least one true value"),
        ("wilks", ", true_values = { 'b[0]' = nan }", "finite numbers"),
        ("wilks", ", patch = 'absent.json'", "cannot read absent.json"),
        ("wilks", ", patch_name = 'a'", "needs a patchset"),
        ("wilks", ", digest = 'abc'", "have changed"),
        ("wilks", ", background = 3", "does not apply to the binned model"),
    ] {
        scratch.write("study.toml", config(methods, &format!("{BINNED}{keys}"), "values = [1]"));
        scratch.run("--config study.toml --out out").exits(2).says(cause);
        assert!(!scratch.path("out").exists());
    }
    scratch.write("study.toml", config("fc", &format!("{B3}, workspace = 'model.json'"), "values = [1]"));
    scratch.run("--config study.toml").exits(2).says("`workspace` does not apply to the Poisson model");
}

#[test]
fn names_in_a_workspace_stay_text() {
    let hostile = "=<script>alert(1)</script>";
    let scratch = Scratch::with(
        "model.json",
        one_bin(json!([{ "name": hostile, "type": "normsys", "data": { "lo": 0.9, "hi": 1.1 } }]))
            .replace("\"bin\"", &format!("{hostile:?}")),
    );
    scratch
        .run(&format!(
            "check --workspace model.json --toys 50 --true-value '{hostile}=0,1' --out out --junit out/j.xml"
        ))
        .exits(0);
    for file in ["report.html", "summary.md", "j.xml", "figures/sweep0.svg", "figures/scenario0-yields.svg"] {
        assert!(!scratch.read(&format!("out/{file}")).contains("<script>alert"), "{file}");
    }
    assert!(!scratch.read("out/coverage.csv").contains(",="));
}

#[test]
#[ignore = "needs BELTCHECK_REFERENCE_DIR"]
fn published_coverages() {
    let folder = std::path::PathBuf::from(
        std::env::var("BELTCHECK_REFERENCE_DIR").expect("BELTCHECK_REFERENCE_DIR is not set"),
    );
    let table = std::fs::read_to_string(folder.join("binned_coverage.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 7);
    for row in rows {
        let file = |name: &str| folder.join("../workspaces").join(name).display().to_string();
        let patch = if row[1].is_empty() { String::new() } else { format!("--patch '{}'", file(row[1])) };
        let flags = format!(
            "--cl {} --mu {} --toys {} -m asymptotic-cls,wilks --length-toys 0 --json",
            row[2], row[3], row[4]
        );
        let result =
            Scratch::new().run(&format!("check --workspace '{}' {patch} {flags}", file(row[0]))).json();
        for (method, listed) in result["scenarios"][0]["methods"].as_array().unwrap().iter().zip(&row[5..]) {
            let (listed, toys): (f64, f64) = (listed.parse().unwrap(), row[4].parse().unwrap());
            let (found, error) =
                (number(&method["points"][0]["coverage"]), (2.0 * listed * (1.0 - listed) / toys).sqrt());
            println!("{} at mu = {}, {}: {found} for {listed}", row[0], row[3], method["name"]);
            assert_near(found, listed, 3.0 * error + 0.002);
        }
    }
}

#[test]
fn a_measurement_far_from_zero_is_checked_where_it_lies() {
    // The efficiency is a factor of 1.03 either way, so it cannot fall, and the formula fails at large mu.
    let card = "observation 4400\nbin a a\nprocess s b\nprocess 0 1\nrate 1 400\ne lnN 1.03/1.03 -\n";
    let check = "check --workspace card.txt -m asymptotic-cls --toys 3000 --length-toys 0 --json";
    let result = Scratch::with("card.txt", card).run(check).exits(1).json();
    let worst = number(&result["scenarios"][0]["methods"][0]["worst"]["mu"]);
    assert!((3600.0..4300.0).contains(&worst), "{worst}");
}

#[test]
fn trust_needs_enough_toys_at_every_level_and_sound_fits() {
    let scratch = Scratch::with("model.json", one_bin(json!([])));
    let summary = |keys: &str| {
        let rest = format!(
            "methods = ['wilks']\ntoys = 20000\nlength_toys = 0\nmodel = {{ {BINNED} }}\nmu.values = [900]"
        );
        scratch.write("study.toml", format!("{keys}\n{rest}"));
        scratch.run("-c study.toml --out out").exits(0)
    };
    summary("cl = [0.7, '3sigma']").says("The toys are too few to say").says("at 3sigma may go unseen");
    summary("cl = 0.95\ngate.tolerance = 0.03").says("The asymptotic result can be trusted");

    let mut result: Value = serde_json::from_str(&scratch.read("out/result.json")).unwrap();
    result["scenarios"][0]["methods"][0]["points"][0]["refits"]["changed"] = 15.into();
    scratch.write("shaky.json", result.to_string());
    scratch.run("report shaky.json --out shaky").exits(0);
    assert!(scratch.read("shaky/summary.md").contains("Refits change too many verdicts"));
}

#[test]
fn a_resume_keeps_the_finished_shard_of_another_workspace() {
    let scratch = Scratch::with("model.json", sideband());
    let shard = "check --workspace model.json --toys 20 --mu 1 --out parts --shard 1/2 --resume";
    scratch.run(shard).exits(0);
    let finished = scratch.read("parts/shard-1-of-2.json");
    scratch.write("model.json", one_bin(json!([])));
    scratch.run(shard).exits(2).says("is from another run");
    assert_eq!(scratch.read("parts/shard-1-of-2.json"), finished);
}

#[test]
fn the_csv_says_how_many_toys_have_an_interval() {
    let scratch = Scratch::with("model.json", sideband());
    for (toys, cells) in [(7, ",7,0,0,7,"), (0, ",,0,,0,")] {
        scratch.run(&format!(
            "check --workspace model.json -m wilks --toys 30 --mu 99 --length-toys {toys} --out out"
        ));
        let table = scratch.read("out/coverage.csv");
        assert!(
            table.contains("excludes_zero,failed,unbounded,interval_toys") && table.contains(cells),
            "{table}"
        );
    }
}

#[test]
fn warnings_bring_no_path_into_a_result() {
    let card = "Some words\nbin a\nobservation 3\nbin a a\nprocess s b\nprocess 0 1\nrate 1 3\n";
    let scratch = Scratch::with("card.txt", card);
    scratch.run("check --workspace card.txt --toys 20 --mu 1 --out first").says("warning: card.txt");
    scratch.run("first/study.toml --out second").exits(0);
    assert_eq!(scratch.read("first/result.json"), scratch.read("second/result.json"));
}

#[test]
fn a_signal_too_large_for_the_fits_is_refused() {
    let scratch = Scratch::with("model.json", sideband());
    scratch
        .run("check --workspace model.json --mu 1,1e300")
        .exits(2)
        .says("signal events, which is the limit");
}
