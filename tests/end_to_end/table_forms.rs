//! Tables of intervals as papers, R and the calculator print them.

use crate::harness::*;

const AT_B3: &str = "--b 3 --cl 0.9";

fn audit(text: &str, flags: &str) -> Ran {
    Scratch::with("in.txt", text).run(&format!("audit in.txt --json {flags}"))
}

/// The Feldman-Cousins rows for b = 3 at 90 %, with `{n}`, `{lower}` and `{upper}` filled in.
fn laid_out(header: &str, row: &str) -> String {
    let plain = std::fs::read_to_string(repository("tests/fixtures/cases/no_header.dat")).unwrap();
    let filled = |line: &str| {
        let cells: Vec<_> = line.split(' ').collect();
        row.replace("{n}", cells[0]).replace("{lower}", cells[1]).replace("{upper}", cells[2]) + "\n"
    };
    format!("{header}\n{}", plain.lines().map(filled).collect::<String>())
}

#[test]
fn every_form_is_audited_as_the_plain_table_is() {
    let expected = findings(&audit(&laid_out("n,lower,upper", "{n},{lower},{upper}"), AT_B3).exits(0));
    let scratch = fixtures("cases");
    for file in ["comment_hijack.dat", "table.xlsx", "own_latex.tex", "no_header.dat --columns n,lower,upper"]
    {
        assert_eq!(
            findings(&scratch.run(&format!("audit {file} {AT_B3} --json")).exits(0)),
            expected,
            "{file}"
        );
    }
    let texts = [
        laid_out("events,mu1,mu2", "{n},{lower},{upper}"),
        laid_out("n,LL,upper", "{n},{lower},{upper}"),
        laid_out("n,x,sigma,lower,upper", "{n},512.5,1.2,{lower},{upper}"),
        laid_out("n,interval", "{n},[{lower}, {upper}]"),
        laid_out("n CI", "{n} ({lower}, {upper})"),
        laid_out("n\tsignal", "{n}\t{lower} – {upper}"),
        laid_out("n;range", "{n};{lower}-{upper}").replace('.', ","),
        laid_out("n\\b  3.0", "{n} {lower}, {upper}"),
        laid_out("| n | b = 3 |\n|--|--|", "| {n} | {lower} to {upper} |"),
        laid_out("n,3,3.5,remark", "{n},{lower}-{upper},,checked"),
        laid_out("n,90% CL", "{n},{lower}..{upper}"),
        laid_out("# %ECSV 1.0\n# ---\n# delimiter: ','\n# n upper\nobs,lo,hi", "{n},{lower},{upper}"),
        laid_out(
            "\\begin{table}\\caption{Limits for n}\n\\begin{tabular}{@{}r|cc@{}}\\toprule\n\
             & \\multicolumn{2}{c}{signal} \\\\ \\cmidrule(lr){2-3}\n$n_0$ & $\\mu_1$ & $\\mu_2$ \\\\[2pt] \\midrule",
            "\\phantom{0}{n} & ${lower}$ % checked\n & \\textbf{{upper}} \\\\",
        ) + "\\bottomrule\\end{tabular}\nSee 3 & 4 \\\\\n\\end{table}\n",
        laid_out("n & interval \\\\ \\hline", "{n} & {lower}--{upper} \\\\"),
    ];
    for text in texts {
        let forms =
            [text.clone(), format!("\u{feff}{}", text.replace('\n', "\r\n")), text.replace('\n', " \n\n")];
        for form in forms {
            assert_eq!(findings(&audit(&form, AT_B3).exits(0)), expected, "{form}");
        }
    }
}

#[test]
fn a_wide_table_is_a_scenario_for_each_heading() {
    let scratch = fixtures("cases");
    for file in ["wide_pairs.csv", "wide_upper.csv"] {
        let audit =
            scratch.run(&format!("audit {file} --cl 0.9 --against fc --must-match --json")).exits(0).json();
        let backgrounds: Vec<_> = audit["scenarios"]
            .as_array()
            .unwrap()
            .iter()
            .map(|found| number(&found["model"]["background"]))
            .collect();
        assert_eq!((backgrounds, &audit["verdict"]), (vec![0.0, 0.5, 1.0], &"covers".into()));
    }
    scratch.run("audit dash_cells.csv --b 0 --cl 0.9 --against fc --must-match --strict").exits(0);
    scratch
        .run("audit own_two_methods.txt --strict")
        .exits(0)
        .says("table: cls (90%, b = 3) covers")
        .says("2 of 2");

    // One cell of a line is at fault, and only that one is repaired.
    let wide = scratch.read("wide_pairs.csv");
    scratch.write("short.csv", wide.replace("0.03, 5.42", "0.03, 3.42"));
    scratch
        .run("audit short.csv --cl 0.9 --repair repaired.csv")
        .exits(1)
        .says("b = 0.5) undercovers")
        .says("row 4");
    scratch.run("audit repaired.csv --cl 0.9 --strict").exits(0);
    assert!(
        scratch.read("repaired.csv").starts_with("n,b,lower,upper\n")
            && scratch.read("repaired.csv").contains("\n2,0,0.53,5.92\n")
    );

    for (cell, message) in [("5.42", "this end is missing"), ("0.03, x", "is not a finite number")] {
        audit(&wide.replace("0.03, 5.42", cell), "--cl 0.9").exits(2).says("row 4 under `0.5`").says(message);
    }
    audit(&wide.replace("n,0,0.5,1", "n,0.68,0.9,0.95"), "--cl 0.9").exits(2).says("backgrounds or levels");
    audit(&wide.replace("n,0,0.5,1", "n,0,fc,1"), "--cl 0.9").exits(2).says("--column interval=fc");
    audit(&wide.replace("\"0.03, 5.42\"", ""), "--cl 0.9").says("1 blank cell(s)").says("n = 2 is missing");
}

