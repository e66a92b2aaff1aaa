//! Audits of tables.

use methods::{Guarantee, Method};
use statrs::distribution::{Discrete, Poisson};

use crate::harness::*;

/// A table printed by the calculator, in `table.csv`.
fn printed(flags: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("table.csv", scratch.run(&format!("interval {flags}")).exits(0).stdout);
    scratch
}

/// Raw Feldman-Cousins with the n = 0 limit stopped at its first gap.
fn stopped_at_the_gap() -> Scratch {
    let scratch = printed("-m feldman-cousins-raw --cl 0.9 --n 0..20 --b 2.88 --digits 3 --format csv");
    scratch.write("table.csv", scratch.read("table.csv").replace("0.000,1.006", "0.000,0.688"));
    scratch
}

/// Just below mu = 1.005, only n = 1 to 6 cover in that table.
fn at_the_gap() -> f64 {
    (1..=6).map(|n| Poisson::new(2.88 + 1.005).unwrap().pmf(n)).sum()
}

#[test]
fn our_own_printed_tables_pass() {
    let for_counts = methods::catalogue().iter().filter(|method| method.models().contains(&"poisson"));
    for method in for_counts.filter(|method| method.guarantee() != Guarantee::None) {
        let counts = [
            ("--n 0..40", "--b 3 --cl 0.9", ""),
            ("--n 0..60", "--b 0.7 --cl 5sigma", "--format csv --digits 2"),
            ("--n 0..40", "--b 6 --cl 68.27%", "--format markdown"),
        ];
        let measured = method.models().contains(&"gaussian").then_some((
            "--x -14..16 --step 0.2",
            "--sigma 2 --cl 0.9",
            "",
        ));
        for (range, setting, format) in counts.into_iter().chain(measured) {
            let scratch = printed(&format!("-m {} {range} {setting} {format}", method.name()));
            let against = format!("--strict --against {}", method.name());
            scratch
                .run(&format!("audit table.csv {setting} {against}"))
                .exits(0)
                .says("verdict: covers")
                .says("  0 of ");
        }
    }
}

