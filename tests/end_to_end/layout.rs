//! The rules of docs/architecture.md, checked on the source of `sim`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::harness::*;

/// What the crate's root re-exports, and from where.
const REEXPORTS: [(&str, &str); 8] = [
    ("Config", "config"),
    ("Controls", "controls"),
    ("Error", "error"),
    ("Inputs", "models"),
    ("Kind", "models"),
    ("Model", "models"),
    ("Plan", "plan"),
    ("StudyResult", "result"),
];

/// Each file's path below `src`, and its text without its unit tests.
fn sources(folder: &Path) -> Vec<(String, String)> {
    let mut files = Vec::new();
    for path in std::fs::read_dir(repository("crates/sim/src").join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = folder.join(path.file_name().unwrap());
        if path.is_dir() {
            files.extend(sources(&name));
        } else if path.extension().is_some_and(|extension| extension == "rs") && !name.ends_with("tests.rs") {
            let text = std::fs::read_to_string(path).unwrap();
            files.push((
                name.to_str().unwrap().replace('\\', "/"),
                text.split("#[cfg(test)]").next().unwrap().into(),
            ));
        }
    }
    files
}

fn first_word(text: &str) -> &str {
    text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
}

/// The top-level modules that `text` names through `crate::`.
fn imports(text: &str) -> Vec<&str> {
    let named = text.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').map(first_word).collect(),
        None => vec![first_word(rest)],
    });
    named
        .map(|name| REEXPORTS.iter().find(|export| export.0 == name).map_or(name, |export| export.1))
        .collect()
}

/// The modules that lie on a circle of imports, or between two.
fn tangled(files: &[(String, String)]) -> Vec<String> {
    let mut graph: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for (path, text) in files {
        let module = first_word(path);
        graph.entry(module).or_default().extend(imports(text).into_iter().filter(|other| *other != module));
    }
    loop {
        let is_imported = |module: &str| graph.values().any(|imported| imported.contains(module));
        let loose = graph.iter().find(|(module, imported)| {
            !is_imported(module) || imported.iter().all(|other| !graph.contains_key(other))
        });
        let Some(&module) = loose.map(|entry| entry.0) else {
            return graph
                .iter()
                .map(|(module, imported)| {
                    format!(
                        "{module} -> {:?}",
                        imported.iter().filter(|other| graph.contains_key(*other)).collect::<Vec<_>>()
                    )
                })
                .collect();
        };
        graph.remove(module);
    }
}

fn names_a_kind(text: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != ':')
        .any(|word| word.starts_with("Kind::") || word.contains("::Kind::"))
}

#[test]
fn no_import_runs_in_a_circle() {
    let mut files = sources(Path::new(""));
    assert_eq!(tangled(&files), [""; 0]);
    files.push(("text.rs".into(), "use crate::{Plan, files};".into()));
    assert_ne!(tangled(&files), [""; 0]);
}

#[test]
fn only_the_models_know_their_kinds() {
    let (inside, outside): (Vec<_>, Vec<_>) =
        sources(Path::new("")).into_iter().partition(|file| file.0.starts_with("models/"));
    assert!(inside.iter().any(|file| names_a_kind(&file.1)));
    outside.iter().for_each(|(path, text)| assert!(!names_a_kind(text), "{path}"));
}
