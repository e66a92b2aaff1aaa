//! What the columns of a table are taken to be.

use serde_json::Value;

use crate::harness::*;

fn rolke(text: &str, flags: &str) -> Ran {
    Scratch::with("in.csv", text).run(&format!("interval -m rolke --cl 95% --input in.csv --json {flags}"))
}

fn ends(item: &Value) -> [f64; 2] {
    ["lower", "upper"].map(|end| number(&item[end]))
}

#[test]
fn ordinary_tables_of_observations_are_read() {
    let scratch = fixtures("cases");
    // The expected ends are rounded outward, so they may be off by a whole unit of their last digit.
    let cases = [
        ("on_off.txt -m rolke", [0.0, 12.4296], 1e-4, "`non` as n, `noff` as sideband, `alpha` as 1 / tau"),
        ("ecsv_description.ecsv -m rolke", [0.0, 12.4296], 1e-4, "`non` as n"),
        ("significance_sigma.csv -m rolke", [0.0, 12.4296], 1e-4, r#""input_sigma":"1.2""#),
        (
            "pixel_x.csv -m rolke",
            [2.8246, 14.7243],
            1e-4,
            "`x` plays no part in the calculation: it cannot belong",
        ),
        ("plus_minus.csv -m rolke", [1.9391, 16.3682], 1e-4, "what follows ± as b_sigma"),
        ("exposure.csv -m garwood --b 0", [0.004_051_3, 0.013_695_9], 1e-7, "the intervals are for a rate"),
    ];
    for (flags, expected, tolerance, note) in cases {
        let items =
            scratch.run(&format!("interval --cl 95% --json --input {flags}")).exits(0).says(note).json();
        ends(&items[0])
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_near(found, expected, tolerance));
    }
}

#[test]
fn the_usual_names_and_the_flags_read_as_the_standard_names() {
    let expected = ends(&rolke("n,b,b_sigma\n12,4,1.1\n", "").exits(0).json()[0]);
    let cases = [
        ("n_obs,bkg,bkg_err\n12,4,1.1\n", ""),
        ("Observed counts and background\nN obs;Bkg (events);bkg error\n12;4;1,1\n", ""),
        ("$N_{\\rm obs}$ & $b$ \\\\\n12 & $4.0 \\pm 1.1$ \\\\\n", ""),
        ("region observed background\nSR1 12 4.0 +/- 1.1\n", ""),
        ("n,b\n12,4+-1.1\n", "--b-sigma 7"),
        ("seen,expected,spread\n12,4,1.1\n", "--column n=Seen --column b=expected --column b_sigma=3"),
        ("n,l,b,bkg,err\n12,181.5,-5.8,4,1.1\n", "--column b=bkg --column b-sigma=err"),
        ("A 12 4 1.1\n", "--columns name,n,b,b_sigma"),
        ("one,two,three\n12,4,1.1\n", "--columns n_obs,bkg,bkg_err"),
    ];
    for (text, flags) in cases {
        assert_eq!(ends(&rolke(text, flags).exits(0).json()[0]), expected, "{text}");
    }
}

