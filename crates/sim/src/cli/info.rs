//! Commands that print what the program knows.

use clap::builder::PossibleValuesParser;
use methods::{Builtin, Guarantee, Method};
use serde_json::json;

use super::console;
use super::flags::Printing;
use crate::Config;
use crate::calculator::paper::{Quote, quotes};
use crate::config::shipped::CONFIGS;
use crate::error::{Error, Result};
use crate::format::output_table::{Cell, OutputTable};

pub(super) fn example_names() -> PossibleValuesParser {
    PossibleValuesParser::new(CONFIGS.iter().map(|config| config.0))
}

pub(super) fn init(example: &str) -> Result<()> {
    CONFIGS.iter().filter(|config| config.0 == example).try_for_each(|config| console::print(config.1))
}

pub(super) fn schema() -> Result<()> {
    let text = serde_json::to_string_pretty(&schemars::schema_for!(Config));
    console::print(&(text.map_err(|cause| Error::Failed(cause.to_string()))? + "\n"))
}

pub(super) fn completions(shell: clap_complete::Shell, mut command: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "beltcheck", &mut script);
    console::print(&String::from_utf8_lossy(&script))
}

fn covers(method: &Builtin) -> &'static str {
    match method.guarantee() {
        Guarantee::None => "no",
        Guarantee::AnyBackground => "yes, any b",
        _ if method.models().contains(&"sideband") => "known b only",
        _ => "yes",
    }
}

pub(super) fn methods(printing: Printing) -> Result<()> {
    let all = methods::catalogue();
    let entry = |method: &Builtin| {
        json!({
            "name": method.name(),
            "aliases": method.aliases(),
            "models": method.models(),
            "guarantees_coverage": method.guarantee() != Guarantee::None && covers(method).starts_with("yes"),
            "covers": covers(method),
            "max_count": method.max_count(),
            "reference": method.reference(),
        })
    };
    let row = |method: &Builtin| {
        let name = [method.name()].iter().chain(method.aliases()).copied().collect::<Vec<_>>().join(", ");
        [name, method.models().join(", "), covers(method).into(), method.reference().into()]
            .map(Cell::Text)
            .into()
    };
    let sheet = || OutputTable {
        rows: all.iter().map(row).collect(),
        ..OutputTable::new(&["method", "models", "covers", "reference"])
    };
    printing.print(|| all.iter().map(entry).collect::<Vec<_>>(), sheet)
}

pub(super) fn paper(printing: Printing) -> Result<bool> {
    let quotes = quotes()?;
    let row = |quote: &Quote| {
        let note =
            if quote.agrees { "agrees" } else { quote.explanation.unwrap_or("UNEXPLAINED DIFFERENCE") };
        let computed = quote.computed.map_or("empty".into(), |value| format!("{value:.4}"));
        vec![
            Cell::text(&quote.quantity),
            Cell::Number(quote.paper.into()),
            Cell::Number(computed),
            Cell::text(note),
        ]
    };
    let sheet = || OutputTable {
        title: Some(
            "Mandelkern and Schultz, arXiv:hep-ex/9910041; 90% for counts, 68.27% for measurements".into(),
        ),
        rows: quotes.iter().map(row).collect(),
        ..OutputTable::new(&["quantity", "paper", "computed", "note"])
    };
    printing.print(|| &quotes, sheet)?;
    Ok(quotes.iter().all(|quote| quote.agrees != quote.explanation.is_some()))
}
