//! The calculator on binned models.

use serde_json::{Value, json};

use crate::harness::*;

fn examples() -> Scratch {
    let scratch = Scratch::new();
    for name in ["resonance.json", "resonance_masses.json", "rare_decay.json"] {
        scratch.write(name, std::fs::read(repository("configs/workspaces").join(name)).unwrap());
    }
    scratch
}

const MASSES: &str = "--workspace resonance.json --patch resonance_masses.json";

#[test]
fn each_command_gives_what_pyhf_gives() {
    // From pyhf 0.7.6, with its optimiser's tolerance at 1e-12.
    let scratch = examples();
    let run =
        |command: &str| scratch.run(&format!("{command} --workspace resonance.json --json")).exits(0).json();
    let (free, held) = (run("fit"), run("fit --mu 1"));
    assert_near(number(&free["mu_hat"]), 0.50506, 1e-4);
    assert_near(number(&free["twice_nll"]), 19.248470, 1e-6);
    assert_near(number(&held["twice_nll"]), 19.799280, 1e-6);
    assert_near(number(&held["mu_hat"]), 0.50506, 1e-4);
    assert_eq!(held["parameters"]["mu"], 1.0);
    assert!(free["parameters"]["simulation[4]"].is_f64() && free.get("warnings").is_none());

    assert_near(number(&run("pvalue -m asymptotic-cls --mu 1")[0]["p_value"]), 0.295436, 1e-5);
    let limit = &run("interval -m asymptotic-cls --cl 95%")[0];
    assert_near(number(&limit["upper"]), 1.694163, 1e-5);
    assert_eq!(
        (&limit["cl"], &limit["lower"], &limit["unbounded"]),
        (&json!(0.95), &json!(0.0), &json!(false))
    );
    let bands = &run("sensitivity -m asymptotic-cls --cl 0.95")[0];
    for (name, expected) in [
        ("observed", 1.694163),
        ("minus_2_sigma", 0.699752),
        ("median", 1.313629),
        ("plus_2_sigma", 2.495277),
    ] {
        assert_near(number(&bands[name]), expected, 1e-5);
    }
}

#[test]
fn a_patchset_gives_a_row_for_each_signal_at_any_thread_count() {
    let scratch = examples();
    let all = format!("interval {MASSES} --patch-name all -m wilks,asymptotic-fc --cl 0.9 --json");
    let with_threads =
        |threads: &str| Ran::from(scratch.command(&all).env("RAYON_NUM_THREADS", threads).output().unwrap());
    let rows = with_threads("1").exits(0).json();
    assert_eq!(rows, with_threads("3").json());
    assert_eq!(rows.as_array().unwrap().len(), 6);
    let one = scratch
        .run(&format!("interval {MASSES} --patch-name mass_600 -m wilks --cl 0.9 --json"))
        .exits(0)
        .json();
    assert_eq!(one[0], rows[4]);
    assert_eq!((&one[0]["patch_name"], &one[0]["patch_values"]), (&json!("mass_600"), &json!({"mass": 600})));
    assert!(
        scratch.run(&format!("fit {MASSES} --patch-name all --json")).exits(0).json()[2]["mu_hat"].is_f64()
    );
}

#[test]
fn one_bad_patch_does_not_cost_the_others() {
    let scratch = examples();
    scratch.write(
        "resonance_masses.json",
        scratch.read("resonance_masses.json").replace("[0.0, 1.0, 7.0, 19.0, 7.0]", "[0, 0, 0, 0, 0]"),
    );
    let ran =
        scratch.run(&format!("sensitivity {MASSES} --patch-name all -m wilks --cl 0.9 --json")).exits(2);
    assert_eq!(ran.says("`mass_600`").says("no yield in any bin").json().as_array().unwrap().len(), 2);
}

#[test]
fn warnings_go_to_stderr_once_and_into_json() {
    let scratch = examples();
    scratch.write("resonance.json", scratch.read("resonance.json").replace("4251", "4250"));
    let ran =
        scratch.run(&format!("pvalue {MASSES} --patch-name all -m all --mu 0,1 --toys 50 --json")).exits(0);
    assert_eq!(ran.stderr.matches("warning: the digest").count(), 1);
    assert!(
        ran.json()
            .as_array()
            .unwrap()
            .iter()
            .all(|row| row["warnings"][0].as_str().unwrap().contains("digest"))
    );
}

