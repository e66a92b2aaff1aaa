//! Tables as people save them.

use crate::harness::*;

const CLEAN: &str = "label,x,sigma\ncafé run,-2.5,1.5\nB,3,0.25\n";

fn read(bytes: &[u8], flags: &str) -> Ran {
    Scratch::with("in.csv", bytes)
        .run(&format!("interval -m fc --cl 0.9 --input in.csv --format csv {flags}"))
}

#[test]
fn every_variant_reads_as_the_clean_file() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace('-', "\u{2212}").replace(",3,", ",3.0,"),
        CLEAN.replace("x,sigma", " X , Sigma "),
        CLEAN.replace('\n', ",,\n,,,,\n\n"),
        format!("Limits on x and sigma\n# sigma, in eV\n\n{CLEAN}# the end\n"),
        format!("sep=,\n{CLEAN}"),
        "label,x,sigma\n\"café run\", \"-2,5\",\"1,5\"\nB,3,\"0,25\"".into(),
        "label       x  sigma\ncafé run  -2.5    1.5\nB           3   0.25\n".into(),
        "# label x sigma\n\"café run\" -2.5 1.5\nB 3 2.5e-1\n".into(),
        "| label | x | sigma |\n|---|--:|--:|\n| café run | -2.5 | 1.5 |\n| B | 3 | 0.25 |\n".into(),
    ];
    let encoded = [
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
    ];
    let expected = read(CLEAN.as_bytes(), "").exits(0).says("-2.5,1.5,café run,0,").stdout;
    for variant in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(read(&variant, "").exits(0).stdout, expected, "{}", String::from_utf8_lossy(&variant));
    }
    read(b"label,x,sigma\n\xC4\xE0,1,1\n", "--encoding windows-1251").exits(0).says("Да");
}

#[test]
fn what_is_ambiguous_names_the_row_the_column_and_the_cause() {
    let cases = [
        ("n;b\n1;3\n2;1,234\n", "row 3, column `b`: `1,234` may use `,` for decimals or for thousands"),
        ("n;b\n1.000;3,5\n", "row 2, column `n`: `1.000` may use `.`"),
        ("n;b\n1;3.5\n2;2,5\n", "row 3, column `b`: `2,5` has a decimal comma"),
        ("n,b\n1,2,5\n", "row 2: 3 cells under a header of 2"),
        ("n,b\n1\n", "row 2: 1 cells under a header of 2"),
        ("n,b\n2.5,1\n", "row 2, column `n`: a count is a whole number"),
        ("n,b\n1,1\n#DIV/0!,1\n", "row 3, column `n`"),
        ("n,b,note\n1,1,\"open\n2,1,x\n", "row 2: a quote is opened and never closed"),
        ("n,b,note\n1,1,\"two\nlines\"\n2,,x\n", "row 4: a count needs its background"),
        ("n,b,N\n1,1,1\n", "`n` appears twice"),
        ("1,3\nn,b\n2,3\n", "row 1: this looks like data"),
        ("1,3\n2,3\n", "no header row"),
        ("", "empty"),
    ];
    for (text, message) in cases {
        assert_eq!(read(text.as_bytes(), "").exits(2).says(message).stdout, "");
    }
    read(b"n;b\n2;1,234\n", "--decimal comma").exits(0).says(",2,1.234,");
    read(b"n;b\n2;1,234\n", "--decimal point").exits(0).says(",2,1234,");
    read(b"n,b,b_err\n2,1,0.5\n", "").exits(0).says("`b_err` plays no part");
    read(b"n,b,note\n1,3,\"\n2,3,\"\n4,3\n", "")
        .exits(0)
        .says("row 2: a quoted cell runs over several lines");
    read(b"n,b,efficency\n2,1,0.5\n", "").exits(0).says("did you mean `efficiency`?");
}

