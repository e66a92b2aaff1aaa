//! The files that run a study's shards, and then their merge, under Slurm or HTCondor.
//!
//! Users' paths appear only as quoted words in shell scripts. The schedulers see fixed file names.

use std::path::Path;

use crate::error::{Error, Result, refuse};
use crate::text::file_safe;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Scheduler {
    Slurm,
    Htcondor,
}

pub(crate) struct Job<'a> {
    pub scheduler: Scheduler,
    pub name: &'a str,
    /// The words that start beltcheck.
    pub program: &'a [String],
    /// Absolute. The scripts go in its `batch` folder.
    pub out: &'a Path,
    pub shards: u32,
    pub threads: usize,
    /// Arguments for `sbatch`, or lines for a submit file.
    pub options: &'a [String],
}

fn quoted<'a>(words: impl IntoIterator<Item = &'a str>) -> Result<String> {
    shlex::try_join(words)
        .map_err(|cause| Error::Input(format!("cannot put this in a shell script: {cause}")))
}

impl Job<'_> {
    /// File names and contents. `submit.sh` starts everything.
    pub fn files(&self) -> Result<Vec<(String, String)>> {
        let Some(out) = self.out.to_str() else { refuse!("the output folder's path must be valid Unicode") };
        let Self { shards, threads, .. } = self;
        let (name, program) = (file_safe(self.name), quoted(self.program.iter().map(String::as_str))?);
        let enter = format!("#!/bin/sh\nset -eu\ncd {}\n", quoted([format!("{out}/batch").as_str()])?);
        let index = if self.scheduler == Scheduler::Slurm { "$SLURM_ARRAY_TASK_ID" } else { "$1" };
        let mut files = vec![
            (
                "shard.sh",
                format!(
                    "{enter}exec {program} --config study.toml --shard \"{index}/{shards}\" --threads {threads} --out shards --resume\n"
                ),
            ),
            ("merge.sh", format!("{enter}exec {program} merge shards --threads {threads} --out ..\n")),
        ];
        if self.scheduler == Scheduler::Slurm {
            let options = quoted(self.options.iter().map(String::as_str))?;
            let sbatch = format!("sbatch --parsable --cpus-per-task={threads} {options}");
            let sbatch = sbatch.trim_end();
            files.push((
                "submit.sh",
                format!(
                    "{enter}array=$({sbatch} --job-name={name} --array=1-{shards} --output=shard-%a.log shard.sh)\n\
                     merge=$({sbatch} --job-name={name}-merge --dependency=\"afterok:${{array%%;*}}\" --kill-on-invalid-dep=yes --output=merge.log merge.sh)\n\
                     echo \"submitted job array $array and merge job $merge\"\n"
                ),
            ));
        } else {
            if let Some(option) = self.options.iter().find(|option| {
                !option.contains('=') || option.contains(['\n', '\r']) || option.ends_with('\\')
            }) {
                refuse!(
                    "an HTCondor option is one line of the form `key = value`, not `{}`",
                    crate::text::excerpt(option, 60)
                );
            }
            let options: String = self.options.iter().map(|option| format!("{option}\n")).collect();
            let shared = format!(
                "universe = vanilla\nshould_transfer_files = NO\nrequest_cpus = {threads}\nlog = study.log\n{options}"
            );
            files.extend([
                ("shard.sub", format!("shard = $(ProcId) + 1\nexecutable = /bin/sh\narguments = shard.sh $INT(shard)\noutput = shard-$INT(shard).out\nerror = shard-$INT(shard).log\n{shared}queue {shards}\n")),
                ("merge.sub", format!("executable = /bin/sh\narguments = merge.sh\noutput = merge.out\nerror = merge.log\n{shared}queue\n")),
                ("study.dag", "JOB shards shard.sub\nJOB merge merge.sub\nPARENT shards CHILD merge\n".into()),
                ("submit.sh", format!("{enter}exec condor_submit_dag -batch-name {name} study.dag\n")),
            ]);
        }
        Ok(files.into_iter().map(|(name, content)| (name.into(), content)).collect())
    }
}