#[test]
fn a_p_value_that_underflows_is_a_bound() {
    let row =
        &examples().run("pvalue --workspace rare_decay.json -m wilks --mu 1e4 --json").exits(0).json()[0];
    assert_eq!((&row["p_value"], &row["is_upper_bound"]), (&json!(1e-300), &json!(true)));
}

#[test]
fn names_stay_text_in_every_format() {
    let scratch = examples();
    scratch.write("odd.json", scratch.read("rare_decay.json").replace("efficiency", "=a|<b>_\\u001b"));
    let shown = |format: &str| scratch.run(&format!("fit --workspace odd.json --format {format}")).exits(0);
    assert!(!shown("table").stdout.contains('\u{1b}'));
    shown("csv").says("mu_hat,twice_nll,parameter,value,note").says(",'=a|");
    shown("markdown").says("=a\\|&lt;b&gt;\\_");
    shown("latex").says("=a$|$$<$b$>$\\_");
}

#[test]
fn bad_input_exits_2_with_its_place_and_cause() {
    let scratch = examples();
    let mut background: Value = scratch.json("rare_decay.json");
    background["channels"][0]["samples"].as_array_mut().unwrap().remove(0);
    scratch.write("background.json", background.to_string());
    scratch.write("nan.json", scratch.read("rare_decay.json").replace("0.03", "NaN"));
    for (arguments, words) in [
        (
            "fit --workspace background.json",
            "at /measurements/0/config/poi: no sample has the parameter of interest `mu`",
        ),
        ("fit --workspace nan.json", "at /channels/0/samples/1/data/0: NaN"),
        ("fit --workspace absent.json", "cannot read absent.json"),
        ("fit", "--workspace"),
        ("fit --workspace rare_decay.json --mu -1", "mu must be from 0"),
        ("fit --workspace rare_decay.json --measurement other", "the workspace has `search`"),
        (&format!("fit {MASSES}"), "holds 3 patches"),
        (&format!("fit {MASSES} --patch-name mass_40"), "did you mean `mass_400`"),
        ("interval --workspace rare_decay.json -m cls --cl 0.9", "`asymptotic-cls`"),
        ("pvalue --workspace rare_decay.json -m fc --mu 1", "`asymptotic-feldman-cousins`"),
        ("pvalue --workspace rare_decay.json --mu 1", "give a method"),
        ("interval --workspace rare_decay.json -m garwood --cl 0.9", "does not serve a workspace"),
        ("interval --workspace rare_decay.json -m wilks", "--cl"),
        ("interval --workspace rare_decay.json -m wilks --cl 0.9 --n 3", "cannot be used with"),
        ("interval --workspace rare_decay.json -m wilks --cl 0.9 --tau 3", "cannot be used with"),
        ("sensitivity --workspace rare_decay.json -m wilks --cl 0.9 --b 3", "cannot be used with"),
        ("interval -m asymptotic-feldman-cousins --cl 0.9 --n 3 --b 1", "--workspace"),
        ("interval -m wilks --cl 0.9 --n 3 --b 1 --patch signal.json", "--workspace"),
    ] {
        assert_eq!(scratch.run(arguments).exits(2).says(words).stdout, "");
    }
}

fn one_bin_card(observed: u32, signal: f64, background: f64, lines: &str) -> Scratch {
    let card = format!(
        "observation {observed}\nbin a a\nprocess s b\nprocess 0 1\nrate {signal} {background}\n{lines}"
    );
    Scratch::with("card.txt", card)
}

#[test]
fn a_background_from_an_empty_control_region_can_explain_events() {
    // The likelihood is (g / 2)^3 exp(-3 g / 2) at mu = 0, and its best is 27 exp(-3) with g = 0.
    let fit = one_bin_card(3, 1.0, 0.0, "g gmN 0 - 0.5")
        .run("fit --workspace card.txt --mu 0 --json")
        .exits(0)
        .json();
    assert_near(number(&fit["parameters"]["g"]), 2.0, 1e-4);
    assert_near(number(&fit["t"]), 2.0 * 27f64.ln(), 1e-6);
}