#[test]
fn a_table_that_is_complete_under_the_standard_names_means_just_that() {
    let expected = ends(&rolke("n,b\n12,4\n", "").exits(0).json()[0]);
    let cases = [
        ("n,b,bkg_err\n12,4,1.1\n", "", "--column b_sigma=bkg_err would use it"),
        (
            "n,b,observed,alpha,noff,lo,hi\n12,4,7,0.2,3,1,2\n",
            "",
            r#""observed":"7","alpha":"0.2","noff":"3","lo":"1""#,
        ),
        ("# n = events\n# n b limit\n12 4 9\n", "", r#""limit":"9""#),
        ("n,bkg\n12,9\n", "--b 4", "--column b=bkg would use it"),
        ("kind,n,b\nn,12,4\nobserved,1,1\n", "", r#""kind":"n""#),
    ];
    for (text, flags, said) in cases {
        assert_eq!(ends(&rolke(text, flags).exits(0).says(said).json()[0]), expected, "{text}");
    }
    let measured = Scratch::with("in.csv", "l,b,x,sigma,exposure\n10,-3,0,1,50\n")
        .run("interval -m fc --cl 1sigma --input in.csv --format csv");
    measured.exits(0).says("sigma,l,input_b,exposure,lower").says(",10,-3,50,0,1,false");
}

#[test]
fn a_refusal_shows_the_flag_that_would_work() {
    let cases = [
        ("seen,b\n12,4\n", "--column n=seen"),
        ("n,expected number\n12,4\n", "--column b='expected number'"),
        ("x,b\n12,4\n", "--column n=x"),
        ("observed,counts,b\n12,3,4\n", "--column n=observed"),
        ("n,b,x,sigma\n12,4,1,1\n", "--column x="),
        ("non,noff,alpha,bkg\n12,40,0.2,8\n", "--column b="),
        ("n,b,b_sigma\n12,4 ± 1,2\n", "--column b_sigma="),
        ("n,b,N\n12,4,1\n", "--column n=1"),
    ];
    for (text, flag) in cases {
        rolke(text, "").exits(2).says(flag);
        assert_eq!(rolke(text, flag).exits(0).json()[0]["n"], 12);
    }
    rolke("n,b\n1,2\n", "--column tau=ratio")
        .exits(2)
        .says("no column `ratio`")
        .says("the header is row 1, `n,b`");
    rolke("n,b\n1,2\n", "--column seen=n").exits(2).says("our name comes first");
    rolke("non,noff,alpha\n1,2,0\n", "").exits(2).says("row 2, column `alpha`: alpha must be above 0");
    rolke("n_obs,bkg,bkg_err\n1,2,1\n1,2\n", "").exits(2).says("row 3: 2 cells under a header of 3");
    rolke("n,b,exposure\n1,2,5\n1,2,\n", "").exits(2).says("row 3, column `exposure`: the value is missing");
    rolke("n,bkg\n1,2\n1,2 +1 -0.5\n", "").exits(2).says("row 3, column `bkg`");
    rolke("1 2\n3 4 5\n", "--columns n,b,b_sigma").exits(2).says("row 1: this looks like data");
}

#[test]
fn a_grouping_is_read_where_it_can_mean_only_one_number() {
    let cases = [
        ("1250", "1,250.5"),
        ("1250", "1.250,5"),
        ("1 250", "1\u{202f}250,5"),
        ("1'250", "1'250.5"),
        ("1,250", "1250.5"),
        ("1.250", "1250,5"),
        ("1,000\t1,234,567\n1250", "1250.5"),
    ];
    for (n, b) in cases {
        let items = rolke(&format!("n\tb\n{n}\t{b}\n"), "").exits(0).json();
        let last = items.as_array().unwrap().last().unwrap();
        assert_eq!([number(&last["n"]), number(&last["b"])], [1250.0, 1250.5], "{n} {b}");
    }
    for row in ["1,000\t3", "3\t1,250", "3.142\t3", "3\t12,50.5", "3\t1 25", "1,250\t0,5"] {
        rolke(&format!("n\tb\n{row}\n"), "").exits(2).says("row 2");
    }
}

#[test]
fn a_config_in_a_legacy_code_page_gets_a_note() {
    let text = [b"name = 'caf\xE9'\n", config("fc", B3, "values = [1]").as_bytes()].concat();
    let ran = Scratch::with("study.toml", text).run("--config study.toml --out out").exits(0);
    ran.says("note: study.toml is not UTF-8, so it was read as Windows-1252");
}

#[test]
fn one_odd_cell_does_not_hide_a_column() {
    for errors in [["1", "-", "1"], ["1", "n/a", "1"], ["10%", "10%", "5%"]] {
        let rows: String = errors.iter().map(|error| format!("12,4,{error}\n")).collect();
        rolke(&format!("n,b,bkg_err\n{rows}"), "").exits(0).says("`bkg_err` plays no part");
    }
    let rows: String = (1..30).map(|n| format!("{n},{n},{}\n", 3 * n + 9)).collect();
    let scratch = Scratch::with("in.csv", format!("n,from,upper\n0,empty,empty\n{rows}"));
    scratch.run("audit in.csv --b 3 --cl 0.9").exits(2).says("--column lower=from");
    let reply = "NR == 1 { print \"lo,hi\"; next } { print $2 ? \"0,99\" : \"empty,empty\" }";
    scratch.run(&format!("audit --b 3 --cl 0.9 --mu-max 5 -- awk -F, '{reply}'")).exits(0).says("0.9502");
}

#[test]
fn no_line_above_the_rows_of_columns_is_lost_in_silence() {
    rolke("Crab Nebula 4 2.5\nVela 3 1.0\n", "--columns name,n,b")
        .exits(2)
        .says("row 1: this looks like data");
    rolke("4 ? x\n3 1.0\n", "--columns n,b").exits(2).says("row 1: this looks like data");
    rolke("Crab Nebula 4\nVela 3\n", "--columns name,n --b 1").exits(0).says("row 1, `Crab Nebula 4`");
}

#[test]
fn a_level_in_the_name_of_an_end_is_the_tables_level() {
    let limits = Scratch::new().run("interval -m cls --cl 0.9 --n 0..30 --b 3 --json").json();
    let rows: String = (0..=30).map(|n| format!("{n},0,{}\n", limits[n]["upper"])).collect();
    let audit = |header: &str, flags: &str| {
        Scratch::with("in.csv", format!("{header}\n{rows}")).run(&format!("audit in.csv --b 3 {flags}"))
    };
    audit("n,LL,UL (90%)", "").exits(0);
    audit("n,LL,UL (95%)", "").exits(1).says("(95%, b = 3) undercovers");
    audit("n,LL,UL (95%)", "--cl 0.9").exits(2).says("leave the flags out");
    audit("n,LL (68%),UL (95%)", "--cl 0.9").exits(2).says("two levels");
    audit("n,LL (5%),UL (95%)", "--cl 0.9 --column 'lower=LL (5%)'").exits(0);
}
