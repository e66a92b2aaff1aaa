//! Audits of outside programs, here shell scripts.

use crate::harness::*;

fn audit(model: &str, flags: &str, script: &str) -> (Scratch, Ran) {
    let scratch = Scratch::with("study.toml", config("fc", model, "values = [0, 1, 3]"));
    scratch.write("program.sh", script.replace("beltcheck", BINARY));
    let ran = scratch.run(&format!("audit --config study.toml {flags} -- sh program.sh"));
    (scratch, ran)
}

#[test]
fn a_program_gets_the_same_study_as_a_built_in_method() {
    for model in [
        B3,
        GAUSSIAN,
        "kind = 'poisson', background = 1, tau = 2, measurements = 2",
        "kind = 'poisson', background = 3, background_sigma = 0.5",
    ] {
        let methods = audit(model, "--json --batch 30000", "beltcheck interval -m fc --input - --format csv")
            .1
            .json()["scenarios"][0]["methods"]
            .clone();
        for (ours, theirs) in
            methods[0]["points"].as_array().unwrap().iter().zip(methods[1]["points"].as_array().unwrap())
        {
            assert_eq!(ours["covered"], theirs["covered"], "{model}");
            // The built-in method's lengths are taken at the centres of cells.
            let slack = if model.contains("sigma") || model == GAUSSIAN { 1e-3 } else { 0.0 };
            let mean = |point: &serde_json::Value| number(&point["length"]["mean"]);
            assert_near(mean(theirs), mean(ours), slack * mean(ours));
        }
        assert_eq!(methods[1]["name"], "program");
    }
    audit(B3, "--name mine", "beltcheck interval -m roe-woodroofe --input - --format csv")
        .1
        .exits(1)
        .says("mine (90%, b = 3) undercovers: exact coverage 0.869842");
}

#[test]
fn the_report_says_how_to_repeat_the_audit() {
    let (scratch, _) = audit(B3, "--out out", "beltcheck interval -m fc --input - --format csv");
    assert!(scratch.read("out/report.html").contains("audit --config study.toml -- PROGRAM"));
    scratch.run("--config study.toml --out plain").exits(0);
    assert!(scratch.read("plain/report.html").contains("beltcheck --config study.toml"));
}

#[test]
fn blank_ends_are_an_empty_interval() {
    let (_, ran) = audit(
        B3,
        "--json",
        "awk -F, 'NR == 1 { print \"lower,upper\"; next } { print ($2 == 0 ? \",\" : \"0,inf\") }'",
    );
    assert_near(
        number(&ran.exits(0).json()["scenarios"][0]["methods"][1]["worst"]["miss"]),
        (-3f64).exp(),
        1e-15,
    );
}

#[test]
fn each_failure_is_named_with_the_end_of_stderr() {
    let each_row = |row: &str| format!("echo lower,upper; tail -n +2 | sed 's/.*/{row}/'");
    let cases = [
        ("exit 7".into(), "failed (exit status: 7)"),
        ("kill -SEGV $$".into(), "SIGSEGV"),
        ("yes 0,1".into(), "far too much output"),
        ("echo lower,upper; echo 0,1".into(), "the reply has 1 rows for"),
        (each_row("0,1") + "; echo 0,1", "rows for"),
        ("true".into(), "no header row"),
        ("printf '\\377\\0\\0\\1junk'".into(), "bad reply"),
        (each_row("0,banana"), "row 2, column `upper`: `banana` is not a finite number"),
        (each_row("-999,-999"), "sentinel"),
        (each_row("2,1"), "for n = 0, b = 3: the reply, row 2, column `lower`: the lower end 2 is above"),
    ];
    for (script, message) in cases {
        let (scratch, ran) = audit(B3, "--out out", &format!("echo last words >&2; {script}"));
        ran.exits(3).says(message).says("last words");
        assert!(!scratch.path("out/result.json").exists());
    }
    Scratch::with("study.toml", config("fc", B3, TO_TEN))
        .run("audit --config study.toml -- 'no such; program'")
        .exits(2)
        .says("cannot find the program");
}

