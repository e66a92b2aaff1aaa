//! The calculator with the methods that are calibrated by toys, and with datacards.

use serde_json::{Value, json};

use crate::harness::*;

const ALL: &str = "-m toy-cls,profile-fc,mandelkern-schultz";

/// One bin with 7 events on a known background of 2.8.
fn card() -> Scratch {
    Scratch::with("card.txt", "observation 7\nbin a a\nprocess s b\nprocess 0 1\nrate 1 2.8\n")
}

fn rows(scratch: &Scratch, command: &str) -> Vec<Value> {
    scratch.run(&format!("{command} --json")).exits(0).json().as_array().unwrap().clone()
}

#[test]
fn a_datacard_of_one_bin_gives_the_count_methods_within_the_errors() {
    let scratch = card();
    let found = rows(&scratch, &format!("interval --workspace card.txt {ALL} --cl 0.9 --precision 4%"));
    let exact =
        rows(&scratch, "interval -m cls,feldman-cousins-raw,mandelkern-schultz --cl 0.9 --n 7 --b 2.8");
    assert_eq!(found.len(), 3);
    for (found, exact) in found.iter().zip(exact) {
        for end in ["lower", "upper"] {
            assert_near(
                number(&found[end]),
                number(&exact[end]),
                3.5 * number(&found[format!("{end}_error")]) + 1e-9,
            );
        }
        assert!(number(&found["upper_error"]) < 0.05 * number(&found["upper"]));
        assert_eq!((&found["failed_toys"], &found["seed"]), (&json!(0), &json!(1)));
    }
}

#[test]
fn the_seed_fixes_every_byte_at_any_thread_count() {
    let scratch =
        Scratch::with("card.txt", std::fs::read(repository("configs/workspaces/two_channels.txt")).unwrap());
    for command in [
        format!("interval {ALL} --cl 0.8 --toys 200"),
        format!("pvalue {ALL} --mu 1 --precision 20%"),
        "sensitivity -m profile-fc --cl 0.8 --toys 100".into(),
        "belt -m toy-cls --cl 0.8 --toys 200 --step 1".into(),
    ] {
        let printed = |flags: &str| {
            scratch.run(&format!("{command} --workspace card.txt --format csv {flags}")).exits(0).stdout
        };
        let first = printed("--threads 1");
        assert_eq!(first, printed("--threads 3 --seed 1"), "{command}");
        assert_ne!(first.replace(",1,0\n", ",2,0\n"), printed("--seed 2"), "{command}");
    }
}

#[test]
fn an_answer_does_not_depend_on_what_else_is_asked() {
    let (scratch, command) = (card(), "interval --workspace card.txt --cl 0.9 --toys 300");
    let (alone, beside) = (
        rows(&scratch, &format!("{command} -m toy-cls --asymptotic")),
        rows(&scratch, &format!("{command} -m wilks,toy-cls")),
    );
    assert_eq!((&alone[0], &alone[0]["toys"]), (&beside[1], &json!(300)));
    assert_eq!((&alone[1]["method"], alone[1].get("upper_error")), (&json!("asymptotic-cls"), None));
}

#[test]
fn what_the_toys_cannot_resolve_is_a_bound_or_is_refused() {
    let scratch = card();
    for row in rows(&scratch, &format!("pvalue --workspace card.txt {ALL} --mu 30 --toys 500")) {
        assert!(number(&row["p_value"]) > 0.005 && number(&row["toys_needed"]) > 1e6, "{row}");
        assert_eq!((&row["is_upper_bound"], &row["error"]), (&json!(true), &Value::Null));
        assert!(row["warnings"][0].as_str().unwrap().contains("is a bound"));
    }
    for (command, cause) in [
        (
            "interval -m toy-cls --cl 0.99 --toys 500",
            "toy-cls: 99% takes at least 1000 toys for each mu, not 500",
        ),
        ("sensitivity -m profile-fc --cl 5sigma", "takes at least 17442779 toys"),
        ("pvalue -m toy-cls --mu 1 --toys 0", "from 1 to 10000000 toys"),
        ("interval -m toy-cls --cl 0.9 --precision 2", "such as 2%"),
        ("belt -m wilks --cl 0.9", "comes from toys"),
        ("belt -m toy-cls --cl 0.9 --step 0.001", "up to 1000 values"),
    ] {
        scratch.run(&format!("{command} --workspace card.txt")).exits(2).says(cause);
    }
    scratch.run("belt -m toy-cls --cl 0.9 --b 3").exits(2).says("--workspace");
    scratch.run("interval -m fc --cl 0.9 --n 1 --b 3 --toys 500").exits(2).says("--workspace");
    scratch
        .run("interval --workspace card.txt -m wilks --cl 0.9 --seed 2")
        .exits(0)
        .says("--seed plays no part");
}

