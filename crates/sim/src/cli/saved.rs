//! `beltcheck report` and `beltcheck merge`.

use std::path::{Path, PathBuf};

use super::flags::Delivery;
use super::{console, monitor, study};
use crate::StudyResult;
use crate::error::Result;
use crate::farm::merge::gather;
use crate::files::Folder;
use crate::output::RUN;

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
    let (plan, state) = gather(&args.shards)?;
    let folder = study::claim(&plan, &args.delivery, RUN)?;
    let result = study::complete(&plan, state, &monitor::controls(&args.delivery)?, &args.delivery)?;
    study::deliver(&result, &folder, &args.delivery)
}
