//! Audits that cannot check everything say so.

use crate::harness::*;

fn audit(arguments: &str) -> (Scratch, Ran) {
    let scratch = Scratch::new();
    let ran = scratch.run(&format!("audit '{}'/{arguments}", repository("tests/fixtures/cases").display()));
    (scratch, ran)
}

#[test]
fn rows_are_compared_even_where_coverage_cannot_be_checked() {
    let cases = [
        (
            "against_unchecked.csv --cl 0.9 --against bayes-shortest",
            "row 18 (n = 5): listed [0, 2.89], computed [0, 3.884",
            "checked 1 of 2 scenarios, mu from 0 to 3.62",
        ),
        (
            "results_table.csv --cl 0.9 --against fc",
            "row 4 (n = 5): listed [0, 4.99], computed [0, 6.987",
            "checked 1 of 3",
        ),
    ];
    for (arguments, difference, extent) in cases {
        let ran = audit(&format!("{arguments} --strict")).1.exits(1).says(difference);
        let last = ran.stdout.lines().last().unwrap();
        assert!(
            last.starts_with("verdict: incomplete;") && last.contains(extent) && last.contains("; 1 of "),
            "{last}"
        );
        let json = audit(&format!("{arguments} --json")).1.exits(0).says("warning: not checked").json();
        assert_eq!((&json["verdict"], &json["rows_differing"]), (&"incomplete".into(), &1.into()));
        let unchecked = json["unchecked_scenarios"].as_array().unwrap();
        assert_eq!(unchecked.last().unwrap()["differences"][0]["observation"], 5.0);
        audit(&format!("{arguments} --must-match --quiet")).1.exits(1).says("rows differ");
    }
}

#[test]
fn the_result_and_junit_fail_when_the_audit_does() {
    for (flags, status, banner) in [
        ("", 0, "PASSED: the table could be checked only in part"),
        ("--strict", 1, "FAILED"),
        ("--must-match", 1, "FAILED"),
    ] {
        let (scratch, ran) = audit(&format!(
            "against_unchecked.csv --cl 0.9 --against bayes-shortest --out out --junit j.xml {flags}"
        ));
        ran.exits(status);
        assert_eq!(scratch.json("out/result.json")["passed"], status == 0);
        assert_eq!(scratch.read("j.xml").contains("<failure"), status == 1);
        assert!(
            scratch.read("out/summary.md").contains(banner)
                && scratch.read("out/report.html").contains("listed [0, 2.89]")
        );
    }
}

#[test]
fn a_range_that_the_rows_do_not_reach_is_incomplete() {
    let scratch = Scratch::new();
    let audit = |rows: &str, flags: &str| {
        scratch.write(
            "table.csv",
            scratch.run(&format!("interval -m fc --cl 0.9 --n {rows} --b 3 --format csv")).stdout,
        );
        scratch.run(&format!("audit table.csv {flags}"))
    };
    audit("0..10", "--mu-max 2 --strict --against fc --must-match").exits(0).says("verdict: covers");
    audit("0..10", "--mu-max 50").exits(0).says("verdict: incomplete");
    audit("0..10", "--mu-max 50 --strict").exits(1).says("cannot vouch for mu above 2.63");
    audit("2..20", "--mu-max 5 --strict").exits(1).says("cannot vouch for mu below 3.03");
    audit("0..3", "--against cls")
        .exits(0)
        .says("verdict: incomplete; checked 0 of 1 scenario; 4 of 4 rows differ");
    audit("0..3", "--against cls --out out").exits(2).says("no report");
}
