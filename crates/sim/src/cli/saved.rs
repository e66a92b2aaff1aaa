//! `beltcheck report` and `beltcheck merge`.

use std::path::{Path, PathBuf};

use super::flags::Delivery;
use super::{console, monitor, study};
use crate::error::Result;
use crate::farm::merge::{Gathered, expected_plan, gather};
use crate::files::Folder;
use crate::save::RUN;
use crate::{Config, StudyResult};

#[derive(clap::Args)]
pub(super) struct ReportArgs {
    /// A result.json, or its folder
    result: PathBuf,
    /// The folder for the report [default: beside the result]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct MergeArgs {
    /// Folders that hold shards, or shard files
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    /// Refuse shards that are not of this study
    #[arg(long, short, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    delivery: Delivery,
}

pub(super) fn report(args: ReportArgs) -> Result<()> {
    let result = StudyResult::load(&args.result)?;
    let beside = if args.result.is_dir() { Some(args.result.as_path()) } else { args.result.parent() };
    let folder = Folder::claim(
        args.out.as_deref().or(beside.filter(|path| !path.as_os_str().is_empty())).unwrap_or(Path::new(".")),
        RUN,
    )?;
    result.write_to(&folder, false)?;
    console::note(format!("report: {}", folder.join("report.html").display()));
    Ok(())
}

pub(super) fn merge(args: MergeArgs) -> Result<bool> {
    let expected = args.config.map(|path| expected_plan(Config::load(&path)?, &args.shards)).transpose()?;
    // While the folder is held, no other study can be submitted to it.
    let held = expected.as_ref().map(|plan| study::claim(plan, &args.delivery, RUN)).transpose()?;
    let Gathered { plan, state, outdated } =
        gather(&args.shards, expected.as_ref().map(|plan| &plan.config))?;
    if let Some(reason) = outdated {
        console::note(format!("warning: running this study again may give other numbers: {reason}"));
    }
    let folder = held.map_or_else(|| study::claim(&plan, &args.delivery, RUN), Ok)?;
    let result = study::complete(&plan, state, &monitor::controls(&args.delivery)?, &args.delivery)?;
    study::deliver(&result, &folder, &args.delivery)
}
