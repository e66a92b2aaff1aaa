//! `interval`, `belt`, `sensitivity`, `paper` and the other small commands.

use crate::harness::*;

#[test]
fn json_has_one_item_per_observation_and_method_in_order() {
    let items =
        Scratch::new().run("interval --method classical,fc --cl 90% --n 0..1 --b 3 --json").exits(0).json();
    let summary: Vec<_> = items
        .as_array()
        .unwrap()
        .iter()
        .map(|item| format!("{} {} {}", item["method"], item["n"], item["empty"]))
        .collect();
    assert_eq!(
        summary,
        [
            r#""classical" 0 true"#,
            r#""feldman-cousins" 0 false"#,
            r#""classical" 1 false"#,
            r#""feldman-cousins" 1 false"#
        ]
    );
    assert!(items[0]["lower"].is_null() && items[0]["upper"].is_null());
    assert_near(number(&items[1]["upper"]), 1.0783, 5e-5);
}

#[test]
fn printed_ends_are_rounded_outward_in_every_format() {
    // The interval is [45.03994..., 71.02566...].
    for format in ["table", "csv", "markdown", "latex"] {
        Scratch::new()
            .run(&format!("interval -m fc --cl 0.9 --n 60 --b 3 --digits 1 --format {format}"))
            .exits(0)
            .says("45.0")
            .says("71.1");
    }
    Scratch::new()
        .run("interval -m constrained-mle --cl 1sigma --x -22 --sigma 4.8")
        .exits(0)
        .says("-22  0.0000  4.8000");
}

#[test]
fn an_interval_with_no_upper_end_is_a_result() {
    let run = |format: &str| {
        Scratch::new()
            .run(&format!("interval -m rolke --cl 0.9 --n 1 --b 3 --passed 0 --trials 5 --format {format}"))
            .exits(0)
    };
    run("table").says("inf");
    run("csv").says(",0,inf,false");
    run("latex").says("\\infty");
    let item = &run("json").json()[0];
    assert!(item["upper"].is_null() && item["empty"] == false && item["unbounded"] == true);
}

#[test]
fn bad_flags_are_named() {
    let cases = [
        ("-m fc --cl 0.9 --n 3", "needs its background"),
        ("-m fc --n 3 --b 1", "no level given"),
        ("-m fc --cl 0.9 --n 2.5 --b 1", "whole number"),
        ("-m fc --cl 0.9 --n -1 --b 1", "whole number"),
        ("-m fc --cl 0.9 --n 5..2 --b 1", "must run upward"),
        ("-m fc --cl 0.9 --n 0..1e9 --b 1", "limit"),
        ("-m fc --cl 0.9 --n 1 --b nan", "not a finite number"),
        ("-m fc --cl 0.9 --n 1 --b 1 --sideband 2 --tau 1", "either as b"),
        ("-m fc --cl 0.9 --x 1 --sigma 1 --b 1", "belongs to a count"),
        ("-m fc --cl 0.9 --n 1 --b 1 --passed 4 --trials 3", "more than trials"),
        ("-m giunti --cl 0.9 --x 1 --sigma 1", "does not support the Gaussian model"),
        ("-m roe-woodroofe --cl 0.9 --n 5000 --b 1", "up to 2000"),
    ];
    for (flags, message) in cases {
        Scratch::new().run(&format!("interval {flags}")).exits(2).says(message);
    }
}

#[test]
fn a_methods_warning_is_printed_once_and_is_in_each_item() {
    let ran = Scratch::new()
        .run("interval -m cls,rolke --cl 95% --n 100..101 --b 100 --b-sigma 20 --json")
        .exits(0);
    assert_eq!(ran.stderr.matches("warning: `cls` ignores the uncertainty of the background").count(), 1);
    let items = ran.json();
    assert_near(number(&items[0]["upper"]), 21.37, 0.005);
    let has_warning = [0, 1, 2, 3].map(|index| items[index].get("warnings").is_some());
    assert_eq!(has_warning, [true, false, true, false]);

    let ran = Scratch::new()
        .run("interval -m rolke --cl 0.9 --n 0 --b 1 --efficiency 0.5 --efficiency-sigma 0.2 --json")
        .exits(0);
    assert_near(number(&ran.json()[0]["upper"]), 1.25, 0.005);
    assert!(ran.stderr.contains("3.09") || ran.stderr.contains("3.08"), "{}", ran.stderr);
    assert!(ran.stderr.contains(ran.json()[0]["warnings"][0].as_str().unwrap()));
}

