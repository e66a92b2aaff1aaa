//! The binomial model, through every command.

use std::path::Path;

use statrs::distribution::{Binomial, Discrete};

use crate::harness::*;

const FIFTY: &str = "kind = 'binomial', trials = 50";

fn at_95(methods: &str, model: &str, p: &str) -> String {
    config(methods, model, p).replace("0.9\n", "0.95\n").replace("mu =", "p =")
}

#[test]
fn worst_coverages_over_continuous_p() {
    let expected = [
        ("clopper-pearson", 0.950767),
        ("blaker", 0.95),
        ("feldman-cousins", 0.95),
        ("mid-p", 0.924811),
        ("wilson", 0.837548),
        ("agresti-coull", 0.934516),
        ("jeffreys", 0.883830),
        ("wilks", 0.842505),
        ("wald", 0.0),
    ];
    let result = study(&at_95(&expected.map(|method| method.0).join(" "), FIFTY, "values = [0, 0.3, 1]"));
    for (method, (_, worst)) in result.scenarios[0].methods.iter().zip(expected) {
        assert_near(method.worst.coverage, worst, 5e-7);
        assert_eq!(method.passed, worst >= 0.95, "{}", method.name);
    }
    let text = result.to_text() + &result.to_html().unwrap();
    assert!(text.contains("just below p = 0.003539") && !text.contains("mu = ") && !text.contains('μ'));
}

#[test]
fn exact_coverage_toys_and_lengths_match_a_plain_sum() {
    for (trials, p) in [(1, 0.3), (7, 0.99), (200_000, 2e-5)] {
        let scratch = Scratch::new();
        let rows = scratch
            .run(&format!(
                "interval -m wilson --cl 0.95 --passed 0..{} --trials {trials} --json",
                trials.min(60)
            ))
            .json();
        let law = Binomial::new(p, trials).unwrap();
        let expected = |value: &dyn Fn(f64, f64) -> f64| -> f64 {
            let term = |(k, row): (u64, &serde_json::Value)| {
                law.pmf(k) * value(number(&row["lower"]), number(&row["upper"]))
            };
            (0..).zip(rows.as_array().unwrap()).map(term).sum()
        };
        let result = study(&at_95(
            "wilson",
            &format!("kind = 'binomial', trials = {trials}"),
            &format!("values = [{p}]"),
        ));
        let point = &result.scenarios[0].methods[0].points[0];
        let (coverage, length) = (
            expected(&|lower, upper| f64::from(lower <= p && p <= upper)),
            expected(&|lower, upper| upper - lower),
        );
        assert_near(point.exact_coverage.unwrap(), coverage, 1e-9);
        assert_near(point.coverage, coverage, 0.008);
        assert_near(point.length.mean.unwrap(), length, 0.01 * length);
    }
}

#[test]
fn a_set_with_a_hole_dips_where_that_count_is_likeliest() {
    let rows = (0..=10).map(|k| if k == 3 { "3,empty,empty\n".into() } else { format!("{k},0,1\n") });
    let scratch = Scratch::with("table.csv", format!("passed,lower,upper\n{}", rows.collect::<String>()));
    let worst = &scratch.run("audit table.csv --trials 10 --cl 0.9 --json").exits(1).json()["worst"];
    assert_near(number(&worst["mu"]), 0.3, 1e-8);
    assert_near(number(&worst["miss"]), Binomial::new(0.3, 10).unwrap().pmf(3), 1e-12);
}