#[test]
fn tables_from_r_are_read_with_their_row_names() {
    let scratch = fixtures("cases");
    for file in ["r_write_table.txt", "r_print.txt", "r_count_named_x.csv --column n=x"] {
        scratch
            .run(&format!("audit {file} --b 0 --cl 95% --against garwood --must-match --strict"))
            .exits(0)
            .says("0 of 21 rows");
    }
    scratch.run("audit r_print.txt --b 0").exits(0).says("(95%, b = 0) covers");
    scratch.run("audit r_count_named_x.csv --b 0 --cl 95%").exits(2).says("--column n=x");
    // A header that lacks a name is not R's.
    audit(&laid_out("n upper", "{n} {lower} {upper}"), AT_B3).exits(2).says("3 cells under a header of 2");
}

#[test]
fn rows_after_a_gap_are_compared_but_vouch_for_nothing() {
    let text = fixtures("cases").read("steps_of_ten.csv");
    let found = audit(&text, "--b 0 --cl 95% --against garwood")
        .exits(0)
        .says("row 33: n = 31 to 39 are missing")
        .json();
    assert_eq!(
        (number(&found["scenarios"][0]["mu_range"][1]), number(&found["rows_compared"])),
        (20.24, 38.0)
    );
    audit(&text, "--b 0 --cl 95% --mu-max 50 --strict").exits(1).says("incomplete");
    audit(&text.replace("88.441", "84.881"), "--b 0 --cl 95% --against garwood --must-match").exits(1);
}

#[test]
fn everything_that_the_calculator_prints_can_be_audited() {
    let scratch = Scratch::new();
    let rows: String =
        (0..25).map(|n| format!("{},{n},{}\n", if n % 3 == 0 { "" } else { "two words" }, n % 2)).collect();
    scratch.write("in.csv", format!("note,n,odd\n{rows}"));
    scratch.write(
        "rates.csv",
        format!("exposure,n\n{}", (0..25).map(|n| format!("1530.5,{n}\n")).collect::<String>()),
    );
    scratch.write(
        "idle.csv",
        format!("x,exposure\n{}", (-14..16).map(|x| format!("{x},50\n")).collect::<String>()),
    );
    let questions = [
        ("-m cls --input idle.csv --sigma 2", 1),
        ("-m fc --input rates.csv --b 3 --column exposure=", 1),
        ("-m fc,classical,cls --n 0..25 --b 3", 3),
        ("-m fc --n 0..30 --b 1 --measurements 4 --efficiency 0.5", 1),
        ("-m fc,mandelkern-schultz --x -14..16 --step 0.5 --sigma 2", 2),
        ("-m fc --x -14..16 --step 0.5 --sigma 2 --exposure 3", 1),
        ("-m cls --x -14..16 --step 0.5 --sigma 2 --exposure 0.001,40", 2),
        ("-m clopper-pearson,blaker --passed 0..12 --trials 12", 2),
        ("-m fc --input in.csv --b 2", 1),
        ("-m garwood --input rates.csv --b 0", 1),
    ];
    for (question, scenarios) in questions {
        for format in ["table", "csv", "json", "markdown", "latex"] {
            scratch.write(
                "out",
                scratch.run(&format!("interval --cl 0.9 {question} --format {format}")).exits(0).stdout,
            );
            let audit = scratch.run("audit out --strict --json").exits(0);
            assert_eq!(findings(&audit).len(), scenarios, "{question} as {format}");
            assert!(!audit.stderr.contains("warning"), "{question} as {format}: {}", audit.stderr);
        }
    }
    scratch.write("out", scratch.run("interval -m rolke --cl 0.9 --n 0..20 --b 3 --b-sigma 1").stdout);
    scratch.run("audit out").says("title says b_sigma = 1, which is not what is audited");
    scratch.write("out", scratch.run("interval -m fc --cl 0.9 --n 0..20 --b 3 --b-sigma 2").stdout);
    let audit = scratch.run("audit out --strict --json").exits(1).json();
    assert!(
        audit["verdict"] == "incomplete" && audit["warnings"][0].as_str().unwrap().contains("b_sigma = 2")
    );
}

