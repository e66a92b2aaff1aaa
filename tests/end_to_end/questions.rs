//! The calculator's lists, rates and detection limits, and the short ways to run a study.

use serde_json::Value;
use statrs::distribution::{ContinuousCDF, DiscreteCDF, Normal, Poisson};

use crate::harness::*;

fn items(arguments: &str) -> Vec<Value> {
    Scratch::new().run(&format!("{arguments} --json")).exits(0).json().as_array().unwrap().clone()
}

fn column(items: &[Value], name: &str) -> Vec<f64> {
    items.iter().map(|item| number(&item[name])).collect()
}

#[test]
fn lists_and_ranges_give_every_combination_with_the_observation_fastest() {
    let grid = items("interval -m fc --cl 0.9,95% --n 0..1 --b 0..0.5,3 --step 0.5");
    assert_eq!(column(&grid, "n"), [0.0, 1.0].repeat(6));
    assert_eq!(column(&grid, "b"), [0.0, 0.0, 0.5, 0.5, 3.0, 3.0].repeat(2));
    // Feldman and Cousins' Tables IV and VI.
    let published = [2.44, 4.36, 1.94, 3.86, 1.08, 1.88, 3.09, 5.14, 2.63, 4.64, 1.63, 2.63];
    column(&grid, "upper")
        .into_iter()
        .zip(published)
        .for_each(|(found, published)| assert_near(found, published, 0.01));

    assert_eq!(
        column(&items("interval -m classical --cl 1..3sigma --x 9 --sigma 1,2"), "upper"),
        [10.0, 11.0, 11.0, 13.0, 12.0, 15.0]
    );
    assert_eq!(column(&items("interval -m fc --cl 80%..90%:5 --n 1 --b 1"), "cl"), [0.8, 0.85, 0.9]);
    assert_eq!(column(&items("interval -m fc --cl 0.9 --n 1 --b 0.1..0.3:0.1"), "b"), [0.1, 0.2, 0.3]);

    let scratch = Scratch::with("in.csv", "n,b\n1,3\n2,3\n");
    let crossed = scratch.run("interval -m fc --cl 0.9,0.95 --input in.csv --format csv --digits 1").exits(0);
    crossed.says("0.9,1,3,0.0,1.9,false\nfeldman-cousins,0.95,1,3,");
    scratch.run("interval -m fc --cl 0.9 --b 1,2 --input in.csv").exits(2).says("--b takes one value");
    scratch.run("interval -m fc --cl 0.9..0.99 --n 1 --b 1").exits(0).says("is just 0.9");
}

#[test]
fn bad_lists_are_named() {
    let cases = [
        ("--n 1 --b 0,05", "a comma separates the items"),
        ("--n 1,000 --b 1", "a comma separates the items"),
        ("--n 1 --b 1,", "not a finite number"),
        ("--n 1 --b 3:1", "0..3:0.5"),
        ("--x 5e-300 --sigma 1e-300 --exposure 1e100", "leaves the range of a double"),
        ("--n 0..3 --b 1 --step 0.5", "whole number"),
        ("--n 0..999 --b 0..999", "1000000 combinations"),
        ("--n 1 --sideband 1 --alpha 0", "alpha must be above 0"),
        ("--n 1 --sideband 1 --alpha 1 --tau 1", "cannot be used with"),
        ("--n 1 --b 1 --exposure 0", "the exposure must be"),
        ("--passed 1 --trials 2 --exposure 2", "not to a probability"),
    ];
    for (flags, message) in cases {
        Scratch::new().run(&format!("interval -m fc --cl 0.9 {flags}")).exits(2).says(message);
    }
}

#[test]
fn alpha_is_one_over_tau_and_an_exposure_gives_a_rate() {
    let on_off = "interval -m rolke --cl 95% --n 12 --sideband 40";
    assert_eq!(items(&format!("{on_off} --alpha 0.2")), items(&format!("{on_off} --tau 5")));
    let [count, rate] =
        ["", "--exposure 250"].map(|flag| items(&format!("interval -m fc --cl 0.9 --n 10 --b 3 {flag}")));
    for end in ["lower", "upper"] {
        assert_eq!(number(&rate[0][end]), number(&count[0][end]) / 250.0);
    }
    Scratch::new()
        .run("interval -m garwood --cl 95% --n 12 --b 0 --exposure 1530.5")
        .exits(0)
        .says("0.00405133  0.01369591");
}