#[test]
fn tables_programs_and_belts_serve_it() {
    let scratch = Scratch::new();
    let audit = |method: &str, passed: &str, flags: &str| {
        scratch.write(
            "table.txt",
            scratch.run(&format!("interval -m {method} --cl 0.95 --passed {passed} --trials 50")).stdout,
        );
        scratch.run(&format!("audit table.txt --trials 50 --cl 0.95 {flags}"))
    };
    audit("blaker", "0..50", "--strict --against blaker --must-match --out out")
        .exits(0)
        .says("checked p from 0 to 1\n");
    audit("blaker", "0..10", "--mu-max 1").exits(0).says("verdict: incomplete");
    audit("wilson", "0..50", "--repair repaired.csv").exits(1).says("(passed = 1) lower 0.0035");
    scratch.run("audit repaired.csv --trials 50 --cl 0.95 --strict").exits(0);
    #[cfg(unix)]
    scratch
        .run(&format!("audit --trials 50 --cl 0.95 -- {BINARY} interval -m wilson --input - --format csv"))
        .exits(1)
        .says("worst coverage 0.83755 just below p = 0.003539");

    let belt = scratch.run("belt -m clopper-pearson --cl 0.95 --trials 10 --step 0.5 --json").exits(0).json();
    let edges: Vec<_> =
        belt.as_array().unwrap().iter().map(|row| [number(&row["lower"]), number(&row["upper"])]).collect();
    assert_eq!(edges, [[0.0, 0.0], [2.0, 8.0], [10.0, 10.0]]);
}

#[test]
fn a_list_of_trials_gets_a_map() {
    let scratch = Scratch::with(
        "study.toml",
        at_95("blaker", "kind = 'binomial', trials = [5, 10]", "stop = 1, step = 0.5"),
    );
    scratch.run("--config study.toml --out out").exits(0).says("binomial model, 2 scenarios; p from 0 to 1");
    assert!(
        scratch.read("out/figures/map0.svg").contains("trials m")
            && Path::exists(&scratch.path("out/figures/scenario1-belts.svg"))
    );
    assert_eq!(scratch.json("out/result.json")["config"]["mu"]["stop"], 1.0);
}

#[test]
fn bad_input_names_its_cause() {
    let scratch = Scratch::with("percent.csv", "passed,upper\n0,52.2\n1,71.7\n");
    scratch.write("long.csv", "passed,upper\n0,0.9\n1,1\n2,1\n");
    for (arguments, cause) in [
        ("interval -m wilson --cl 0.9 --passed 6 --trials 5", "more than trials"),
        ("interval -m wilson --cl 0.9 --passed 0 --trials 0", "trials must be"),
        ("interval -m wilson --cl 0.9 --passed 1", "go together"),
        ("interval -m wilson --cl 0.9 --passed 1 --trials 5 --b 1", "b does not apply"),
        ("interval -m cls --cl 0.9 --passed 1 --trials 5", "does not support"),
        ("belt -m wilson --cl 0.9 --trials 5 --mu-max 2", "p can be at most 1"),
        ("belt -m wilson --cl 0.9 --trials 5 --measurements 2", "does not apply"),
        ("audit percent.csv --cl 0.9 --trials 5", "looks like a percentage"),
        ("audit long.csv --cl 0.9 --trials 1", "row 4: passed (2) is more than trials"),
    ] {
        scratch.run(arguments).exits(2).says(cause);
    }
    for (model, p, cause) in [
        (FIFTY, "values = [0.5, 1.5]", "study.toml:5: p can be at most 1"),
        (FIFTY, "values = [-0.1]", "p cannot be negative"),
        ("kind = 'binomial', trials = 0", "values = [0]", "trials must be"),
        ("kind = 'binomial'", "values = [0]", "needs `trials`"),
        (B3, "values = [0]", "under [mu]"),
    ] {
        scratch.write("study.toml", at_95("wilks", model, p));
        scratch.run("--config study.toml").exits(2).says(cause);
    }
}

#[test]
fn a_short_two_sided_table_is_not_taken_for_upper_limits() {
    let scratch = Scratch::new();
    let start = scratch.run("interval -m agresti-coull --cl 0.95 --passed 0..1 --trials 10").stdout;
    scratch.write("start.txt", start);
    scratch.run("audit start.txt").exits(2).says("add rows, or drop the `lower` column");
}

#[test]
fn a_probability_near_one_is_not_printed_as_one() {
    let config = "cl = 0.95\ntoys = 100\nmethods = ['wilson']\nmodel = { kind = 'binomial', trials = 100000 }\np.values = [0.9999, 1]";
    Scratch::with("study.toml", config).run("-c study.toml").exits(1).says("just above p = 0.99999823");
}
