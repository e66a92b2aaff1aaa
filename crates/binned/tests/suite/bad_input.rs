//! Each kind of bad input is refused with its place and its cause.

use std::io::Write;

use binned::{Error, Input, MAX_BINS, MAX_FILE_BYTES, Model, Workspace};
use flate2::{Compression, write::GzEncoder};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::reading::{every_modifier, patchset};
use crate::{background, input, load, workspace};

#[track_caller]
fn assert_refused(result: Result<Model, Error>, words: &[&str]) {
    let message = result.map(|_| ()).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

fn from_text(text: &str) -> Result<Model, Error> {
    Workspace::new(Input::from_bytes("ws.json", text.into())?, vec![])?.model(None, None)
}

fn patched(patch: &Value, name: Option<&str>) -> Result<Model, Error> {
    Workspace::new(input("ws.json", &every_modifier()), vec![input("patch.json", patch)])?.model(name, None)
}

#[test]
fn a_wrong_value_is_named_by_its_path() {
    const TOP: &str = "/channels/0/samples/1";
    const LUMI: &str = "/measurements/0/config/parameters/0";
    let cases = [
        (format!("{TOP}/data"), json!([1.0]), "length 1, but the channel's first sample has length 2"),
        (format!("{TOP}/data/1"), json!("NaN"), "expected a number, found the text `NaN`"),
        (format!("{TOP}/data/1"), json!(null), "expected a number, found null"),
        (format!("{TOP}/data/0"), json!(1e300), "within 1e15"),
        (format!("{TOP}/modifiers/2/data/hi_data"), json!([1, 2, 3]), "length 3"),
        (format!("{TOP}/modifiers/3/data"), json!([]), "length 0"),
        (format!("{TOP}/modifiers/1/type"), json!("lognormal"), "unknown modifier type `lognormal`"),
        (format!("{TOP}/modifiers/1/data"), json!({"hi": 1.1}), "`lo` is missing"),
        (format!("{TOP}/modifiers/0"), json!({"name": "mu", "type": "lumi"}), "a normfactor earlier"),
        (TOP.into(), json!({"name": "signal"}), "an earlier sample"),
        ("/channels/0/samples".into(), json!([]), "at least one"),
        (
            "/observations".into(),
            json!([{"name": "CR", "data": [1, 2]}]),
            "the channel `SR` has no observation",
        ),
        ("/observations/0/data".into(), json!([1]), "each sample of `SR` has length 2"),
        ("/observations/0/data/1".into(), json!(-1), "cannot be negative"),
        ("/measurements/0/config/poi".into(), json!("mu_SIG"), "add a patch"),
        ("/measurements/0/config/poi".into(), json!("jes"), "must be a normfactor"),
        ("/measurements/0/config/parameters".into(), json!([]), "the lumi modifier `lumi` needs"),
        (format!("{LUMI}/sigmas/0"), json!(0), "above 0"),
        (format!("{LUMI}/bounds/0"), json!([2, 1]), "in that order"),
        (format!("{LUMI}/inits"), json!([1, 1]), "needs length 1"),
        (LUMI.into(), json!({"name": "lumi", "fixd": true}), "did you mean `fixed`"),
        (LUMI.into(), json!({"name": "jes", "inits": [6]}), "outside its bounds"),
        ("/version".into(), json!("2.0.0"), "only version 1.0.0"),
    ];
    for (path, value, cause) in cases {
        let mut json = every_modifier();
        *json.pointer_mut(&path).unwrap() = value;
        assert_refused(load(&json), &[&format!("ws.json: at {path}: "), cause]);
    }
}

#[test]
fn broken_json_is_named_by_its_path_and_line() {
    let text = format!("{:#}", every_modifier());
    assert_refused(from_text(&text.replace("7.5", "NaN")), &["at /observations/0/data/1: NaN", "line"]);
    assert_refused(from_text(&text.replace("0.8", "-Infinity")), &["/modifiers/1/data/lo: Infinity"]);
    assert_refused(from_text(&text.replace("7.5", "1e999")), &["/observations/0/data/1", "out of range"]);
    assert_refused(from_text(&text[..200]), &["/channels/0", "ends too early"]);
    assert_refused(
        from_text(&format!("{{\"channels\": {}", "[".repeat(100_000))),
        &["/channels/0/0", "nest more than 127"],
    );
    assert_refused(from_text(&patchset("").to_string()), &["give it as a patch"]);
}

#[test]
fn a_patch_that_does_not_apply_is_named() {
    let good = json!({"op": "remove", "path": "/channels/0/samples/2"});
    let bad = json!({"op": "add", "path": "/channels/3/samples/0", "value": 1});
    assert_refused(
        patched(&json!([good, bad]), None),
        &["patch.json: at /1: ", "no place `/channels/3/samples/0`"],
    );
    assert_refused(
        patched(&json!([{"op": "swap", "path": ""}]), None),
        &["at /0: ", "not a patch operation"],
    );
    assert_refused(patched(&json!([good]), Some("light")), &["needs a patchset"]);
    assert_refused(patched(&patchset(""), Some("haevy")), &["at /patches: ", "did you mean `heavy`"]);
    assert_refused(patched(&patchset(""), None), &["holds 2 patches", "`light`, `heavy`"]);
    assert_refused(patched(&every_modifier(), None), &["patch.json", "missing field `patches`"]);
    let shorter = json!([{"op": "remove", "path": "/channels/0/samples/1/data/0"}]);
    assert_refused(
        patched(&shorter, None),
        &["ws.json patched with patch.json: at /channels/0/samples/1/data"],
    );
}

#[test]
fn input_past_a_limit_is_refused() {
    let deepen = json!({"op": "copy", "from": "/version", "path": "/version/0"});
    let mut patch = vec![json!({"op": "replace", "path": "/version", "value": [0]})];
    patch.extend((0..200).flat_map(|_| [deepen.clone(), json!({"op": "remove", "path": "/version/1"})]));
    assert_refused(patched(&json!(patch), None), &["nested 127 deep"]);

    let many = vec![1.0; MAX_BINS + 1];
    assert_refused(load(&workspace(&many, json!([]), &many)), &["more than 20000 bins"]);
    assert_refused(load(&workspace(&[0.0], background(&[1.0], json!([])), &[1.0])), &["no yield in any bin"]);

    let mut megabyte = GzEncoder::new(vec![], Compression::best());
    megabyte.write_all(&[b' '; 1 << 20]).unwrap();
    let packed = megabyte.finish().unwrap();
    let error =
        Input::from_bytes("ws.json.gz", packed.repeat((MAX_FILE_BYTES >> 20) + 1)).map(|_| ()).unwrap_err();
    assert!(error.to_string().contains("more than 512 MB"));
    assert!(
        Input::from_bytes("ws.json.gz", packed[..100].into())
            .is_err_and(|error| error.to_string().contains("unpack"))
    );
}

fn paths(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(index, item)| paths(item, format!("{path}/{index}"), found))
        }
        Value::Object(members) => {
            members.iter().for_each(|(key, member)| paths(member, format!("{path}/{key}"), found))
        }
        _ => {}
    }
    found.push(path);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_one_change_gives_an_error_or_a_sound_fit(place: prop::sample::Index, choice in 0..11_usize) {
        let (mut json, mut found) = (every_modifier(), vec![]);
        paths(&json, String::new(), &mut found);
        let values = json!([0, -3, 1e-300, 1e-9, 1e15, "mu", "stat", null, [], {}, [[0]]]);
        *json.pointer_mut(place.get::<String>(&found)).unwrap() = values[choice].clone();
        if let Ok(model) = load(&json) && let Ok(t) = binned::Analysis::new(&model, binned::Settings::QUICK).t(1.0) {
            prop_assert!(t.is_finite() && t >= 0.0);
        }
    }
}
