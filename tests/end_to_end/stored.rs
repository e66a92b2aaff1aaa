//! Files stored by earlier releases, and damaged ones. Never regenerate a fixture: add one for a new format.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::harness::*;

fn format_1() -> Scratch {
    fixtures("format1")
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

/// Edits the work in a shard or a checkpoint, and seals it again.
fn edit_work(scratch: &Scratch, file: &str, edit: impl FnOnce(&mut Value)) {
    let mut work = scratch.json(file)["work"].take();
    edit(&mut work);
    let checksum: String =
        Sha256::digest(work.to_string()).iter().map(|byte| format!("{byte:02x}")).collect();
    scratch.write(file, json!({ "format": 1, "sha256": checksum, "work": work }).to_string());
}

#[test]
fn a_format_1_checkpoint_resumes_and_its_work_is_reused() {
    let scratch = format_1();
    let resume = || scratch.run("--config long.toml --out . --resume --json");
    let fresh = scratch.run("--config long.toml --out fresh --json").exits(0).json();
    assert_eq!(resume().exits(0).json(), fresh);

    // No fresh run finds an empty interval for n = 5, or 1000 more toys there than the seed draws.
    scratch.write("checkpoint.json", format_1().read("checkpoint.json"));
    edit_work(&scratch, "checkpoint.json", |work| {
        let saved = &mut work["state"]["scenarios"]["0"];
        saved["intervals"]["0"]["5"] = json!({ "found": [null, null] });
        let tally = &mut saved["tallies"]["0"]["tally"];
        (tally[0][1], tally[5][1]) = (json!(242_894_377 - 1000), json!(24 + 1000));
    });
    let missed = |result: &Value| 1e9 - number(&result["scenarios"][0]["methods"][0]["points"][0]["covered"]);
    assert_eq!(missed(&fresh), 0.0);
    assert!((1024.0..1200.0).contains(&missed(&resume().json())));

    scratch.write("checkpoint.json", scratch.read("checkpoint_of_0.0.0.json"));
    resume().exits(2).says("its version is 0.0.0");
}

#[test]
fn a_finished_shard_is_not_run_again() {
    let scratch = format_1();
    let before = scratch.read("shard-1-of-2.json");
    scratch.run("--config config.toml --shard 1/2 --out . --resume").exits(0);
    assert_eq!(scratch.read("shard-1-of-2.json"), before);
    scratch.run("--config config.toml --shard 1/2 --out .").exits(0);
    assert_ne!(scratch.read("shard-1-of-2.json"), before);
}

#[test]
fn shards_of_other_versions_merge_where_they_compute_the_same() {
    let scratch = format_1();
    let merges_whole = || {
        let merged = scratch.run("merge . --out out --json").exits(0);
        assert!(is_within(&scratch.json("result.json"), &merged.json()));
        merged
    };
    scratch.run("--config config.toml --shard 2/2 --out .").exits(0);
    edit_work(&scratch, "shard-2-of-2.json", |work| work["version"] = json!("7.0.0"));
    assert!(!merges_whole().stderr.contains("warning"));

    // A later release may have changed anything.
    edit_work(&scratch, "shard-2-of-2.json", |work| work["revision"] = json!(99));
    scratch.run("merge . --out out").exits(2).says("its version is 7.0.0");
    edit_work(&scratch, "shard-1-of-2.json", |work| {
        (work["version"], work["revision"]) = (json!("7.0.0"), json!(99));
    });
    merges_whole().says("may give other numbers");
}

#[test]
fn work_on_a_method_that_has_changed_is_not_mixed() {
    let scratch = Scratch::with("study.toml", config("profile-feldman-cousins", B3, "values = [0, 1]"));
    let as_first_release =
        |work: &mut Value| (work["version"], work["revision"]) = (json!("0.1.0"), Value::Null);
    for shard in [1, 2] {
        scratch.run(&format!("--config study.toml --shard {shard}/2 --out .")).exits(0);
    }
    edit_work(&scratch, "shard-1-of-2.json", as_first_release);
    scratch.run("merge . --out out").exits(2).says("`profile-feldman-cousins` has since changed");
    edit_work(&scratch, "shard-2-of-2.json", as_first_release);
    scratch.run("merge . --out out").exits(0).says("warning").says("has since changed");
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
