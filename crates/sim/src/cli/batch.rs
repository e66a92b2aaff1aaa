//! `beltcheck batch`.

use std::path::{Path, PathBuf};
use std::process::Command;

use methods::{Builtin, Method};

use super::console;
use super::flags::{self, Overrides, default_audit_folder, default_folder};
use super::own_program::ProgramFlags;
use crate::error::{Error, Result, refuse};
use crate::farm::scripts::{Audit, Job};
use crate::farm::{htcondor, leftovers, merge, slurm};
use crate::files::Folder;
use crate::save::RUN;
use crate::study::state::Shard;
use crate::text::file_safe;
use crate::{Config, Controls, Plan};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Scheduler {
    Slurm,
    Htcondor,
}

#[derive(clap::Args)]
pub(super) struct Args {
    /// The farm's scheduler
    scheduler: Scheduler,
    /// The study to run
    #[arg(long, short, value_name = "FILE")]
    config: PathBuf,
    /// How many jobs share the work
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(Shard::MAX_COUNT)))]
    shards: u32,
    #[command(flatten)]
    overrides: Overrides,
    /// The folder for the results, which every node must see [default: results/<name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Worker threads in each job
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: u16,
    /// The most shards that run at once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_running: Option<u32>,
    /// An argument for sbatch, or a line for HTCondor's submit files; repeat it for more
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    option: Vec<String>,
    /// Submit the jobs too
    #[arg(long)]
    submit: bool,
    /// The name that the program goes by in results
    #[arg(long, requires = "program", help_heading = "Auditing a program")]
    name: Option<String>,
    /// List the outcomes at which the program differs from this method
    #[arg(long, value_name = "METHOD", value_parser = flags::method, requires = "program", help_heading = "Auditing a program")]
    against: Option<&'static Builtin>,
    /// Fail if it differs at any
    #[arg(long, requires = "against", help_heading = "Auditing a program")]
    must_match: bool,
    #[command(flatten)]
    for_program: ProgramFlags,
}

/// The study, and how its jobs audit the user's program if there is one.
fn plan(args: &Args) -> Result<(Plan, Option<Audit>)> {
    let (config, flags) = (args.overrides.apply(Config::load(&args.config)?), &args.for_program);
    if flags.program.is_empty() {
        if flags.timeout.is_some() || flags.batch.is_some() {
            console::note("warning: --timeout and --batch play no part here: they are for programs");
        }
        return Ok((Plan::new(config, Vec::new())?, None));
    }
    let here = std::env::current_dir().ok().and_then(|folder| folder.into_os_string().into_string().ok());
    let (Some(working_folder), Some(words)) = (here, flags.words()) else {
        refuse!("the program's arguments and the working folder must be valid Unicode")
    };
    let checks = [
        args.name.as_ref().map(|name| format!("--name={name}")),
        args.against.map(|method| format!("--against={}", method.name())),
        args.must_match.then(|| "--must-match".into()),
    ];
    let arguments = checks.into_iter().flatten().chain(words).collect();
    let mut plan = flags.plan(config, args.name.as_deref(), &Controls::default())?;
    if let Some(against) = args.against {
        plan = plan.compared_with(against, args.must_match)?;
    }
    Ok((plan, Some(Audit { working_folder, arguments })))
}

/// Says whether the gate passed, if the submission waits for it.
pub(super) fn run(args: Args, program: Option<Vec<String>>) -> Result<bool> {
    let (plan, audit) = plan(&args)?;
    console::notes_on(&plan.config);
    let usual_folder = if audit.is_some() { default_audit_folder } else { default_folder };
    let out = args.out.unwrap_or_else(|| usual_folder(&plan.config));
    let out = std::path::absolute(&out)
        .map_err(|cause| Error::Input(format!("cannot use the folder `{}`: {cause}", out.display())))?;
    let own_path = || Some(vec![std::env::current_exe().ok()?.into_os_string().into_string().ok()?]);
    let Some(program) = program.or_else(own_path) else {
        refuse!("cannot tell where this program is installed")
    };
    let batch = out.join("batch");
    let Some(folder) = batch.to_str() else { refuse!("the output folder's path must be valid Unicode") };
    // Jobs may start days later, so they read a copy with its tables built in.
    let config = leftovers::submitted_config(&plan, args.shards)?;
    let job = Job {
        name: file_safe(&plan.config.name),
        program: &program,
        folder,
        shard_folder: leftovers::shard_folder(&batch, &config),
        shards: args.shards,
        threads: args.threads,
        max_running: args.max_running,
        options: &args.option,
        audit,
    };
    let scripts = match args.scheduler {
        Scheduler::Slurm => slurm::scripts(&job)?,
        Scheduler::Htcondor => htcondor::scripts(&job)?,
    };
    let mut files =
        vec![(format!("{}/study.toml", job.shard_folder), config.clone()), ("study.toml".into(), config)];
    files.extend(scripts.files.into_iter().map(|(name, content)| (name.into(), content)));

    let held = Folder::claim(&out, RUN)?;
    if let Some(aside) = leftovers::set_aside_result(&held, &plan)? {
        console::note(format!(
            "note: the result of an earlier, different study is now in {}",
            aside.display()
        ));
    }
    let shards = batch.join(&job.shard_folder);
    if plan.own_code.is_some()
        && let Ok(finished) = merge::shard_files(&shards)
    {
        console::note(format!(
            "note: {} finished shard(s) of this program are kept; if code that it loads has changed, remove {} and submit again",
            finished.len(),
            shards.display()
        ));
    }
    Folder::claim(&batch, "scripts")?.write(&files)?;
    // The merge job needs the folder.
    drop(held);

    let script = batch.join("submit.sh");
    if args.submit {
        return submit(&script, scripts.waits);
    }
    let command = shlex::try_join(["sh", &script.to_string_lossy()]).unwrap_or_default();
    console::note(format!("wrote the jobs; submit them with --submit, or with: {command}"));
    Ok(true)
}

fn submit(script: &Path, waits: bool) -> Result<bool> {
    let status = Command::new("sh").arg(script).status();
    let status =
        status.map_err(|cause| Error::Failed(format!("cannot run {}: {cause}", script.display())))?;
    let fault = match status.code() {
        Some(0) => return Ok(true),
        Some(1) if waits => return Ok(false),
        _ if waits => "the jobs gave no result",
        _ => "the scheduler did not take the jobs",
    };
    Err(Error::Failed(format!("{fault} ({status}); see {}", script.display())))
}