#[test]
fn a_flag_that_plays_no_part_gets_a_warning() {
    let scratch = Scratch::with("in.csv", "n,b\n1,3\n");
    let cases = [
        ("--n 1 --b 3 --step 2", "--step"),
        ("--n 1 --b 3 --decimal comma", "--decimal"),
        ("--n 1 --b 3 --encoding utf-8", "--encoding"),
        ("--n 1 --b 3 --digits 2 --json", "--digits"),
        ("--input in.csv --tau 2", "--tau"),
        ("--input in.csv --sigma 2", "--sigma"),
    ];
    for (flags, idle) in cases {
        scratch
            .run(&format!("interval -m fc --cl 0.9 {flags}"))
            .exits(0)
            .says(&format!("{idle} plays no part"));
    }
    assert_eq!(scratch.run("interval -m fc --cl 0.9 --n 0..4 --b 3 --step 2 --digits 2").exits(0).stderr, "");
}

#[test]
fn belts_match_the_papers() {
    // Feldman and Cousins' Table I accepts n = 0..6 at mu = 0.5.
    let regions = Scratch::new().run("belt -m fc --cl 0.9 --b 3 --step 0.5 --json").exits(0).json();
    assert_eq!((number(&regions[1]["lower"]), number(&regions[1]["upper"])), (0.0, 6.0));
    let regions =
        Scratch::new().run("belt -m constrained-mle --cl 1sigma --sigma 1 --step 1.5 --json").exits(0).json();
    assert!(regions[0]["lower"].is_null());
    assert_near(number(&regions[0]["upper"]), 0.475, 5e-4);
    assert_near(number(&regions[1]["lower"]), 0.5, 1e-12);
    assert!(Scratch::new().run("belt -m cls --cl 0.9 --b 3 --json").exits(0).json()[3]["upper"].is_null());
}

#[test]
fn sensitivity_gives_quantiles_of_the_limit() {
    let scratch = Scratch::new();
    let expected = &scratch.run("sensitivity -m fc --cl 0.9 --b 3 --json").exits(0).json()[0];
    // Feldman and Cousins' Tables XII and IV.
    assert_near(number(&expected["mean"]), 4.42, 0.005);
    for (band, upper) in [
        ("minus_2_sigma", 1.08),
        ("minus_1_sigma", 1.88),
        ("median", 4.42),
        ("plus_1_sigma", 6.99),
        ("plus_2_sigma", 9.53),
    ] {
        assert_near(number(&expected[band]), upper, 0.0051);
    }
    let expected = &scratch
        .run("sensitivity -m constrained-mle,upper-limit --cl 1sigma --sigma 2 --json")
        .exits(0)
        .json();
    assert_near(number(&expected[0]["mean"]), 2.0 + 2.0 / std::f64::consts::TAU.sqrt(), 1e-7);
    assert_near(number(&expected[1]["empty_probability"]), 0.317_310_507_9, 1e-9);
}

#[test]
fn every_number_of_the_paper_agrees_or_is_explained() {
    let quotes = Scratch::new().run("paper --json").exits(0).json();
    let differing: Vec<_> =
        quotes.as_array().unwrap().iter().filter(|quote| quote["agrees"] == false).collect();
    assert_eq!(differing.len(), 6);
    for (quote, computed) in differing.iter().zip([2.6130, 1.8157, 2.4359, 2.6130, 1.6230, 0.1179]) {
        assert_near(number(&quote["computed"]), computed, 5e-5);
    }
}

#[test]
fn every_command_has_an_example_and_completes() {
    let scratch = Scratch::new();
    let help = scratch.run("--help").exits(0).says("Examples:").stdout;
    let groups = help.split_once("Check coverage:\n").unwrap().1.split_once("Run the study").unwrap().0;
    let mut commands: Vec<_> = groups
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !name.is_empty())
        .collect();
    // The completions come from the parser itself, so a command that is in no group shows up there.
    let completions = scratch.run("completions bash").stdout;
    let mut known: Vec<_> = completions
        .lines()
        .filter_map(|line| line.trim().strip_prefix("beltcheck,")?.strip_suffix(')'))
        .collect();
    commands.sort_unstable();
    known.retain(|name| *name != "help");
    assert_eq!(commands, known);
    for command in commands {
        scratch
            .run(&format!("{command} --help"))
            .exits(0)
            .says("Example")
            .says(&format!("beltcheck {command}"));
    }
}
