//! Fills the page's template.

use serde_json::{Value, json};

use super::chart::{FRAME, WIDTH};
use super::data::scenario_data;
use super::figure::Figure;
use super::style::Palette;
use super::{Drawing, by_urgency};
use crate::StudyResult;
use crate::error::Result;
use crate::format::number::significant;
use crate::format::output_table::{Cell, OutputTable};
use crate::format::template::fill;
use crate::output::overview::{Standing, sheet, standings};
use crate::result::{BinYield, WorkspaceSetting};
use crate::text::printable;

/// A place starts with the parameter, or with words for its side. What follows may hold users' names.
fn with_symbol(place: &str, symbol: &str) -> String {
    place.replacen("mu =", &format!("{symbol} ="), 1)
}

fn table(standings: &[Standing], palette: &Palette, symbol: &str) -> Value {
    let sheet = sheet(standings, true);
    let rows = standings.iter().zip(&sheet.rows).map(|(standing, cells)| {
        let cells: Vec<_> =
            cells.iter().map(|cell| with_symbol(&printable(cell.content()), symbol)).collect();
        let cells: Vec<_> = [printable(standing.name)].into_iter().chain(cells.into_iter().skip(1)).collect();
        json!({ "pen": palette.pen(standing.name).0, "failed": standing.verdict() != "pass", "cells": cells })
    });
    let header: Vec<_> = sheet.header.iter().map(|name| name.replace("mu", symbol)).collect();
    json!({ "header": header, "numeric": sheet.numeric_columns(), "rows": rows.collect::<Vec<_>>() })
}

fn plain_table(table: &OutputTable) -> Value {
    let row = |cells: &Vec<Cell>| json!({ "cells": cells.iter().map(|cell| printable(cell.content())).collect::<Vec<_>>() });
    json!({ "header": table.header, "numeric": table.numeric_columns(), "rows": table.rows.iter().map(row).collect::<Vec<_>>() })
}

/// The numbers and the names behind the figure of yields.
fn bins_table(workspace: &WorkspaceSetting) -> Value {
    let row = |(number, bin): (usize, &BinYield)| {
        let yields =
            [bin.observed, bin.background, bin.signal].map(|events| Cell::Number(significant(events, 4)));
        [Cell::Number(number.to_string()), Cell::text(&bin.name)].into_iter().chain(yields).collect()
    };
    let rows = (1..).zip(&workspace.bins).map(row).collect();
    plain_table(&OutputTable {
        rows,
        ..OutputTable::new(&["bin", "name", "observed", "background", "signal"])
    })
}

fn figure(figure: &Figure, symbol: &str) -> Value {
    let panels = figure.panels.iter().map(|panel| {
        let pens: Vec<_> = panel.pens.iter().map(|pen| pen.0).collect();
        let geometry = json!({ "pens": pens, "x": panel.x.range, "y": panel.y.range }).to_string();
        json!({ "title": panel.title, "height": panel.height, "geometry": geometry, "body": panel.body })
    });
    json!({ "kind": figure.kind, "heading": figure.heading, "caption": figure.caption.replace('μ', symbol).replace(" %", "\u{a0}%"), "rows": json!(figure.rows).to_string(), "panels": panels.collect::<Vec<_>>() })
}

pub(super) fn render(result: &StudyResult, drawing: &Drawing) -> Result<String> {
    let (palette, overall) = (&drawing.palette, standings(&result.gate, &result.scenarios));
    let family = result.scenarios[0].model.family();
    let symbol = family.parameter().symbol;
    let mut methods: Vec<Value> = Vec::new();
    for standing in &overall {
        let pen = palette.pen(standing.name);
        if !methods.iter().any(|method| method["pen"] == pen.0) {
            let plotters::style::RGBColor(r, g, b) = pen.colour();
            let reference = match family.simulated() {
                Some(model) => model.reference(standing.name),
                None => methods::find(standing.name).map(|builtin| builtin.reference()).ok(),
            };
            let colour = format!("#{r:02x}{g:02x}{b:02x}");
            methods.push(json!({ "name": printable(standing.name), "pen": pen.0, "colour": colour, "dashes": pen.dashes(), "reference": reference }));
        }
    }
    let is_table = |name: &Value| result.config.tables.iter().any(|table| *name == printable(&table.name));
    let needs_code = methods.iter().any(|method| method["reference"].is_null() && !is_table(&method["name"]));
    let (several, first) = (result.scenarios.len() > 1, by_urgency(result)[0]);
    let scenarios = drawing.views.iter().map(|(view, figures)| {
        json!({
            "index": view.index,
            "label": printable(&view.scenario.label()) + if view.scenario.methods.iter().all(|method| method.passed) { "" } else { " (shortfall)" },
            "open": view.index == first,
            "table": several.then(|| table(&standings(&result.gate, [view.scenario]), palette, symbol)),
            "figures": figures.iter().map(|drawn| figure(drawn, symbol)).collect::<Vec<_>>(),
            "bins": view.scenario.workspace.as_ref().filter(|_| !view.compact).map(bins_table),
            "data": scenario_data(view),
        })
    });
    let context = json!({
        "name": printable(&result.config.name),
        "symbol": symbol,
        "mapped": family.mapped_key().map_or("", |(key, _)| key.label),
        "passed": result.passed,
        "verdict": printable(&result.verdict()),
        "setting": result.setting().replace("; mu ", &format!("; {symbol} ")),
        "findings": result.findings(),
        "is_audit": !result.audit.is_empty(),
        "needs_code": needs_code,
        "trust": result.trust().map(|sentence| printable(&sentence).replace(" mu ", " μ ")),
        "checks": result.checks_table().as_ref().map(plain_table),
        "sensitivity": result.sensitivity(),
        "table": table(&overall, palette, symbol),
        "methods": methods,
        "maps": drawing.maps.iter().map(|drawn| figure(drawn, symbol)).collect::<Vec<_>>(),
        "several": several,
        "undrawn": result.scenarios.len() - drawing.views.len(),
        "scenarios": scenarios.collect::<Vec<_>>(),
        "config": result.config.to_toml()?,
        "seed": result.config.seed.0,
        "version": result.version,
        "width": WIDTH,
        "frame": json!(FRAME).to_string(),
        "style": include_str!("page.css"),
        "script": include_str!("page.js"),
    });
    fill("report.html", include_str!("page.html"), &context)
}