#[test]
fn all_is_every_method_that_serves_the_observation() {
    let listed = items("methods");
    for (model, flags) in
        [("poisson", "--n 2 --b 1"), ("gaussian", "--x 1 --sigma 1"), ("binomial", "--passed 1 --trials 4")]
    {
        let serves = |method: &&Value| method["models"].as_array().unwrap().contains(&model.into());
        let expected: Vec<_> = listed.iter().filter(serves).map(|method| method["name"].clone()).collect();
        let found: Vec<_> = items(&format!("interval -m all --cl 0.9 {flags}"))
            .iter()
            .map(|item| item["method"].clone())
            .collect();
        assert_eq!(found, expected);
    }
    let uncertain = Scratch::new().run("interval -m all --cl 0.9 --n 1 --b 1 --b-sigma 0.5").exits(0);
    assert_eq!(uncertain.says("The same warning holds for `classical`").stderr.lines().count(), 1);
    // This one serves counts up to 2000 only.
    assert!(
        items("interval -m all --cl 0.9 --n 5000 --b 1").iter().all(|item| item["method"] != "roe-woodroofe")
    );
}

#[test]
fn the_detection_limit_reaches_the_threshold_with_the_power() {
    let found = items("sensitivity -m fc,cls,lower-limit --cl 0.9 --b 3");
    assert_eq!(found[0]["decision_threshold"], 6);
    assert_near(number(&found[0]["detection_limit"]), 6.2747, 5e-5);
    assert!(found[1]["decision_threshold"].is_null() && found[1]["detection_limit"].is_null());
    assert!(found[2]["median"].is_null() && found[2]["decision_threshold"] == 6);

    // Currie's limits for a blank that is well known: 1.645 and 3.29 sigma.
    let (currie, z) =
        (&items("sensitivity -m fc --cl 95% --sigma 2e-46")[0], Normal::standard().inverse_cdf(0.95));
    assert_near(number(&currie["decision_threshold"]) / 2e-46, z, 1e-7);
    assert_near(number(&currie["detection_limit"]) / 2e-46, 2.0 * z, 1e-7);

    let trials = &items("sensitivity -m clopper-pearson --cl 0.9 --trials 10 --power 50%")[0];
    assert_near(number(&trials["detection_limit"]), 1.0 - libm::pow(0.5, 0.1), 1e-12);
}

#[test]
fn sensitivity_holds_the_auxiliary_measurements_at_their_values() {
    let cases = [
        ("--sideband 40 --alpha 0.2", 8.0, 1.0),
        ("--b 8 --b-sigma 6 --efficiency 0.5 --efficiency-sigma 0.05", 8.0, 0.5),
        ("--b 2 --passed 30 --trials 40 --measurements 4 --exposure 10", 8.0, 30.0),
    ];
    for (flags, background, events_per_unit) in cases {
        let found = &items(&format!("sensitivity -m rolke --cl 95% --power 0.8 {flags}"))[0];
        let intervals = items(&format!("interval -m rolke --cl 95% --n 0..60 {flags}"));
        let threshold = column(&intervals, "lower").iter().position(|&lower| lower > 0.0).unwrap();
        assert_eq!(
            (&found["decision_threshold"], &found["median"]),
            (&threshold.into(), &intervals[8]["upper"])
        );
        let at_the_limit =
            Poisson::new(background + events_per_unit * number(&found["detection_limit"])).unwrap();
        assert_near(at_the_limit.sf(threshold as u64 - 1), 0.8, 1e-9);
    }
    let [planned, counted] = ["--b 8", "--sideband 40"]
        .map(|flag| items(&format!("sensitivity -m rolke --cl 0.9 --tau 5 {flag}")));
    assert_eq!(planned[0]["mean"], counted[0]["mean"]);
    Scratch::new()
        .run("sensitivity -m cls --cl 0.9 --b 1,2 --b-sigma 1")
        .exits(0)
        .says("ignores the uncertainty")
        .says("method  b ");
}