#[test]
fn what_cannot_be_read_is_named() {
    let tabular =
        "\\begin{tabular}{rr}\nn & upper \\\\\n0 & 2.44 \\\\\n1 & 4.36$^{a}$ \\\\\n\\end{tabular}\n";
    audit(tabular, AT_B3).exits(2).says("row 4, column `upper`: `4.36^a`");
    audit(&tabular.repeat(2), AT_B3).exits(2).says("a second tabular starts in row 6");
    audit("[{\"n\": 0, \"upper\": 2}, 3]", AT_B3).exits(2).says("each item must be an object");
    audit(&laid_out("k,from,to", "{n},{lower},{upper}"), AT_B3).exits(2).says("--column n=HEADER");
    audit(&laid_out("n,from,until", "{n},{lower},{upper}"), AT_B3)
        .exits(2)
        .says("--column lower=from --column upper=until");
    let with_weights = laid_out("n,weight,upper", "{n},1,{upper}");
    audit(&with_weights, AT_B3).exits(2).says("--column lower=weight");
    audit(&with_weights, &format!("{AT_B3} --column lower=")).exits(0);
}

#[test]
fn a_repaired_table_of_rates_is_still_one_of_rates() {
    let scratch = Scratch::new();
    let rates = scratch.run("interval -m wilks --cl 0.9 --n 0..20 --b 3 --exposure 10").stdout;
    scratch.write("rates.txt", rates);
    scratch.run("audit rates.txt --repair repaired.csv").exits(1);
    scratch.run("audit repaired.csv --strict").exits(0);
}

#[test]
fn an_exposure_changes_no_verdict_on_a_gaussian_table() {
    let scratch = Scratch::new();
    for exposure in [0.5, 1.0, 8.0] {
        let question =
            format!("interval -m cls --cl 0.9 --x -8..8:0.1 --sigma 1 --exposure {exposure} --format csv");
        scratch.write("rates.csv", scratch.run(&question).stdout.replace("cls,0.9,", "cls,0.95,"));
        let range = format!("--mu-max {}", 6.0 / exposure);
        let audit =
            scratch.run(&format!("audit rates.csv {range} --json --repair repaired.csv")).exits(1).json();
        assert_near(audit["worst"]["coverage"].as_f64().unwrap(), 0.9, 1e-4);
        scratch.run(&format!("audit repaired.csv {range} --strict")).exits(0);
    }
}

#[test]
fn a_title_counts_in_a_study_and_after_a_repair() {
    let scratch = Scratch::new();
    let table = |flags: &str| scratch.run(&format!("interval --cl 0.9 --n 0..40 --b 0.1 {flags}")).stdout;
    let study = |efficiency: &str| {
        let model = format!("model = {{ kind = 'poisson', background = 0.1{efficiency} }}");
        let tables = "tables = [{ name = 'listed', file = 'table.txt' }]";
        scratch.write(
            "study.toml",
            format!("cl = 0.9\ntoys = 100\n{model}\nmu = {{ stop = 9, step = 1 }}\n{tables}"),
        );
        scratch.run("-c study.toml")
    };
    scratch.write("table.txt", table("-m asymptotic-cls --exposure 0.5"));
    study("").exits(2).says("another efficiency or exposure");
    study(", efficiency = 0.5").exits(1).says("0.789759");

    scratch.write("table.txt", table("-m rolke --b-sigma 0.05"));
    study("").says("the title says b_sigma = 0.05, which is not what is studied");
    scratch.run("audit table.txt --mu-max 9 --repair repaired.csv").exits(1);
    scratch.run("audit repaired.csv --mu-max 9 --strict").exits(1).says("verdict: incomplete");

    scratch.write("table.txt", format!("# trials = 100000\n{}", table("-m fc --b-sigma 0")));
    scratch.run("audit table.txt --strict").exits(0);
}

#[test]
fn a_level_in_the_names_of_the_ends_must_be_the_rows() {
    let table = laid_out("cl,n,LL (95%),UL (95%)", "0.9,{n},{lower},{upper}");
    audit(&table, "--b 3").exits(2).says("the names of the ends say 95%");
}

#[test]
fn a_short_table_of_upper_limits_over_a_background_is_audited() {
    let limits = Scratch::new().run("interval -m cls --cl 0.99 --n 0..10 --b 2 --format csv").stdout;
    audit(&limits, "--strict").exits(0);
}
