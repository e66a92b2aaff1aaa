//! Programs that simulate their own model, and programs as methods on a workspace.

use serde_json::Value;

use crate::binned_study::{BINNED, sideband};
use crate::harness::*;

/// The mean of five normal values, plus or minus `k` estimated errors. It fails on seeds divisible by `every`.
const MEAN: &str = r#"
function uniform() { state = (state * 48271) % 2147483647; return state / 2147483647 }
BEGIN { FS = ","; print "lower,upper" }
NR > 1 {
    if (calls) print $3 >> calls
    if (every && $3 % every == 0) { print "no fit" > "/dev/stderr"; print "failed,failed"; next }
    state = $3 % 2147483646 + 1; sum = squares = 0
    for (i = 0; i < 5; i++) {
        x = sqrt(-2 * log(uniform())) * cos(6.283185307179586 * uniform()); sum += x; squares += x * x
    }
    error = sqrt((squares - sum * sum / 5) / 20)
    printf "%.9g,%.9g\n", $2 + sum / 5 - k * error, $2 + sum / 5 + k * error
}"#;
pub const STUDENT: &str = "awk -v k=2.776445 -f mean.awk";

pub fn custom() -> Scratch {
    let scratch = Scratch::with("mean.awk", MEAN);
    scratch.write("study.toml", "cl = 0.95\ntoys = 20000\nmodel.kind = 'custom'\nmu.values = [-3, 0.5]");
    scratch
}

fn points(result: &Value, method: usize) -> &[Value] {
    result["scenarios"][0]["methods"][method]["points"].as_array().unwrap()
}

#[test]
fn the_normal_quantile_undercovers_for_five_values_and_students_does_not() {
    let scratch = custom();
    let naive = scratch.run("audit --config study.toml --json -- awk -v k=1.96 -f mean.awk").exits(1).json();
    let student = scratch.run(&format!("audit --config study.toml --json -- {STUDENT}")).exits(0).json();
    for (naive, student) in points(&naive, 0).iter().zip(points(&student, 0)) {
        assert_near(number(&naive["coverage"]), 0.8784, 0.008);
        assert_near(number(&student["coverage"]), 0.95, 0.006);
        // Twice the quantile times E[s] / sqrt 5, which a cut at 0 would shorten.
        assert_near(number(&student["length"]["mean"]), 2.3343, 0.025);
    }
    assert!(scratch.read("results/study-audit/report.html").contains("custom model"));
}

#[test]
fn neither_copies_nor_batches_change_a_byte() {
    let scratch = custom();
    for (out, flags) in [("a", "--threads 1"), ("b", "--threads 3 --batch 700")] {
        scratch
            .run(&format!("audit -c study.toml --toys 3000 --out {out} {flags} -- {STUDENT} -v every=5000"));
    }
    assert!(scratch.read("a/result.json") == scratch.read("b/result.json"));
}

#[test]
fn failed_toys_are_misses_that_can_be_replayed() {
    let scratch = custom();
    let audit = |flags: &str, every: u64| {
        scratch.run(&format!("audit -c study.toml {flags} -- {STUDENT} -v every={every}"))
    };
    let result = audit("--json", 5000).exits(0).json();
    let seeds = points(&result, 0)[0]["failed_seeds"].as_array().unwrap();
    assert!(!seeds.is_empty() && seeds.len() == points(&result, 0)[0]["failed"]);
    assert!(seeds.iter().map(|seed| seed.as_u64().unwrap()).all(|seed| seed % 5000 == 0 && seed < 1 << 53));
    audit("", 5000).says(&format!("seed {} at mu = -3", seeds[0]));
    audit("--toys 3000", 100).exits(1).says("no interval for").says("(seed ");
    audit("--toys 1e9", 1).exits(3).says("failed on all of the first 20 toys").says("no fit");
}

#[test]
fn ends_may_be_infinite_or_absent() {
    let scratch = custom();
    for (header, row, below) in
        [("lower,upper", "-inf,0", 10), ("upper", "0", 10), ("lower,upper", "-4,inf", 0)]
    {
        scratch.write("fixed.awk", format!("NR == 1 {{ print \"{header}\" }} NR > 1 {{ print \"{row}\" }}"));
        let result = scratch.run("audit -c study.toml --toys 10 --json -- awk -f fixed.awk").json();
        let [negative, positive] = points(&result, 0) else { panic!() };
        assert!(
            negative["covered"] == 10
                && negative["length"]["unbounded"] == 10
                && positive["missed_below"] == below
        );
    }
}

#[test]
fn bad_use_is_named() {
    let scratch = custom();
    scratch.run("--config study.toml").exits(2).says("needs your own code");
    scratch
        .run("audit -c study.toml --timeout 0.2 -- sleep 60")
        .exits(3)
        .says("time limit")
        .says("1 toy(s) at mu = -3");
    scratch
        .run("audit -c study.toml --against fc -- cat")
        .exits(2)
        .says("only where every measurement is a count");
    scratch
        .run(&format!("audit -c study.toml --toys 10 --monotone -- {STUDENT}"))
        .says("--monotone plays no part");
    scratch.write("named.toml", scratch.read("study.toml") + "\nmethods = ['fc']");
    scratch.run("audit -c named.toml -- cat").exits(2).says("no built-in ones");
    scratch.write("bare.toml", "cl = 0.9\nmodel.kind = 'custom'");
    scratch.run("audit -c bare.toml -- cat").exits(2).says("missing key `mu`");
}

#[test]
fn a_program_on_a_workspace_gets_the_toys_of_the_built_in_methods() {
    let scratch = Scratch::with("model.json", sideband());
    scratch.write(
        "study.toml",
        config("asymptotic-cls", &format!("{BINNED}, truth = 'nominal'"), "values = [7]"),
    );
    scratch.write(
        "limit.sh",
        format!(
            "read header; [ \"$header\" = 'cl,bin,b[0]' ] || exit 1\n(echo cl,n,sideband; cat) | '{}' interval --input - --tau 1 -m asymptotic-cls --format csv",
            env!("CARGO_BIN_EXE_beltcheck")
        ),
    );
    let result = scratch.run("audit -c study.toml --toys 1000 --json -- sh limit.sh").json();
    let (ours, theirs) = (&points(&result, 0)[0], &points(&result, 1)[0]);
    assert!(ours["covered"] == theirs["covered"] && number(&ours["covered"]) < 990.0, "{ours} {theirs}");
    assert_near(number(&ours["length"]["mean"]), number(&theirs["length"]["mean"]), 1e-3);
}
