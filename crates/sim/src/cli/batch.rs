//! `beltcheck batch`.

use std::path::PathBuf;
use std::process::Command;

use super::console;
use super::flags::{Overrides, default_folder};
use crate::error::{Error, Result, refuse};
use crate::farm::scripts::{Job, Scheduler};
use crate::files::Folder;
use crate::study::state::Share;
use crate::{Config, Plan};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The farm's scheduler
    scheduler: Scheduler,
    /// The study to run
    #[arg(long, short, value_name = "FILE")]
    config: PathBuf,
    /// How many jobs share the work
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(Share::MAX_COUNT)))]
    shards: u32,
    #[command(flatten)]
    overrides: Overrides,
    /// The folder for the results, which every node must see [default: results/<name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Worker threads in each job
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: u16,
    /// An argument for sbatch, or a line for HTCondor's submit files; repeat it for more
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    option: Vec<String>,
    /// Submit the jobs too
    #[arg(long)]
    submit: bool,
}

pub(super) fn run(args: Args, program: Option<Vec<String>>) -> Result<()> {
    let plan = Plan::new(args.overrides.apply(Config::load(&args.config)?), Vec::new())?;
    let out = args.out.unwrap_or_else(|| default_folder(&plan.config));
    let out = std::path::absolute(&out)
        .map_err(|cause| Error::Input(format!("cannot use the folder `{}`: {cause}", out.display())))?;
    let own_path = || Some(vec![std::env::current_exe().ok()?.into_os_string().into_string().ok()?]);
    let Some(program) = program.or_else(own_path) else {
        refuse!("cannot tell where this program is installed")
    };
    let Args { scheduler, shards, .. } = args;
    let job = Job {
        scheduler,
        name: &plan.config.name,
        program: &program,
        out: &out,
        shards,
        threads: args.threads.into(),
        options: &args.option,
    };
    let mut files = job.files()?;
    // Jobs may start days later, so they read a copy with its tables built in.
    files.push(("study.toml".into(), plan.config.to_toml()?));
    let folder = Folder::claim(&out.join("batch"), "scripts")?;
    folder.write(&files)?;

    let script = folder.join("submit.sh");
    if !args.submit {
        let command = shlex::try_join(["sh", &script.to_string_lossy()]).unwrap_or_default();
        console::note(format!("wrote the jobs; submit them with --submit, or with: {command}"));
        return Ok(());
    }
    match Command::new("sh").arg(&script).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(Error::Failed(format!(
            "the scheduler did not take the jobs ({status}); see {}",
            script.display()
        ))),
        Err(cause) => Err(Error::Failed(format!("cannot run {}: {cause}", script.display()))),
    }
}