#[test]
fn a_config_needs_no_flag() {
    let scratch = Scratch::with("study.toml", config("fc", B3, "values = [1]"));
    let expected = scratch.run("--config study.toml --json").exits(0).stdout;
    for command in
        ["study.toml --json", "run study.toml --json", "run --json study.toml", "run -c study.toml --json"]
    {
        assert_eq!(scratch.run(command).exits(0).stdout, expected, "{command}");
    }
    scratch.run("run absent").exits(2).says("cannot read absent");
    scratch.run("run").exits(2).says("--config");
}

#[test]
fn an_error_lists_each_allowed_value_once_and_suggests_only_a_close_one() {
    let refusal = |kind: &str| {
        Scratch::with("study.toml", config("fc", &format!("kind = '{kind}'"), TO_TEN))
            .run("study.toml")
            .exits(2)
            .stderr
    };
    assert!(refusal("poison").contains("did you mean `poisson`? (allowed here: poisson, gaussian, binomial"));
    assert!(!refusal("weibull").contains("did you mean"));
}

#[test]
fn a_planned_sideband_that_rounds_far_gets_a_warning() {
    let ask =
        |tau: f64| Scratch::new().run(&format!("sensitivity -m rolke --cl 0.9 --b 3 --tau {tau}")).exits(0);
    ask(0.1).says("a sideband of 0, which estimates b = 0, while counts are drawn with b = 3");
    assert!(!ask(10.1).stderr.contains("sideband of"));
}

#[test]
fn just_the_upper_limits_have_no_threshold() {
    for item in items("interval -m all --cl 0.9 --n 40 --b 1")
        .iter()
        .chain(&items("interval -m all --cl 0.9 --x 9 --sigma 1"))
    {
        let method = methods::find(item["method"].as_str().unwrap()).unwrap();
        assert_eq!(method.is_upper_limit(), item["lower"] == 0.0, "{item}");
    }
    let flags = "-m hybrid-cls --cl 0.95 --b 3 --efficiency 1 --efficiency-sigma 0.2";
    let found = &items(&format!("sensitivity {flags}"))[0];
    assert_eq!(found["median"], items(&format!("interval --n 3 {flags}"))[0]["upper"]);
    assert!(found["decision_threshold"].is_null() && found["warnings"].is_null());
    let beyond = Scratch::new().run("sensitivity -m rolke --cl 6sigma --b 3 --b-sigma 5e6");
    beyond.exits(0).says("any threshold lies beyond");
}

#[test]
fn sensitivity_says_what_an_empty_count_does_to_its_bands() {
    let rolke = "sensitivity -m rolke --cl 0.9 --efficiency 0.5 --efficiency-sigma 0.28 --b";
    Scratch::new().run(&format!("{rolke} 0.5")).exits(0).says("profile likelihood gives");
    assert_eq!(Scratch::new().run(&format!("{rolke} 9")).exits(0).stderr, "");
}

#[test]
fn a_far_negative_efficiency_gives_a_limit_that_grows_as_the_inverse_variance() {
    let flags = "--n 2 --b 1 --efficiency -1 --efficiency-sigma 1e-6,1e-9";
    let limits = column(&items(&format!("interval -m hybrid-cls --cl 0.9 {flags}")), "upper");
    assert_near(limits[1] / limits[0] / 1e6, 1.0, 1e-6);
}

#[test]
fn all_leaves_out_a_method_that_declines() {
    let flags = "--cl 0.9 --sideband 0 --tau 1e-4";
    for question in [format!("interval --n 3 {flags} -m"), format!("sensitivity {flags} -m")] {
        let all = Scratch::new().run(&format!("{question} all")).exits(0);
        assert!(all.stdout.contains("rolke") && !all.stdout.contains("berger-boos"));
        all.says("`berger-boos` is left out: this method takes a background error up to 2000");
        Scratch::new().run(&format!("{question} all,berger-boos")).exits(2);
    }
}

#[test]
fn three_dots_get_a_warning() {
    Scratch::new().run("interval -m fc --cl 0.9 --x -1...2 --sigma 1").exits(0).says("-1...2 ends at 0.2");
}
