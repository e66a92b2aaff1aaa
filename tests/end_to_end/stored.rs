//! Files stored by earlier releases, and damaged ones. Never regenerate a fixture: add one for a new format.

use serde_json::Value;

use crate::harness::*;

fn format_1() -> Scratch {
    let scratch = Scratch::new();
    for entry in std::fs::read_dir(repository("tests/fixtures/format1")).unwrap() {
        let entry = entry.unwrap();
        scratch.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    scratch
}

/// Whether everything in `old` is in `new`, which may have gained fields.
fn is_within(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), _) => old
            .iter()
            .all(|(key, value)| key == "version" || new.get(key).is_some_and(|new| is_within(value, new))),
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_within(old, new))
        }
        _ => old == new,
    }
}

#[test]
fn a_format_1_result_opens_whole() {
    let scratch = format_1();
    let reopened = sim::StudyResult::load(&scratch.path("result.json")).unwrap().to_json().unwrap();
    assert!(is_within(&scratch.json("result.json"), &serde_json::from_str(&reopened).unwrap()));
    scratch.run("report result.json").exits(0);
    scratch.run("compare result.json result.json").exits(0);
}

/// This also pins the random streams: the same config and seed must keep drawing the same toys.
#[test]
fn a_format_1_config_and_its_shards_give_that_result() {
    let scratch = format_1();
    for command in ["--config config.toml", "merge ."] {
        assert!(
            is_within(
                &scratch.json("result.json"),
                &scratch.run(&format!("{command} --out out --json")).exits(0).json()
            ),
            "{command}"
        );
    }
}

#[test]
fn a_format_1_checkpoint_resumes_only_under_its_own_version() {
    let scratch = format_1();
    let resume = || scratch.run("--config long.toml --out . --resume --json");
    let written_by = scratch.json("checkpoint.json")["work"]["version"].as_str().unwrap().to_owned();
    if written_by == sim::VERSION {
        assert_eq!(resume().exits(0).stdout, scratch.run("--config long.toml --out fresh --json").stdout);
    }
    scratch.write("checkpoint.json", scratch.read("checkpoint_of_0.0.0.json"));
    resume().exits(2).says("its version is 0.0.0");
}

#[test]
fn a_damaged_or_newer_result_is_refused() {
    let scratch = format_1();
    let good = scratch.read("result.json");
    let cases = [
        (good[..good.len() / 2].into(), "truncated"),
        (good.replacen("\"format\":1", "\"format\":2", 1), "has format 2"),
        (good.replacen("\"covered\":", "\"covered\":1", 1), "do not add up"),
        (good.replacen("\"scenarios\"", "\"other\"", 1), "damaged"),
        ("[]".into(), "another kind of file"),
    ];
    for (text, message) in cases {
        scratch.write("bad.json", text);
        scratch.run("report bad.json").exits(2).says("bad.json").says(message);
        scratch.run("compare result.json bad.json").exits(2).says(message);
    }
}
