//! A study as Slurm job arrays, and a merge job that follows them.

mod options;

use self::options::{Options, log_in};
use super::scripts::{Job, Scripts, quoted};
use crate::error::Result;

/// The part of `submit.sh` that is the same for every study.
const SUBMIT: &str = include_str!("submit.sh");

/// Arguments: the shards before this job's array, and the step to a task's next shard, if it has several.
fn shard_script(job: &Job) -> Result<String> {
    Ok(format!(
        r#"{opening}# With a trap, the shell outlives a shard that is saving its checkpoint.
trap 'exit 3' TERM
status=0
shard=$((${{1:-0}} + ${{SLURM_ARRAY_TASK_ID:-1}}))
while [ "$shard" -le {shards} ]; do
    {command} || status=$?
    shard=$((shard + ${{2:-{shards}}}))
done
exit "$status"
"#,
        opening = job.opening()? + &job.shard_setting()?,
        shards = job.shards,
        command = job.shard_command()?
    ))
}

/// `sbatch --wait` cannot tell a failed gate from a job that never ran, so the merge leaves its status.
fn merge_script(job: &Job) -> Result<String> {
    Ok(format!(
        "{}status=0\n{} || status=$?\necho \"$status\" >\"merge-${{SLURM_JOB_ID:-local}}.status\"\nexit \"$status\"\n",
        job.opening()?,
        job.merge_command()?
    ))
}

fn submit_script(job: &Job, options: &Options) -> Result<String> {
    let Job { name, shards, threads, .. } = job;
    let sbatch = format!("sbatch --parsable --cpus-per-task={threads} --open-mode=append");
    Ok(format!(
        r#"{opening}shards={shards}
max_running={max_running}
wait={wait}
log_start={log_start}
log_end={log_end}
submit_shards() {{ {sbatch} --job-name={name} --output="$log" {for_shards} "$@"; }}
submit_merge() {{ {sbatch} --job-name={name}-merge --output={merge_log} {for_merge} "$@"; }}

{SUBMIT}"#,
        opening = job.opening()?,
        max_running = job.max_running.or(options.max_running).map_or(String::new(), |most| most.to_string()),
        wait = if options.waits { "--wait" } else { "" },
        log_start = quoted([log_in(job.folder, "shard-")])?,
        log_end = if job.folder.contains('\\') { "all.log" } else { "%a.log" },
        merge_log = quoted([log_in(job.folder, "merge.log")])?,
        for_shards = quoted(&options.for_shards)?,
        for_merge = quoted(&options.for_merge)?,
    ))
}

pub(crate) fn scripts(job: &Job) -> Result<Scripts> {
    let options = Options::sort(job.options, job.shards)?;
    let files = vec![
        ("shard.sh", shard_script(job)?),
        ("merge.sh", merge_script(job)?),
        ("submit.sh", submit_script(job, &options)?),
    ];
    Ok(Scripts { files, waits: options.waits })
}
