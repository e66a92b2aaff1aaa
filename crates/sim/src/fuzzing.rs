//! Entry points for `validation/fuzz`. Each takes any bytes, and must neither panic nor hang.

use crate::audit::case::{Audited, Case};
use crate::audit::repaired;
use crate::calculator::overview::Overview;
use crate::calculator::queries::Queries;
use crate::calculator::request::{Methods, Request};
use crate::error::Result;
use crate::farm::saved::{Saved, sealed};
use crate::models::Experiment;
use crate::outside::listing::Listing;
use crate::table::{ReadOptions, Table, Text, Wanted};
use crate::{Config, Controls, Plan, StudyResult, compare, output, text};

/// The bytes may be text in any form, or a workbook. They are read both as observations and as intervals.
pub fn table(bytes: &[u8]) -> Result<()> {
    let (level, options) = (methods::Level::new(0.9)?, ReadOptions::default());
    let text = Text::of(bytes.into(), &options)?.text;
    let named =
        ReadOptions { columns: ["n", "lower", "upper"].map(Into::into).into(), ..ReadOptions::default() };
    Table::parse("table", text.clone(), &named, Wanted::FOR_A_STUDY).map(|table| table.rows().count()).ok();
    if let Ok(table) =
        Table::parse("table", text.clone(), &options, Wanted { intervals: false, supplied: &["cl"] })
    {
        let flags = vec![Request { level: Some(level), ..Request::default() }];
        Overview::of(&Queries { methods: Methods::named(["fc"])?, flags, table: Some(table) }).ok();
    }
    let table = Table::parse("table", text, &options, Wanted::FOR_A_STUDY)?;
    repaired::write_csv(&table, &[], &mut std::io::sink()).ok();
    let Some(listing) = Listing::of_table(&table, None)?.into_iter().next() else { return Ok(()) };
    let experiment = Experiment::known(listing.rules, 1.0, 1);
    let case = Case { name: "table".into(), listing, level, experiment };
    if let Audited::Checked(_, Some(moves)) = case.audit(Some(30.0), Some(methods::find("fc")?), 3)? {
        repaired::write_csv(&table, &[(&case, moves)], &mut std::io::sink()).ok();
    }
    Ok(())
}

pub fn config(bytes: &[u8]) -> Result<()> {
    let config = Config::from_toml(&text::decode(bytes, None)?.text)?;
    // A fuzzed path must not be opened.
    if config.tables.iter().all(|table| table.file.is_none()) {
        let written = Plan::new(config, Vec::new())?.config.to_toml()?;
        assert!(Config::from_toml(&written).is_ok(), "{written}");
    }
    Ok(())
}

pub fn result(bytes: &[u8]) -> Result<()> {
    let result = StudyResult::parse(bytes)?;
    drop((
        result.to_html(),
        result.to_csv(),
        result.to_text(),
        result.to_markdown(),
        output::junit::render(&result),
    ));
    compare::compare(&result, &result).map(drop)
}

/// The bytes are taken both as a file and as its payload, since no mutation would get past the checksum.
pub fn shard(bytes: &[u8]) -> Result<()> {
    Saved::parse(bytes, "shard").ok();
    let Ok(work) = serde_json::from_slice(bytes) else { return Ok(()) };
    let saved = Saved::parse(sealed(work)?.as_bytes(), "shard")?;
    if saved.config.tables.is_empty() && saved.config.toys.0 <= 100 {
        let plan = Plan::for_merging(saved.config, &saved.state)?;
        let is_small = |scenario: &crate::plan::Scenario| {
            scenario.mus.len() < 20
                && !scenario.experiment.has_auxiliary()
                && scenario.experiment.law(scenario.range.1).mean() < 50.0
        };
        if plan.tallied().len() < 5 && plan.tallied().iter().all(is_small) {
            plan.complete(
                saved.state,
                &Controls { threads: Some(1), ..Controls::default() },
                &mut |_, _| Ok(()),
            )?;
        }
    }
    Ok(())
}
