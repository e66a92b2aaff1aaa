//! Configs as people write them, and bad ones.

use crate::harness::*;

const GOOD: &str = "cl = 0.9\ntoys = 1000\nmethods = [\"classical\"]\n\n[model]\nkind = \"poisson\"\nbackground = 3.0\n\n[mu]\nstart = 0\nstop = 2\nstep = 0.5\n";

#[test]
fn bad_configs_name_the_file_line_and_cause_before_any_work() {
    let cases = [
        ("toys", "toyz", "bad.toml:2: unknown key `toyz`; did you mean `toys`?"),
        ("background", "backgruond", "bad.toml:7: unknown key `backgruond`; did you mean `background`?"),
        ("classical", "clasical", "bad.toml:3: unknown method `clasical`; did you mean `classical`?"),
        ("classical", "flip-flop", "bad.toml:3: `flip-flop` does not support the Poisson model"),
        ("\"classical\"", "\"fc\", \"feldman-cousins\"", "bad.toml:3: `feldman-cousins` is listed twice"),
        ("0.9", "90", "bad.toml:1: a level of 90 is not a probability; write \"90%\" or 0.9"),
        ("0.9", "90%", "bad.toml:1: cannot read this value; write a number like 0.9, and put text in"),
        ("0.9", ".9", "bad.toml:1: cannot read this value"),
        ("\"classical\"", "fc", "bad.toml:3: cannot read this value"),
        ("0.9", "0,9", "bad.toml:1: there is more than one value here; decimals take a point"),
        ("3.0", "nan", "bad.toml:7: expected a finite number, not nan"),
        ("3.0", "[1, -3.0]", "bad.toml:7: the background b must be from 0"),
        ("3.0", "3.0\nsigma = 1", "bad.toml:8: `sigma` does not apply"),
        ("3.0", "3.0\ntau = 1\nbackground_sigma = 1", "only one of"),
        ("0.5", "0", "bad.toml:12: the step must be above 0"),
        ("0.5", "1e-12", "bad.toml:12: this step gives"),
        ("start = 0", "start = -1", "bad.toml:10: mu cannot be negative"),
        ("stop = 2\nstep = 0.5", "stop = 1e9\nstep = 1e8", "counts would reach"),
        ("1000", "1e30", "bad.toml:2: toys must be from 1 to 1e13"),
        ("1000", "0.5", "bad.toml:2: expected a whole number"),
        ("0.5", "0.5\n[gate]\nexcept = ['cls']", "bad.toml:14: `cls` is not among this study's methods"),
        ("cl = 0.9", "", "missing key `cl`"),
        ("[mu]", "[mu", "bad.toml:9:"),
    ];
    for (good, bad, message) in cases {
        let scratch = Scratch::with("bad.toml", GOOD.replace(good, bad));
        scratch.run("--config bad.toml").exits(2).says(message);
        assert!(!scratch.path("results").exists());
    }
    let scratch =
        Scratch::with("bad.toml", GOOD.replace("0.5", "0").replace("3.0", "-1").replace("classical", "x"));
    assert_eq!(scratch.run("--config bad.toml").exits(2).stderr.matches("error: bad.toml:").count(), 3);
    scratch.run("--config absent.toml").exits(2).says("absent.toml");
}

#[test]
fn spellings_and_encodings_give_the_same_result() {
    let loose = GOOD
        .replace("0.9", "\"90%\"")
        .replace("1000", "1e3")
        .replace("3.0", "3")
        .replace("classical", "CLASSICAL")
        .replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{loose}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let result =
        |bytes: &[u8]| Scratch::with("study.toml", bytes).run("--config study.toml --json").exits(0).stdout;
    for variant in [format!("\u{feff}{loose}").as_bytes(), &utf16] {
        assert_eq!(result(variant), result(GOOD.as_bytes()));
    }
}

#[test]
fn an_unwritable_folder_is_found_before_the_run() {
    let scratch = Scratch::with("study.toml", GOOD.replace("1000", "1e13"));
    scratch
        .run("--config study.toml --out study.toml/inside")
        .exits(2)
        .says("cannot write to study.toml/inside");
    scratch.run("--config study.toml --junit .").exits(2).says("not a regular file");
}

#[test]
fn junit_never_replaces_a_file_of_another_kind() {
    let scratch = Scratch::with("study.toml", GOOD);
    scratch.write("notes", "keep me");
    for path in ["study.toml", "notes", "out/result.json", "out/report.html"] {
        scratch.run(&format!("--config study.toml --out out --junit {path}")).exits(2).says("junit.xml");
    }
    assert_eq!((scratch.read("study.toml"), scratch.read("notes")), (GOOD.into(), "keep me".into()));
    scratch.write("made-by-mktemp", "");
    for _ in 0..2 {
        scratch.run("--config study.toml --junit made-by-mktemp").exits(0);
    }
}

#[test]
fn a_name_cannot_leave_the_results_folder() {
    let scratch = Scratch::with("study.toml", format!("name = '../../x y'\n{GOOD}"));
    scratch.run("--config study.toml").exits(0);
    assert!(scratch.path("results/_.._x_y/result.json").exists());
}

#[test]
fn init_prints_every_shipped_config_and_workspace() {
    let scratch = Scratch::new();
    let files =
        |folder: &str| std::fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    for path in files("configs/workspaces") {
        let name = path.file_name().unwrap().display();
        let printed = scratch.run(&format!("init {name}")).exits(0).stdout;
        assert_eq!(printed, std::fs::read_to_string(&path).unwrap());
        scratch.write(&format!("workspaces/{name}"), printed);
    }
    for path in files("configs").filter(|path| path.is_file()) {
        let printed = scratch.run(&format!("init {}", path.file_stem().unwrap().display())).exits(0).stdout;
        assert_eq!(printed, std::fs::read_to_string(&path).unwrap());
        scratch.write("study.toml", printed);
        sim::Plan::new(sim::Config::load(&scratch.path("study.toml")).unwrap(), Vec::new()).unwrap();
    }
}

#[test]
fn the_all_methods_configs_leave_none_out() {
    for (file, model) in [("poisson_all", "poisson"), ("gaussian_all", "gaussian")] {
        let text = std::fs::read_to_string(repository(&format!("configs/{file}.toml"))).unwrap();
        let serving = methods::catalogue()
            .iter()
            .filter(|method| method.models().contains(&model) && !method.models().contains(&"sideband"));
        serving
            .map(methods::Method::name)
            .for_each(|name| assert!(text.contains(&format!("\"{name}\"")), "{name}"));
    }
}