/// One channel with a signal that mu scales, and a background with these modifiers.
fn two_samples(
    signal: &[f64],
    background: &[f64],
    modifiers: Value,
    counts: &[f64],
    settings: Value,
) -> Scratch {
    let samples = json!([
        { "name": "s", "data": signal, "modifiers": [{ "name": "mu", "type": "normfactor", "data": null }] },
        { "name": "b", "data": background, "modifiers": modifiers },
    ]);
    let workspace = json!({
        "channels": [{ "name": "c", "samples": samples }],
        "observations": [{ "name": "c", "data": counts }],
        "measurements": [{ "name": "m", "config": { "poi": "mu", "parameters": settings } }],
        "version": "1.0.0",
    });
    Scratch::with("model.json", workspace.to_string())
}

#[test]
fn a_limit_is_found_just_short_of_where_a_negative_signal_empties_a_bin() {
    let scratch = two_samples(&[-3.0, 2.0], &[5.0, 5.0], json!([]), &[1.0, 5.0], json!([]));
    let ask = |question: &str| {
        scratch.run(&format!("{question} --workspace model.json -m asymptotic-cls --json")).exits(0).json()
    };
    let limit = &ask("interval --cl 0.95")[0]["upper"];
    assert!(number(limit) > 1.6);
    assert_near(number(&ask(&format!("pvalue --mu {limit}"))[0]["p_value"]), 0.05, 1e-5);
}

#[test]
fn a_bin_with_no_error_stays_fixed() {
    let limit = |settings: Value| {
        let modifiers = json!([{ "name": "st", "type": "staterror", "data": [0] }]);
        let scratch = two_samples(&[3.0], &[50.0], modifiers, &[50.0], settings);
        number(&scratch.run("interval --workspace model.json -m wilks --cl 0.95 --json").json()[0]["upper"])
    };
    assert_eq!(limit(json!([{ "name": "st", "fixed": false }])), limit(json!([])));
    assert!(limit(json!([{ "name": "st", "fixed": false, "sigmas": [0.3] }])) > 2.0 * limit(json!([])));
}

#[test]
fn what_a_patchset_says_of_itself_is_checked_or_named() {
    let scratch = two_samples(&[3.0], &[50.0], json!([]), &[50.0], json!([]));
    let with = |values: Value| {
        let patches = json!([{ "metadata": { "name": "a", "values": values }, "patch": [] }]);
        let metadata = json!({ "labels": ["m1", "m2"], "digests": { "md5": "0".repeat(32) } });
        scratch.write("set.json", json!({ "metadata": metadata, "patches": patches }).to_string());
        scratch.run("fit --workspace model.json --patch set.json")
    };
    with(json!([1, 2])).exits(0).says("only an MD5 digest");
    with(json!([1])).exits(2).says("/patches/0/metadata/values");
}

#[test]
fn a_bound_that_makes_a_signal_gets_a_warning() {
    let ask = |settings: Value, command: &str| {
        let modifiers = json!([{ "name": "k", "type": "normfactor", "data": null }]);
        let scratch = two_samples(&[5.0, 0.0], &[1.0, 2.0], modifiers, &[30.0, 60.0], settings);
        scratch.run(&format!("{command} --workspace model.json -m wilks --cl 0.95")).stderr
    };
    for command in ["interval", "check --toys 10"] {
        assert!(ask(json!([]), command).contains("the bounds of `k`"));
        assert!(!ask(json!([{ "name": "k", "bounds": [[0, 100]] }]), command).contains("bounds"));
    }
}

#[test]
fn impossible_data_get_no_numbers() {
    let scratch = two_samples(&[1.0, 0.0], &[3.0, 0.0], json!([]), &[3.0, 1.0], json!([]));
    let flags = "--workspace model.json -m wilks --cl 0.9";
    scratch.run(&format!("interval {flags}")).exits(2).says("`c[1]` has events but no yield");
    scratch.run(&format!("check {flags} --toys 10")).says("`c[1]` has events but no yield");
    let p_values = one_bin_card(1, 1.0, 0.0, "")
        .run("pvalue --workspace card.txt -m wilks,asymptotic-cls --mu 0 --json")
        .json();
    assert!(p_values[0]["is_upper_bound"] == true && p_values[1]["p_value"] == 1.0);
}
