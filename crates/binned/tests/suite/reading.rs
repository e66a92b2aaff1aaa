//! Workspaces, patches and patchsets that are read.

use std::io::Write;

use binned::{Constraint, Input, Model, Workspace};
use flate2::{Compression, write::GzEncoder};
use serde_json::{Value, json};

use crate::{assert_close, background, input, load, workspace};

pub fn every_modifier() -> Value {
    let others = json!([
        {"name": "top", "data": [20.0, 0.0], "modifiers": [
            {"name": "lumi", "type": "lumi", "data": null},
            {"name": "jes", "type": "normsys", "data": {"lo": 0.8, "hi": 1.1}},
            {"name": "jes", "type": "histosys", "data": {"lo_data": [17.0, 0.0], "hi_data": [21.0, 0.5]}},
            {"name": "stat", "type": "staterror", "data": [3.0, 0.0]}
        ]},
        {"name": "fakes", "data": [5.0, 4.0], "modifiers": [
            {"name": "stat", "type": "staterror", "data": [4.0, 0.0]},
            {"name": "fake_rate", "type": "shapesys", "data": [2.0, 0.0]},
            {"name": "free", "type": "shapefactor", "data": null}
        ]}
    ]);
    let mut json = workspace(&[3.0, 6.0], others, &[31.0, 7.5]);
    json["measurements"][0]["config"]["parameters"] =
        json!([{"name": "lumi", "auxdata": [1.0], "sigmas": [0.02], "bounds": [[0.9, 1.1]], "inits": [1.0]}]);
    json
}

pub fn patchset(digest: &str) -> Value {
    let member = |name: &str, mass: u32, events: f64| {
        let patch = json!([{"op": "replace", "path": "/channels/0/samples/0/data/0", "value": events}]);
        json!({"metadata": {"name": name, "values": [mass]}, "patch": patch})
    };
    let metadata = json!({"labels": ["mass"], "digests": {"sha256": digest}});
    json!({"metadata": metadata, "patches": [member("light", 100, 8.0), member("heavy", 900, 0.5)], "version": "1.0.0"})
}

fn names(model: &Model) -> Vec<&str> {
    model.parameters().iter().map(|parameter| parameter.name.as_str()).collect()
}

#[test]
fn every_modifier_gives_pyhfs_yields_and_likelihood() {
    let model = load(&every_modifier()).unwrap();
    assert_eq!(
        names(&model),
        ["mu", "lumi", "jes", "stat[0]", "stat[1]", "fake_rate[0]", "fake_rate[1]", "free[0]", "free[1]"]
    );
    let fixed: Vec<usize> = (0..9).filter(|&index| model.parameters()[index].fixed).collect();
    assert_eq!(fixed, [4, 6]);
    assert!(model.warnings().is_empty());
    // From pyhf 0.7.6.
    for (jes, yields, twice_nll) in [
        (-1.7, [17.548365021274016, 14.2], 26.9701831370337),
        (-0.4, [24.168107996344624, 14.169584209146297], 17.606467369510028),
        (0.6, [28.254350576372826, 14.503465372479656], 16.612127109176367),
        (2.2, [33.16747088793298, 15.57018107991623], 22.04727550313218),
    ] {
        let values = [1.5, 1.01, jes, 0.9, 1.0, 1.2, 1.0, 0.7, 1.3];
        model
            .yields(&values)
            .into_iter()
            .zip(yields)
            .for_each(|(ours, theirs)| assert_close(ours, theirs, 1e-12));
        assert_close(model.twice_nll(model.observed(), &values), twice_nll, 1e-11);
    }
}

#[test]
fn a_measurement_replaces_the_defaults_but_never_bounds_mu() {
    let mut json = every_modifier();
    let mut other = json["measurements"][0].clone();
    other["name"] = json!("other");
    other["config"]["parameters"].as_array_mut().unwrap().extend([
        json!({"name": "mu", "bounds": [[-1, 2]], "inits": [-0.5]}),
        json!({"name": "jes", "fixed": true, "inits": [0.5], "auxdata": [0.25]}),
        json!({"name": "fake_rate", "auxdata": [3, 1], "factors": [4, 1]}),
    ]);
    json["measurements"].as_array_mut().unwrap().push(other);
    let workspace = Workspace::new(input("ws.json", &json), vec![]).unwrap();
    assert!(workspace.model(None, None).unwrap().warnings()[0].contains("`search`, is used"));
    let model = workspace.model(None, Some("other")).unwrap();
    let [mu, jes, rate] =
        ["mu", "jes", "fake_rate[0]"].map(|name| &model.parameters()[model.parameter(name).unwrap()]);
    assert_eq!((mu.start, mu.bounds), (0.0, (0.0, f64::INFINITY)));
    assert_eq!((jes.fixed, jes.start, jes.constraint.observed()), (true, 0.5, Some(0.25)));
    assert_eq!(rate.constraint, Constraint::Poisson { observed: 3.0, scale: 4.0 });
}

