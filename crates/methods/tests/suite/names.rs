//! The names that people type.

use methods::{Error, Method, catalogue, find};

fn suggestion(name: &str) -> &'static str {
    let Err(Error::UnknownMethod { nearest, .. }) = find(name) else { panic!("{name} is known") };
    nearest
}

#[test]
fn every_name_and_alias_finds_its_own_method() {
    for method in catalogue() {
        for name in method.aliases().iter().chain([&method.name()]) {
            assert_eq!(find(&name.to_uppercase().replace('-', "_")).unwrap().name(), method.name());
        }
    }
    for (alias, name) in [("gehrels", "garwood"), ("exact", "garwood"), ("KBN", "bayes-shortest")] {
        assert_eq!(find(alias).unwrap().name(), name);
    }
}

#[test]
fn only_a_close_name_is_suggested() {
    for (typed, meant) in [
        ("clasical", "classical"),
        ("FeldmanCousins", "feldman-cousins"),
        ("feldman", "feldman-cousins"),
        ("highland", "cousins-highland"),
        ("gherels", "garwood"),
        ("midp", "mid-p"),
        ("TRolke", "rolke"),
        ("rolke-lopez", "rolke"),
        ("cl", "cls"),
    ] {
        assert_eq!(suggestion(typed), meant, "{typed}");
    }
    for typed in ["", "x", "bootstrap", "li-ma", "yellin", "poisson", &"wilks".repeat(1000)] {
        assert_eq!(suggestion(typed), "", "{typed}");
    }
    assert_eq!(
        find("yellin").err().unwrap().to_string(),
        "unknown method `yellin`; `beltcheck methods` lists them all"
    );
}

#[test]
fn a_method_that_is_not_built_in_points_to_its_nearest() {
    for typed in ["lokhov-tkachov", "Lokhov"] {
        let message = find(typed).err().unwrap().to_string();
        assert!(message.ends_with("the nearest built-in method is `mandelkern-schultz`"), "{message}");
    }
}
