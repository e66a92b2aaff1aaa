//! Runs what the README and the docs show.
//!
//! In a `console` block each `$` line runs in a shell, and what follows is its output; a line of `...` stands
//! for any lines. A `toml` block with a `[model]` must be a valid config.

#![cfg(unix)]

use methods::Method;

use crate::harness::*;

fn pages() -> Vec<(String, String)> {
    let listed = std::fs::read_dir(repository("docs"))
        .unwrap()
        .map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let names = listed.filter(|name| name.ends_with(".md")).chain(["README.md".into()]);
    names.map(|name| (std::fs::read_to_string(repository(&name)).unwrap(), name)).collect()
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

fn matches(expected: &[&str], found: &[&str]) -> bool {
    match expected.split_first() {
        None => found.is_empty(),
        Some((&"...", rest)) => (0..=found.len()).any(|skipped| matches(rest, &found[skipped..])),
        Some((line, rest)) => found.first() == Some(line) && matches(rest, &found[1..]),
    }
}

#[test]
fn commands_print_what_the_docs_show() {
    let mut commands = 0;
    for (page, name) in pages() {
        let scratch = Scratch::new();
        scratch
            .shell(&format!(
                "cp -r '{}' '{}' .",
                repository("configs").display(),
                repository("examples").display()
            ))
            .exits(0);
        for block in blocks(&page, "console") {
            for step in format!("\n{block}").split("\n$ ").skip(1) {
                let lines: Vec<&str> = step.lines().collect();
                let printed = scratch.shell(&format!("exec 2>&1; {}", lines[0])).stdout;
                // A slow machine adds lines of progress.
                let found: Vec<_> = printed.lines().filter(|line| !line.contains("% done after ")).collect();
                assert!(matches(&lines[1..], &found), "{name}: $ {}\n{printed}", lines[0]);
                commands += 1;
            }
        }
        for config in blocks(&page, "toml").filter(|block| block.contains("[model]")) {
            scratch.write("shown.toml", config);
            let plan = sim::Config::load(&scratch.path("shown.toml"))
                .and_then(|config| sim::Plan::new(config, Vec::new()));
            assert_eq!(plan.err().map(|error| error.to_string()), None, "{name}");
        }
    }
    assert!(commands > 15);
}

#[test]
fn links_lead_somewhere() {
    for (page, name) in pages() {
        for link in page.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(repository(&name).parent().unwrap().join(link).exists(), "{name}: {link}");
        }
    }
}

#[test]
fn every_method_and_config_key_is_documented() {
    let page = |name: &str| std::fs::read_to_string(repository(name)).unwrap();
    for method in methods::catalogue() {
        assert!(
            page("docs/methods.md")
                .lines()
                .any(|line| line.starts_with("###") && line.contains(&format!("`{}`", method.name()))),
            "{}",
            method.name()
        );
    }
    let schema = Scratch::new().run("schema").exits(0).json();
    let sections = schema["$defs"]
        .as_object()
        .unwrap()
        .values()
        .chain([&schema])
        .filter_map(|section| section["properties"].as_object());
    let keys: Vec<_> = sections.flat_map(|section| section.keys()).collect();
    assert!(keys.len() > 25);
    keys.iter().for_each(|key| assert!(page("docs/studies.md").contains(&format!("`{key}`")), "{key}"));
}