#[test]
fn the_belt_is_a_table_and_a_figure() {
    let (scratch, command) =
        (card(), "belt --workspace card.txt -m mandelkern-schultz --cl 0.9 --toys 4000 --mu-max 7");
    let found = rows(&scratch, &format!("{command} --step 3.5"));
    let exact = rows(&scratch, "belt -m mandelkern-schultz --cl 0.9 --b 2.8 --mu-max 7 --step 3.5");
    assert_eq!(found.len(), 3);
    for (found, exact) in found.iter().zip(exact) {
        for (edge, count) in [("low", "lower"), ("critical", "upper")] {
            let estimate = (number(&exact[count]) - 2.8).max(0.0);
            assert_near(number(&found[edge]), estimate, 4.0 * number(&found[format!("{edge}_error")]) + 1e-3);
        }
    }
    scratch.run(&format!("{command} --step 1 --out belt.svg")).exits(0);
    assert!(
        ["toys", "law", "observed"]
            .iter()
            .all(|layer| scratch.read("belt.svg").contains(&format!("class=\"{layer}\"")))
    );
}

#[test]
#[cfg(unix)]
fn a_signal_stops_the_toys() {
    let script = "beltcheck interval --workspace card.txt -m toy-cls --cl 0.9 --toys 1e7 & sleep 1; kill -TERM $!; wait $!";
    card().shell(script).exits(3).says("interrupted");
}

#[test]
fn the_belt_on_the_estimate_holds_every_mu_that_fits_perfectly() {
    // Any mu from 250 to 360 gives the 400 events.
    let card = "observation 400\nbin a a\nprocess s b\nprocess 0 1\nrate 1 100\nk lnU 1.2 -\n";
    let scratch = Scratch::with("card.txt", card);
    let flags = "--workspace card.txt -m mandelkern-schultz --toys 2000";
    let found = &rows(&scratch, &format!("interval {flags} --cl 0.9"))[0];
    // The count's central interval is 368 to 434, and the factor is at a bound at either end.
    assert_near(number(&found["lower"]), 268.0 / 1.2, 4.0);
    assert_near(number(&found["upper"]), 334.0 * 1.2, 5.0);
    let p_values = rows(&scratch, &format!("pvalue {flags} --mu 210,300,415"));
    assert_eq!(
        p_values.iter().map(|row| number(&row["p_value"]) > 0.1).collect::<Vec<_>>(),
        [false, true, false]
    );
}

#[test]
fn the_belt_holds_the_data_just_where_the_p_value_accepts() {
    let card = "observation 130\nbin a a\nprocess s b\nprocess 0 1\nrate 1 100\nk lnN - 1.05\n";
    let (scratch, flags) =
        (Scratch::with("card.txt", card), "--workspace card.txt -m mandelkern-schultz --toys 200");
    let belt = rows(&scratch, &format!("belt {flags} --cl 0.9 --mu-max 60 --step 0.25"));
    let mus: Vec<_> = belt.iter().map(|row| row["mu"].to_string()).collect();
    for (row, test) in belt.iter().zip(rows(&scratch, &format!("pvalue {flags} --mu {}", mus.join(",")))) {
        let is_inside = (number(&row["low"])..=number(&row["critical"])).contains(&number(&row["observed"]));
        assert_eq!(is_inside, number(&test["p_value"]) > 0.1, "{row} {test}");
    }
}

#[test]
fn a_study_warns_of_too_few_calibration_toys() {
    let check = |toys: u32| {
        card()
            .run(&format!("check --workspace card.txt -m toy-cls --mu 8 --toys 10 --calibration-toys {toys}"))
            .stderr
    };
    assert!(check(20).contains("20 calibration toys are few for toy-cls at 95%"));
    assert!(!check(199).contains("calibration toys are few"));
}
