//! Keeps a new submission apart from what an earlier one left in the same folder.

use std::fs;
use std::path::{Path, PathBuf};

use super::saved::{checksum, config_difference};
use crate::error::{Error, Result};
use crate::files::Folder;
use crate::plan::OwnCode;
use crate::{Config, Plan, StudyResult, report};

/// A config never names a program, so a submission's copy notes it in a comment.
const CODE_LINE: &str = "# Submitted for the program and options with the fingerprint ";

fn mark_of(code: &OwnCode) -> String {
    checksum(&serde_json::to_string(code).unwrap_or_default())
}

/// Whether `config` is the copy of a submission for other code than this.
pub(super) fn is_for_other_code(config: &Config, code: Option<&OwnCode>) -> bool {
    let submitted = config.text().lines().find_map(|line| line.strip_prefix(CODE_LINE));
    submitted.is_some_and(|mark| code.map(mark_of).as_deref() != Some(mark))
}

/// The copy of the config that a submission's shards read, which also says whose folder of shards it is.
pub(crate) fn submitted_config(plan: &Plan, shards: u32) -> Result<String> {
    let code = plan.own_code.as_ref().map(|code| format!("{CODE_LINE}{}\n", mark_of(code)));
    Ok(format!(
        "# Submitted in {shards} shards.\n{}{}",
        code.unwrap_or_default(),
        plan.config.located().to_toml()?
    ))
}

/// The folder for this submission's shards. Another study's is left alone, since its jobs may still run.
pub(crate) fn shard_folder(batch: &Path, submitted_config: &str) -> String {
    let first = batch.join("shards");
    let is_ours = fs::read_to_string(first.join("study.toml")).is_ok_and(|owner| owner == submitted_config);
    if is_ours || !first.exists() {
        "shards".into()
    } else {
        format!("shards-{}", &checksum(submitted_config)[..12])
    }
}

/// Moves the result of another study out of `out`, where it would pass for that of `plan`. Says where to.
pub(crate) fn set_aside_result(out: &Folder, plan: &Plan) -> Result<Option<PathBuf>> {
    let result = out.join("result.json");
    // A result does not say which program made it.
    let is_of_this_study = |earlier: StudyResult| {
        plan.own_code.is_none() && config_difference(&earlier.config, &plan.config).is_none()
    };
    if !result.exists() || StudyResult::load(&result).is_ok_and(is_of_this_study) {
        return Ok(None);
    }
    let (mut aside, mut number) = (out.join("previous"), 1);
    while aside.exists() {
        number += 1;
        aside = out.join(&format!("previous-{number}"));
    }
    let figures = aside.join("figures");
    fs::create_dir_all(&figures).map_err(|cause| Error::writing(&figures, cause))?;
    let move_into = |folder: &Path, file: &Path| {
        let target = folder.join(file.file_name().unwrap_or_default());
        fs::rename(file, &target).map_err(|cause| Error::writing(&target, cause))
    };
    for figure in out.listing("figures").iter().filter(|path| report::is_own_figure(path)) {
        move_into(&figures, figure)?;
    }
    // The result goes last, so that a move which fails part of the way is tried again.
    let outputs = ["summary.md", "coverage.csv", "report.html", "result.json"].map(|name| out.join(name));
    outputs.iter().filter(|file| file.exists()).try_for_each(|file| move_into(&aside, file))?;
    Ok(Some(aside))
}
