//! What the jobs of every scheduler share. Users' paths appear only as quoted words in shell scripts.

use crate::error::{Error, Result};

pub(crate) struct Job<'a> {
    /// Safe as a word in a script.
    pub name: String,
    /// The words that start beltcheck.
    pub program: &'a [String],
    /// The absolute path of the folder for the scripts. The result goes in its parent.
    pub folder: &'a str,
    /// Within `folder`.
    pub shard_folder: String,
    pub shards: u32,
    pub threads: u16,
    /// The most shards that may run at once.
    pub max_running: Option<u32>,
    /// Arguments for `sbatch`, or lines for a submit file.
    pub options: &'a [String],
    pub audit: Option<Audit>,
}

/// How the shards run the user's program. It stands in their script, and never in a config.
pub(crate) struct Audit {
    /// Where the program's relative paths start from.
    pub working_folder: String,
    /// For `beltcheck audit`, ending in the program.
    pub arguments: Vec<String>,
}

pub(crate) struct Scripts {
    /// Names and contents. `submit.sh` starts everything.
    pub files: Vec<(&'static str, String)>,
    /// `submit.sh` waits for the merge, and exits with its status.
    pub waits: bool,
}

pub(super) fn quoted(words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<String> {
    let words: Vec<_> = words.into_iter().collect();
    shlex::try_join(words.iter().map(AsRef::as_ref))
        .map_err(|cause| Error::Input(format!("cannot put this in a shell script: {cause}")))
}

impl Job<'_> {
    /// The first lines of every script.
    pub(super) fn opening(&self) -> Result<String> {
        Ok(format!("#!/bin/sh\nset -eu\ncd {}\n", quoted([self.folder])?))
    }

    /// What a shard's script needs after them.
    pub(super) fn shard_setting(&self) -> Result<String> {
        let Some(audit) = &self.audit else { return Ok(String::new()) };
        let path = std::env::var("PATH").ok().map(|path| quoted([path])).transpose()?;
        let path = path.map(|path| format!("export PATH={path}\n")).unwrap_or_default();
        Ok(format!("{path}cd {}\n", quoted([&audit.working_folder])?))
    }

    /// Runs the shard whose number is in the shell variable `shard`.
    pub(super) fn shard_command(&self) -> Result<String> {
        let Self { shard_folder, shards, threads, .. } = self;
        let (command, folder, ending) = match &self.audit {
            None => ("", shard_folder.clone(), String::new()),
            Some(audit) => (
                " audit",
                quoted([format!("{}/{shard_folder}", self.folder)])?,
                format!(" {}", quoted(&audit.arguments)?),
            ),
        };
        Ok(format!(
            "{}{command} --config {folder}/study.toml --shard \"$shard/{shards}\" --threads {threads} --out {folder} --resume{ending}",
            quoted(self.program)?
        ))
    }

    /// `study.toml` is always the latest submission's, so the merge job of an earlier one refuses its shards.
    pub(super) fn merge_command(&self) -> Result<String> {
        let Self { shard_folder, threads, .. } = self;
        Ok(format!(
            "{} merge {shard_folder} --config study.toml --threads {threads} --out ..",
            quoted(self.program)?
        ))
    }
}