#[test]
fn a_comment_is_the_header_only_if_it_lists_columns() {
    let text = std::fs::read_to_string(repository("tests/fixtures/cases/comment_as_header.dat")).unwrap();
    let audit = |comment: &str, flags: &str| {
        Scratch::with("in.dat", text.replace("n upper limits", comment))
            .run(&format!("audit in.dat --b 3 --cl 0.9 {flags}"))
    };
    for prose in ["n upper limits", "upper for n", "n upper endpoints", "Limits at 90% CL, n, upper"] {
        audit(prose, "").exits(2).says("--columns n,lower,upper").says(prose);
        audit(prose, "--columns n,lower,upper").exits(0).says("verdict: covers");
    }
    for header in ["n lower upper", "N  lower limit  upper limit"] {
        audit(header, "").exits(0).says("verdict: covers");
    }
    audit("n from to_", "").exits(2).says("# n from to_");
    audit("n first last", "").exits(2).says("the header is row 1, `# n first last`");
    audit("", "--columns n,upper").exits(2).says("no row has as many");
}

#[test]
fn flags_supply_what_a_row_lacks() {
    let text = "method,n,b,sideband,x,upper\ncls,0,,,,9\n,1,,4,,9\n,,,,0,9\n";
    let items = Scratch::with("in.csv", text)
        .run("interval -m wilks --cl 1sigma --b 2 --tau 4 --sigma 3 --input in.csv --json");
    items.exits(2).says("row 2");
    let items = Scratch::with("in.csv", text.replace("0,,,,9", "0,2,,,9"))
        .run("interval -m wilks --cl 1sigma --tau 4 --sigma 3 --input in.csv --json")
        .exits(0)
        .json();
    assert_eq!(
        (&items[0]["method"], &items[1]["tau"], &items[2]["upper"], &items[2]["input_upper"]),
        (&"cls".into(), &4.0.into(), &3.0.into(), &"9".into())
    );
}

#[test]
fn passed_through_text_stays_text() {
    let text = b"n,b,=head\n1,1,=1+1\n1,1,@cmd\n1,1,-3.5\n1,1,a|b <i> 5% \\x\n";
    read(text, "").exits(0).says(",'=head,").says(",'=1+1,").says(",'@cmd,").says(",-3.5,");
    let printed = |format: &str| {
        Scratch::with("in.csv", text)
            .run(&format!("interval -m fc --cl 0.9 --input in.csv --format {format}"))
            .exits(0)
    };
    printed("markdown").says(r"a\|b &lt;i&gt; 5% \\x");
    printed("latex").says(r"a$|$b $<$i$>$ 5\% \textbackslash{}x");
}

#[test]
fn a_bad_row_at_the_end_of_a_long_table_means_no_output() {
    let scratch = Scratch::with("in.csv", format!("n,b\n{}{}", "1,3\n".repeat(20_000), "-1,3\n".repeat(30)));
    for format in ["table", "csv", "json"] {
        let ran = scratch.run(&format!("interval -m fc --cl 0.9 --input in.csv --format {format}"));
        assert_eq!(ran.exits(2).says("row 20002").says("and 10 more").stdout, "");
    }
}

#[test]
fn large_files_are_read_whole_or_refused_and_a_closed_pipe_is_quiet() {
    let rows: String = (0..100_000).map(|row| format!("{},{}\n", row % 40, row % 7)).collect();
    let scratch = Scratch::with("in.csv", format!("n,b\n{rows}"));
    assert_eq!(
        scratch.run("interval -m fc --cl 0.9 --input in.csv --format csv").exits(0).stdout.lines().count(),
        100_001
    );
    #[cfg(unix)]
    assert_eq!(
        scratch.shell("(beltcheck interval -m fc --cl 0.9 --input in.csv; echo $? >&2) | head -n 1").stderr,
        "0\n"
    );
    std::fs::File::create(scratch.path("in.csv")).unwrap().set_len(65 << 20).unwrap();
    scratch.run("interval -m fc --cl 0.9 --input in.csv").exits(2).says("limit of 64 MiB");
}