#[test]
fn channels_meet_their_observations_by_name() {
    let mut json = workspace(
        &[1.0],
        background(&[4.0], json!([{"name": "stat", "type": "staterror", "data": [1.0]}])),
        &[5.0],
    );
    let control = background(&[50.0], json!([{"name": "stat", "type": "staterror", "data": [5.0]}]));
    json["channels"].as_array_mut().unwrap().push(json!({"name": "CR", "samples": control}));
    json["observations"].as_array_mut().unwrap().insert(0, json!({"name": "CR", "data": [48.0]}));
    let model = load(&json).unwrap();
    assert_eq!(
        (model.bin_names(), &model.observed().counts),
        (vec!["SR".into(), "CR".into()], &vec![5.0, 48.0])
    );
    // pyhf numbers a shared staterror by the channels' names.
    assert_eq!(names(&model), ["mu", "stat[1]", "stat[0]"]);
}

#[test]
fn doubtful_input_is_named_in_a_warning() {
    let normsys = |lo: f64, hi: f64| json!({"name": "odd", "type": "normsys", "data": {"lo": lo, "hi": hi}});
    let model = |modifiers: Value| load(&workspace(&[1.0], background(&[4.0], modifiers), &[5.0])).unwrap();
    let repeated = model(json!([normsys(0.5, 1.5), normsys(0.9, 1.25)]));
    assert_close(repeated.yields(&[0.0, 1.0])[0], 5.0, 1e-12);
    for (model, words) in [
        (repeated, "only the last counts"),
        (model(json!([normsys(0.0, 1.5)])), "0 or less"),
        (model(json!([normsys(230.5, 1.0)])), "goes below 0"),
    ] {
        assert!(
            model.warnings()[0].contains(words) && model.warnings()[0].contains("`odd`"),
            "{:?}",
            model.warnings()
        );
    }
}

#[test]
fn the_digest_follows_the_model_and_not_its_spelling() {
    let json = every_modifier();
    let digest = |bytes: Vec<u8>| {
        Workspace::new(Input::from_bytes("other", bytes).unwrap(), vec![])
            .unwrap()
            .model(None, None)
            .unwrap()
            .digest()
    };
    let mut sorted = json.clone();
    sorted.sort_all_objects();
    let text = format!("{sorted:#}").replace("20.0", "20");
    let mut gzip = GzEncoder::new(vec![], Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let marked = format!("\u{feff}{text}");
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = load(&json).unwrap().digest();
    for bytes in [text.clone().into(), gzip.finish().unwrap(), marked.into(), utf16] {
        assert_eq!(digest(bytes), expected);
    }
    assert_ne!(digest(text.replace("7.5", "7.25").into()), expected);
    assert_ne!(digest(text.replace("0.02", "0.03").into()), expected);
}

#[test]
fn patches_apply_in_turn_and_a_patchset_checks_its_workspace() {
    // From pyhf.utils.digest.
    const DIGEST: &str = "b91680f96c82e0acaf71a29deae1b3d7cd705fee5dfbba2b0a9a26bde081fb2a";
    let second = json!([
        {"op": "copy", "from": "/channels/0/samples/0/data/0", "path": "/channels/0/samples/0/data/1"},
        {"op": "remove", "path": "/channels/0/samples/0/data/2"}
    ]);
    let read = |digest: &str| {
        let patches = vec![input("set.json", &patchset(digest)), input("patch.json", &second)];
        Workspace::new(input("ws.json", &every_modifier()), patches).unwrap()
    };
    let workspace = read(DIGEST);
    assert_eq!(workspace.patch_names(), ["light", "heavy"]);
    assert_eq!(workspace.patch_values("heavy"), [("mass".into(), json!(900))]);
    let model = workspace.model(Some("heavy"), None).unwrap();
    assert_eq!(model.channels()[0].samples[0].nominal, [0.5, 0.5]);
    assert!(model.warnings().is_empty());
    assert!(
        read(&"0".repeat(64)).model(Some("light"), None).unwrap().warnings()[0].contains("another workspace")
    );
}
