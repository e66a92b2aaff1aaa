//! A study as an HTCondor DAG.

use super::scripts::{Job, Scripts, quoted};
use crate::error::{Result, refuse};
use crate::text::excerpt;

/// Jobs start with no environment, and many pools forbid `getenv`. These find Python and its libraries.
const PASSED_ON: [&str; 6] =
    ["HOME", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "PYTHONHOME", "PYTHONPATH", "PYTHONUSERBASE"];
/// Submit commands that the jobs depend on.
const RESERVED: [&str; 5] = ["executable", "arguments", "initialdir", "shard", "queue"];
/// Submit commands that would make the merge job write over a shard's files.
const FOR_SHARDS_ONLY: [&str; 2] = ["output", "error"];

/// The submit command that an option sets.
fn command_of(option: &str) -> Result<String> {
    let is_one_line = !option.contains(['\n', '\r']) && !option.trim_end().ends_with('\\');
    let Some((key, _)) = option.split_once('=').filter(|_| is_one_line) else {
        refuse!("an HTCondor option is one line of the form `key = value`, not `{}`", excerpt(option, 60));
    };
    let key = key.trim().to_lowercase();
    if RESERVED.contains(&key.as_str()) {
        refuse!("the jobs set `{key}` themselves; leave out --option '{}'", excerpt(option, 60));
    }
    Ok(key)
}

/// DAGMan removes every job of a node when one of them fails, so each shard is a node of its own.
fn dag(job: &Job) -> String {
    let node = |shard: u32| {
        format!(
            "JOB shard{shard} shard.sub\nVARS shard{shard} shard=\"{shard}\"\nCATEGORY shard{shard} shards\n"
        )
    };
    let nodes: String = (1..=job.shards).map(node).collect();
    let parents: String =
        (1..=job.shards).map(|shard| format!("PARENT shard{shard} CHILD merge\n")).collect();
    let throttle = job.max_running.map_or(String::new(), |most| format!("MAXJOBS shards {most}\n"));
    format!("{nodes}JOB merge merge.sub\n{parents}{throttle}")
}

pub(crate) fn scripts(job: &Job) -> Result<Scripts> {
    let (mut for_shards, mut for_merge) = (String::new(), String::new());
    for option in job.options {
        for_shards += &format!("{option}\n");
        if !FOR_SHARDS_ONLY.contains(&command_of(option)?.as_str()) {
            for_merge += &format!("{option}\n");
        }
    }
    // With IF_NEEDED a job may run in any FileSystemDomain. Its script is sent along, and enters the folder.
    let submit_file = |script: &str, arguments: &str, log: &str, options: &str| {
        format!(
            "universe = vanilla\nexecutable = /bin/sh\narguments = {script}{arguments}\n\
             output = {log}.out\nerror = {log}.log\nlog = study.log\nrequest_cpus = {}\n\
             should_transfer_files = IF_NEEDED\ntransfer_executable = false\ntransfer_input_files = {script}\n\
             {options}queue\n",
            job.threads
        )
    };
    let mut opening = job.opening()?;
    for (name, value) in PASSED_ON.iter().filter_map(|name| Some((name, std::env::var(name).ok()?))) {
        opening += &format!("export {name}={}\n", quoted([value])?);
    }
    // Without -force, a rescue DAG from an earlier submission would mark this one's shards as done.
    let submit = format!("exec condor_submit_dag -force -batch-name {} study.dag", job.name);
    let files = vec![
        ("shard.sh", format!("{opening}{}shard=$1\nexec {}\n", job.shard_setting()?, job.shard_command()?)),
        ("merge.sh", format!("{opening}exec {}\n", job.merge_command()?)),
        ("shard.sub", submit_file("shard.sh", " $(shard)", "shard-$(shard)", &for_shards)),
        ("merge.sub", submit_file("merge.sh", "", "merge", &for_merge)),
        ("study.dag", dag(job)),
        ("submit.sh", format!("{}{submit}\n", job.opening()?)),
    ];
    Ok(Scripts { files, waits: false })
}