#[test]
fn a_hang_is_cut_off_and_no_process_is_left() {
    let scripts = [
        ("sleep 600 & echo $! > child; wait", 3, "time limit"),
        ("sleep 600 & echo $! > child; yes >&2", 3, "time limit"),
        ("sleep 600 & echo $! > child; beltcheck interval -m cls --input - --format csv", 0, "PASSED"),
    ];
    for (script, status, message) in scripts {
        let (scratch, ran) = audit(B3, if status == 0 { "" } else { "--timeout 1" }, script);
        ran.exits(status).says(message);
        let state = scratch.shell("ps -o stat= -p $(cat child)");
        assert!(
            state.stderr.is_empty() && state.stdout.trim().chars().next().is_none_or(|state| state == 'Z'),
            "{}{}",
            state.stdout,
            state.stderr
        );
    }
}

/// Feldman-Cousins at b = 3, with `edit` as the awk statement that changes n, lower or upper.
fn edited_feldman_cousins(edit: &str) -> Scratch {
    let awk = format!(
        "NR == 1 {{ print \"lower,upper\"; next }} {{ n = $3; lower = $(NF - 2); upper = $(NF - 1); {edit}; printf \"%.17g,%.17g\\n\", lower, upper }}"
    );
    Scratch::with("program.sh", format!("{BINARY} interval -m fc --input - --format csv | awk -F, '{awk}'"))
}

#[test]
fn a_sliver_is_told_from_a_real_fault() {
    let audit = |edit: &str| {
        let ran =
            edited_feldman_cousins(edit).run("audit --b 3 --cl 0.9 --against fc --json -- sh program.sh");
        ran.exits(1).json()["scenarios"][0].clone()
    };
    let widths = |found: &serde_json::Value| -> Vec<f64> {
        found["shortfalls"]
            .as_array()
            .unwrap()
            .iter()
            .map(|range| number(&range["to"]) - number(&range["from"]))
            .collect()
    };
    let sliver = audit("upper -= 1e-4");
    assert!(widths(&sliver).iter().all(|&width| width < 1.01e-4), "{sliver}");
    assert!(number(&sliver["repair"]["widening"]) <= 1.01e-4);

    let fault = audit("if (n == 4) upper = 4.6");
    assert!(
        widths(&fault).iter().sum::<f64>() > 0.5 && number(&fault["repair"]["widening"]) > 0.1,
        "{fault}"
    );
    assert_eq!(fault["shortfalls"][0]["rows"][0]["observation"], 4.0);
    let differences = fault["differences"].as_array().unwrap();
    assert_eq!((differences.len(), &differences[0]["observation"]), (1, &4.0.into()));
}

#[test]
fn a_program_is_audited_with_or_without_a_config() {
    let scratch = edited_feldman_cousins("if (n == 4) upper = 6");
    scratch
        .run("audit --b 3 --cl 0.9 --against fc --strict -- sh program.sh")
        .exits(0)
        .says("verdict: covers; checked 1 of 1 scenario, mu from 0 to 10; 1 of ")
        .says("--strict plays no part");
    assert!(!scratch.path("results").exists());
    scratch.run("audit --b 3 --cl 0.9 --against fc --must-match --out out -- sh program.sh").exits(1);
    assert_eq!(scratch.json("out/result.json")["gate"]["failures"][0]["kind"], "differs");
    scratch.run("audit --b 3 -- sh program.sh").exits(2).says("--cl");
    scratch
        .run("audit --sigma 1 --cl 0.9 --against fc -- sh program.sh")
        .exits(2)
        .says("every measurement is a count");

    scratch.write("study.toml", config("", &format!("{B3}, tau = 1"), "values = [0, 3]"));
    scratch
        .run("audit --config study.toml --against fc --monotone --out out -- sh program.sh")
        .exits(1)
        .says("restores coverage")
        .says("(n = 4, sideband = 0): listed")
        .says("monotone ends plays no part");
    assert!(scratch.read("out/report.html").contains("restores coverage"));
}

#[test]
fn a_program_with_too_many_outcomes_to_sum_gets_the_verdict_of_toys() {
    let all = "awk 'NR == 1 { print \"lower,upper\"; next } { print \"0,1\" }'";
    let ran = Scratch::new().run(&format!("audit --trials 10000000 --cl 0.9 --toys 20 -- {all}"));
    assert!(!ran.exits(0).says("was seen to undercover").stdout.contains("verdict: covers"));
}
