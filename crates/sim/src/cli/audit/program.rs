//! `beltcheck audit -- PROGRAM`.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::Args;
use crate::audit::outcome::{Finding, Outcome, Subject, Verdict};
use crate::cli::flags::{self, Delivery};
use crate::cli::{console, monitor, study};
use crate::error::{Result, refuse};
use crate::files::Folder;
use crate::models::Experiment;
use crate::outside::program::{self, Program};
use crate::save::RUN;
use crate::study::state::State;
use crate::{Config, Controls, Plan, StudyResult};

const TIMEOUT: Duration = Duration::from_secs(60);
/// Toys judge a continuous measurement one by one, so its grid is coarse.
const POINTS_FOR_COUNTS: usize = 60;
const POINTS_FOR_TOYS: usize = 10;

fn plan(config: Config, args: &Args, controls: &Controls) -> Result<Plan> {
    let options = &args.for_program;
    let program = Program {
        name: args.name.clone().unwrap_or_else(|| "program".into()),
        command: options.program.clone(),
        timeout: options.timeout.unwrap_or(TIMEOUT),
        batch: options.batch.map(|rows| rows as usize),
        monotone: options.monotone,
        controls: controls.clone(),
    };
    let config = args.overrides.apply(config);
    let plan = if config.takes_toy_code() {
        if options.monotone {
            console::note(
                "warning: --monotone plays no part here: every toy of this model gets its own interval",
            );
        }
        Plan::with_toy_code(config, Arc::new(program))?
    } else {
        Plan::new(config, vec![Arc::new(program)])?
    };
    match args.checks.against {
        Some(against) => plan.compared_with(against, args.checks.must_match),
        None => Ok(plan),
    }
}

/// The study that the flags describe.
fn config_from_flags(args: &Args) -> Result<Config> {
    let Some(level) = args.checks.cl else {
        refuse!("give the program's --cl and --b (or --sigma, or --trials), or a --config")
    };
    let experiment = args.checks.model.experiment()?;
    let mu_max = args.checks.mu_max.unwrap_or_else(|| experiment.natural_mu_max());
    if mu_max <= 0.0 {
        refuse!("--mu-max must be above 0");
    }
    let points = if experiment.is_discrete() { POINTS_FOR_COUNTS } else { POINTS_FOR_TOYS };
    Ok(Config::describing_models("program", vec![level], &[experiment.model], (0.0, mu_max), points))
}

/// The program's exact coverage, in the terms of a table's audit.
fn outcome(result: &StudyResult, experiment: Experiment, args: &Args) -> Outcome {
    let (scenario, method) = (&result.scenarios[0], &result.scenarios[0].methods[0]);
    let diagnosis = method.diagnosis.clone().unwrap_or_default();
    let finding = Finding {
        subject: Subject { name: method.name.clone(), level: scenario.level(), experiment },
        verdict: if diagnosis.shortfalls.is_empty() { Verdict::Covers } else { Verdict::Undercovers },
        worst: method.worst,
        mu_range: scenario.mu_range,
        assumption: None,
        diagnosis,
        remark: None,
        stops_short: None,
    };
    Outcome { findings: vec![finding], unchecked: Vec::new(), against: args.checks.against_name() }
}

fn without_config(args: &Args, controls: &Controls) -> Result<bool> {
    let (plan, delivery) = (plan(config_from_flags(args)?, args, controls)?, &args.delivery);
    if !plan.tallied().first().is_some_and(|scenario| scenario.experiment.is_discrete()) {
        return as_a_study(&plan, delivery, controls);
    }
    delivery.check_junit()?;
    let folder = delivery.out.as_ref().map(|out| Folder::claim(out, RUN)).transpose()?;
    let result = study::complete(&plan, State::default(), controls, delivery)?;
    study::write(&result, folder.as_ref(), delivery)?;
    result.warnings.iter().for_each(|warning| console::note(format!("warning: {warning}")));
    let passed = args.checks.conclude(&outcome(&result, plan.tallied()[0].experiment, args), delivery)?;
    if passed && !result.passed {
        result.failure_lines().iter().for_each(console::note);
    }
    folder.iter().for_each(|folder| study::announce(folder, delivery));
    Ok(passed && result.passed)
}

fn as_a_study(plan: &Plan, delivery: &Delivery, controls: &Controls) -> Result<bool> {
    // Its own default folder keeps an audit from replacing the plain study's result.
    let mut beside = flags::default_folder(&plan.config).into_os_string();
    beside.push("-audit");
    let delivery = &Delivery { out: delivery.out.clone().or(Some(beside.into())), ..delivery.clone() };
    let folder = study::claim(plan, delivery, RUN)?;
    study::deliver(&study::complete(plan, State::default(), controls, delivery)?, &folder, delivery)
}

pub(super) fn run(args: &Args) -> Result<bool> {
    program::check_exists(Path::new(&args.for_program.program[0]))?;
    let controls = monitor::controls(&args.delivery)?;
    match &args.for_program.config {
        Some(path) => as_a_study(&plan(Config::load(path)?, args, &controls)?, &args.delivery, &controls),
        None => without_config(args, &controls),
    }
}
