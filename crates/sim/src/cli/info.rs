//! Commands that print what the program knows.

use clap::builder::PossibleValuesParser;
use methods::{Builtin, Guarantee, Method};
use serde::Serialize;

use super::console;
use super::flags::Printing;
use crate::Config;
use crate::calculator::paper::{Quote, quotes};
use crate::config::shipped::{CONFIGS, WORKSPACES};
use crate::error::{Error, Result};
use crate::format::output_table::{Cell, OutputTable};

pub(super) fn example_names() -> PossibleValuesParser {
    PossibleValuesParser::new(CONFIGS.iter().chain(WORKSPACES).map(|file| file.0))
}

pub(super) fn init(example: &str) -> Result<()> {
    let Some((_, text)) = CONFIGS.iter().chain(WORKSPACES).find(|file| file.0 == example) else {
        return Ok(());
    };
    for (name, _) in WORKSPACES.iter().filter(|(name, _)| text.contains(&format!("workspaces/{name}"))) {
        console::note(format!(
            "note: this config reads a workspace: mkdir workspaces; beltcheck init {name} > workspaces/{name}"
        ));
    }
    console::print(text)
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

/// One line of `beltcheck methods`.
#[derive(Serialize)]
struct Listed {
    name: &'static str,
    aliases: &'static [&'static str],
    models: Vec<&'static str>,
    guarantees_coverage: bool,
    covers: &'static str,
    max_count: u64,
    reference: &'static str,
}

fn all_methods() -> Vec<Listed> {
    let for_workspaces = |name: &str| binned::catalogue().iter().any(|method| method.name == name);
    let counted = methods::catalogue().iter().map(|method| Listed {
        name: method.name(),
        aliases: method.aliases(),
        models: method
            .models()
            .into_iter()
            .chain(for_workspaces(method.name()).then_some("binned"))
            .collect(),
        guarantees_coverage: covers(method).starts_with("yes"),
        covers: covers(method),
        max_count: method.max_count(),
        reference: method.reference(),
    });
    let binned_only =
        binned::catalogue().iter().filter(|method| methods::find(method.name).is_err()).map(|method| {
            Listed {
                name: method.name,
                aliases: &[],
                models: vec!["binned"],
                guarantees_coverage: false,
                covers: "no",
                max_count: binned::MAX_VALUE as u64,
                reference: method.reference,
            }
        });
    counted.chain(binned_only).collect()
}

pub(super) fn methods(printing: Printing) -> Result<()> {
    let all = all_methods();
    let row = |method: &Listed| {
        let names = [&[method.name], method.aliases].concat().join(", ");
        [names, method.models.join(", "), method.covers.into(), method.reference.into()]
            .map(Cell::Text)
            .into()
    };
    let table = || OutputTable {
        title: Some("No method is proven to cover on a binned model; `beltcheck check` measures it.".into()),
        rows: all.iter().map(row).collect(),
        ..OutputTable::new(&["method", "models", "covers", "reference"])
    };
    printing.print(|| &all, table)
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