#[test]
fn a_shortfall_is_located_blamed_and_repaired() {
    let scratch = stopped_at_the_gap();
    let audit = scratch
        .run("audit table.csv --json --repair repaired.csv --out out --junit junit.xml")
        .exits(1)
        .json();
    assert_eq!(audit["verdict"], "undercovers");
    assert_near(number(&audit["worst"]["coverage"]), at_the_gap(), 1e-12);
    assert_near(number(&audit["worst"]["mu"]), 1.005, 1e-12);
    let finding = &audit["scenarios"][0];
    let blamed: Vec<_> = finding["shortfalls"][0]["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| format!("{} {}", row["observation"], row["end"]))
        .collect();
    assert_eq!(blamed, [r#"0.0 "upper""#, r#"7.0 "lower""#]);
    // The gap from 0.688 to 1.005 closes from both sides.
    assert_eq!(finding["repair"]["widening"], 0.159);
    assert_eq!(finding["repair"]["changes"].as_array().unwrap().len(), 2);
    scratch.run("audit repaired.csv --strict").exits(0).says("verdict: covers");
    assert!(
        scratch.read("out/report.html").contains("row 2 (n = 0) upper 0.688")
            && scratch.read("junit.xml").contains("<failure")
    );
    assert_eq!(
        scratch.json("out/result.json")["scenarios"][0]["methods"][0]["worst"]["mu"],
        audit["worst"]["mu"]
    );
    scratch.run("audit table.csv --mu-max 0.5").exits(0);
}

#[test]
fn rounding_to_nearest_is_a_warning() {
    let items =
        Scratch::new().run("interval -m roe-woodroofe-modified --cl 0.9 --n 0..15 --b 3 --json").json();
    let rows =
        items.as_array().unwrap().iter().map(|item| {
            format!("{} {:.2} {:.2}\n", item["n"], number(&item["lower"]), number(&item["upper"]))
        });
    let scratch =
        Scratch::with("table.txt", rows.fold("n lower upper\n".into(), |text: String, row| text + &row));
    scratch
        .run("audit table.txt --b 3 --cl 0.9 --out out")
        .exits(0)
        .says("verdict: rounding")
        .says("warning");
    scratch.run("audit table.txt --b 3 --cl 0.9 --strict").exits(1).says("verdict: rounding");
}

#[test]
fn a_typing_error_is_found() {
    let scratch = printed("-m fc --cl 0.9 --n 0..20 --b 3 --digits 2");
    scratch.write("table.csv", scratch.read("table.csv").replace("13.51", "15.31"));
    let audit = scratch.run("audit table.csv --b 3 --cl 0.9 --against fc --json").exits(0).json();
    let differences = audit["scenarios"][0]["differences"].as_array().unwrap();
    assert_eq!(
        (differences.len(), &differences[0]["row"], &differences[0]["observation"]),
        (1, &13.into(), &10.0.into())
    );
}

#[test]
fn missing_rows_neither_pass_nor_fail() {
    let range = |scratch: Scratch, flags: &str| {
        let audit = scratch.run(&format!("audit table.csv --b 3 --cl 0.9 --json {flags}")).exits(0).json();
        [0, 1].map(|end| number(&audit["scenarios"][0]["mu_range"][end]))
    };
    assert_eq!(range(printed("-m fc --cl 0.9 --n 0..10 --b 3 --digits 2"), "--mu-max 50"), [0.0, 2.63]);
    assert_eq!(range(printed("-m fc --cl 0.9 --n 2..20 --b 3 --digits 2"), "")[0], 3.04f64.next_up());
    assert_eq!(
        range(Scratch::with("table.csv", "n,upper\n0,empty\n1,0.89\n2,2.33\n3,3.69\n"), ""),
        [0.0, 3.69]
    );
    printed("-m fc --cl 0.9 --n 0..4 --b 3")
        .run("audit table.csv --b 3 --cl 0.9")
        .exits(2)
        .says("leave the coverage open");
    printed("-m fc --cl 0.9 --n 0..10 --b 3")
        .run("audit table.csv --b 3 --cl 0.9 --mu-max 50")
        .says("cannot vouch for mu above 2.63");
}

#[test]
fn a_table_can_hold_many_scenarios() {
    let settings = [("fc", 0.9, 1), ("fc", 0.95, 2), ("fc", 0.95, 30), ("wilks", 0.9, 1)];
    let rows: String = settings
        .iter()
        .flat_map(|(method, cl, b)| (0..20).map(move |n| format!("{method},{cl},{b},{n}\n")))
        .collect();
    let scratch = Scratch::with("in.csv", format!("method,cl,b,n\n{rows}"));
    scratch.write("table.csv", scratch.run("interval --input in.csv --format csv").stdout);
    let audit = scratch
        .run("audit table.csv --json --repair repaired.csv --out out")
        .exits(1)
        .says("not checked")
        .json();
    let verdicts: Vec<_> = audit["scenarios"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| finding["verdict"].as_str().unwrap())
        .collect();
    assert_eq!(verdicts, ["covers", "covers", "undercovers"]);
    scratch.run("audit table.csv --b 2").exits(0).says("pick 1 of the table's 4");
    scratch.run("audit repaired.csv --strict --cl 0.9").exits(0);
    scratch.run("audit repaired.csv --strict").exits(1).says("verdict: incomplete; checked 3 of 4 scenarios");
}

#[test]
fn gaussian_tables_are_interpolated() {
    let scratch = printed("-m flip-flop --cl 0.9 --x -7..9 --step 0.1 --sigma 1 --format csv");
    assert_near(
        number(
            &scratch.run("audit table.csv --json --repair repaired.csv").exits(1).json()["worst"]["coverage"],
        ),
        0.85,
        1e-9,
    );
    scratch.run("audit repaired.csv --strict").exits(0);
    let scratch = Scratch::with("table.csv", "x,lower,upper\n-8,-9.500,-6.500\n8,6.500,9.500\n");
    assert_near(
        number(
            &scratch.run("audit table.csv --sigma 1 --cl 0.9 --json").exits(1).json()["worst"]["coverage"],
        ),
        0.866_385_597,
        1e-9,
    );
}

#[test]
fn faulty_rows_are_named() {
    let cases = [
        ("0,0,2\n1,-999,-999\n", "row 3, column `lower`: -999 looks like a sentinel"),
        ("0,0,2\n1,0,9999\n", "row 3, column `upper`: 9999 looks like a sentinel"),
        ("0,0,2\n1,4,3\n", "row 3, column `lower`: the lower end 4 is above the upper end 3"),
        ("0,0,2\n1,0,3\n1,0,3\n", "row 4: duplicate n = 1, which row 3 has too"),
        ("0,0,2\n2,1,5\n", "row 3: n = 1 is missing"),
        ("0,0,2\n1,0,\n", "row 3, column `upper`: this end is missing"),
    ];
    for (rows, message) in cases {
        Scratch::with("table.csv", format!("n,lower,upper\n{rows}"))
            .run("audit table.csv --b 0 --cl 0.9")
            .exits(2)
            .says(message);
    }
}

#[test]
fn a_config_can_list_tables_as_methods() {
    let scratch = stopped_at_the_gap();
    let study = |mu: &str| {
        config("fc", "kind = 'poisson', background = 2.88", mu)
            + "[[tables]]\nname = 'theirs'\nfile = '../table.csv'"
    };
    scratch.write("nested/study.toml", study(TO_TEN));
    let result = scratch
        .run("--config nested/study.toml --json")
        .exits(1)
        .says("theirs (90%, b = 2.88) undercovers")
        .json();
    assert_near(number(&result["scenarios"][0]["methods"][1]["worst"]["coverage"]), at_the_gap(), 1e-12);
    assert!(!result.to_string().contains("table.csv"));
    scratch.write("nested/study.toml", study("values = [0, 15]"));
    scratch.run("--config nested/study.toml").exits(2).says("vouch only for mu from 0 to 10.67");
}

#[test]
#[ignore = "needs BELTCHECK_REFERENCE_DIR"]
fn published_tables() {
    let folder = std::env::var("BELTCHECK_REFERENCE_DIR").expect("BELTCHECK_REFERENCE_DIR is not set");
    let audit = |arguments: &str| Scratch::new().run(&format!("audit '{folder}'/{arguments}"));
    audit("root_fc_b2.88_cl90.csv --b 2.88 --cl 0.9").exits(1).says("0.8803 just below mu = 1.006");
    audit("roe_woodroofe_modified.csv").exits(0).says("0.8991").says("verdict: rounding");
    audit("roe_woodroofe_modified.csv --strict --against roe-woodroofe-modified")
        .exits(1)
        .says("1 of 13 rows")
        .says("(n = 11)");
    audit("fc_poisson.csv --against fc --must-match")
        .exits(0)
        .says("verdict: incomplete")
        .says("shortfalls from rounding; 0 of 1680 rows differ");
}

fn edited(flags: &str, edits: &[(&str, &str)]) -> Scratch {
    let scratch = printed(flags);
    for (old, new) in edits {
        assert!(scratch.read("table.csv").contains(old), "{old}");
        scratch.write("table.csv", scratch.read("table.csv").replace(old, new));
    }
    scratch
}

#[test]
fn a_failure_cannot_hide_behind_the_way_a_table_is_written() {
    let audit = |edits: &[(&str, &str)]| {
        edited("-m fc --cl 0.9 --n 0..20 --b 3 --digits 2 --format csv", edits)
            .run("audit table.csv --against fc")
    };
    audit(&[("5.60,false", "5,false")]).exits(1).says("1 of 21 rows differ");
    audit(&[("5.60,false", "4.60,false"), ("10.55,", "1.55,")]).exits(1).says("(n = 4) upper 4.6");
    audit(&[("lower", "from")]).exits(2).says("`from` may be it");
    printed("-m fc --cl 0.9 --n 0..30 --b 1 --measurements 4")
        .run("audit table.csv --b 1 --cl 0.9")
        .says("title says measurements = 4");
}

#[test]
fn three_significant_digits_are_rounding() {
    let items = Scratch::new().run("interval -m upper-limit --cl 0.9 --n 0..12 --b 0 --json").json();
    let rows = items
        .as_array()
        .unwrap()
        .iter()
        .map(|item| format!("{},{:.2e}\n", item["n"], number(&item["upper"])));
    let scratch = Scratch::with("table.csv", format!("n,upper\n{}", rows.collect::<String>()));
    scratch.run("audit table.csv --b 0 --cl 0.9 --out out").exits(0).says("verdict: rounding");
    assert!(scratch.read("out/summary.md").contains("PASSED: the table undercovers as printed"));
}

#[test]
fn a_repair_covers_the_range_that_failed() {
    let row = |n: f64| format!("{n},{:.2},{:.2}\n", n - 3.0 - 1.645 * n.sqrt(), n - 3.0 + 1.645 * n.sqrt());
    let scratch = Scratch::with(
        "table.csv",
        format!("n,lower,upper\n{}", (0..=10).map(f64::from).map(row).collect::<String>()),
    );
    scratch
        .run("audit table.csv --b 3 --cl 0.9 --repair table.csv")
        .exits(2)
        .says("replace the table itself");
    scratch.run("audit table.csv --b 3 --cl 0.9 --repair repaired.csv").exits(1);
    let repaired = scratch.read("repaired.csv");
    let rows: Vec<Vec<f64>> = repaired
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    for mu in (0..180).map(|i| f64::from(i) / 100.0 + 0.005) {
        let covering = rows.iter().filter(|row| row[1] <= mu && mu <= row[2]);
        assert!(
            covering.map(|row| Poisson::new(mu + 3.0).unwrap().pmf(row[0] as u64)).sum::<f64>() >= 0.9,
            "{mu}"
        );
    }
}

#[test]
fn a_gaussian_repair_touches_only_the_rows_at_fault() {
    let scratch = edited(
        "-m fc --cl 0.9 --x -8..8 --step 0.5 --sigma 1 --digits 2 --format csv",
        &[(",2.65,", ",2.35,")],
    );
    let audit = scratch.run("audit table.csv --json --repair repaired.csv").exits(1).json();
    assert!(audit["scenarios"][0]["repair"]["changes"].as_array().unwrap().len() <= 4);
    scratch.run("audit repaired.csv --strict").exits(0);
}

#[test]
fn one_bad_row_gets_the_blame() {
    edited("-m fc --cl 0.9 --n 0..25 --b 3 --digits 2 --format csv", &[("0.89,9.54", "0.00,0.95")])
        .run("audit table.csv")
        .exits(1)
        .says("; row 9 (n = 7) upper 0.95");
}

#[test]
fn a_huge_table_has_its_lists_cut_but_not_its_counts_or_its_repair() {
    let short = |n: u32| format!("0,{n},{:.2}\n", f64::from(n) + 1.28 * f64::from(n).sqrt() + 0.7);
    let alone = format!("b,n,upper\n{}", (0..100).map(short).collect::<String>());
    let padding: String = (0..300_000).map(|n| format!("1,{n},{}\n", 2 * n + 5)).collect();
    let scratch = Scratch::with("alone.csv", &alone);
    scratch.write("padded.csv", alone + &padding);
    let flags = "--cl 0.9 --mu-max 90 --against wilks";
    let audit = |name: &str| {
        scratch.run(&format!("audit {name}.csv {flags} --json --repair {name}-repaired.csv")).exits(1).json()
    };
    let (alone, padded) = (audit("alone"), audit("padded"));
    let (whole, cut) = (&alone["scenarios"][0], &padded["scenarios"][0]);
    let list = |value: &serde_json::Value| value.as_array().unwrap().clone();
    let share = 100_000 * 100 / 300_100;
    for (listed, more) in [
        ("/differences", "/more_differences".into()),
        ("/repair/changes", "/repair/more_changes".into()),
        ("/shortfalls", format!("/shortfalls/{}/joined", share - 1)),
    ] {
        let [all, first] = [whole, cut].map(|scenario| list(scenario.pointer(listed).unwrap()));
        assert_eq!((first.len(), &first[..share - 1]), (share, &all[..share - 1]), "{listed}");
        assert_eq!(cut.pointer(&more).unwrap(), all.len() - share, "{more}");
    }
    assert_eq!(cut["shortfalls"][share - 1]["to"], list(&whole["shortfalls"]).pop().unwrap()["to"]);
    assert_eq!(padded["rows_differing"], alone["rows_differing"].as_u64().unwrap() + 300_000);
    assert!(scratch.read("padded-repaired.csv").starts_with(&scratch.read("alone-repaired.csv")));
    scratch.run(&format!("audit padded.csv {flags}")).says("more, of which the JSON result lists 8");
}
