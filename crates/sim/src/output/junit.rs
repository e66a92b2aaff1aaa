//! JUnit XML: one test case per scenario and method.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use serde_json::json;

use crate::error::{Result, refuse};
use crate::format::number::coverage;
use crate::format::template::fill;
use crate::text::printable;
use crate::{StudyResult, files};

const TEMPLATE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="beltcheck" tests="{{ cases|length }}" failures="{{ failures }}">
<testsuite name="{{ name }}" tests="{{ cases|length }}" failures="{{ failures }}" errors="0" skipped="{{ cases|selectattr("skipped")|list|length }}">
{%- for case in cases %}
<testcase classname="{{ name }}" name="{{ case.name }}">
{%- if case.failure %}<failure message="{{ case.failure }}">{{ case.failure }}</failure>
{%- elif case.skipped %}<skipped message="undercovers, but is excepted from the gate"/>{% endif -%}
<system-out>{{ case.worst }}</system-out></testcase>
{%- endfor %}
</testsuite>
</testsuites>"#;

/// Refuses a path at which the XML would take the place of an input or of one of the run's own files.
pub(crate) fn check_path(path: &Path) -> Result<()> {
    files::check_writable(path)?;
    let is_named_otherwise = path.extension().is_some_and(|extension| {
        ["json", "csv", "md", "html", "svg", "toml"].iter().any(|other| extension == *other)
    });
    let holds_other_text = File::open(path).is_ok_and(|file| {
        BufReader::new(file).fill_buf().is_ok_and(|start| !start.is_empty() && !start.starts_with(b"<"))
    });
    if is_named_otherwise || holds_other_text {
        refuse!(
            "--junit writes XML, and {} is another kind of file; use a name like junit.xml",
            path.display()
        );
    }
    Ok(())
}

pub(crate) fn render(result: &StudyResult) -> Result<String> {
    let (mut cases, mut failures) = (Vec::new(), 0);
    for (index, scenario) in result.scenarios.iter().enumerate() {
        for method in &scenario.methods {
            let own = result
                .gate
                .failures
                .iter()
                .filter(|failure| failure.scenario == index && failure.method == method.name);
            let messages: Vec<String> = own.map(|failure| printable(&failure.message)).collect();
            failures += usize::from(!messages.is_empty());
            cases.push(json!({
                "name": printable(&format!("{} ({})", method.name, scenario.label())),
                "failure": messages.join("; "),
                "skipped": !method.passed && messages.is_empty(),
                "worst": format!("worst coverage {} {}", coverage(method.worst.coverage, scenario.level()), method.worst.place(scenario.model.parameter().name)),
            }));
        }
    }
    fill(
        "junit.xml",
        TEMPLATE,
        &json!({ "name": printable(&result.config.name), "cases": cases, "failures": failures }),
    )
}
