//! `beltcheck audit -- PROGRAM`.

use super::Args;
use crate::audit::outcome::{Finding, Outcome, Subject, Verdict};
use crate::cli::flags::{self, Delivery};
use crate::cli::{console, monitor, study};
use crate::error::{Result, refuse};
use crate::files::Folder;
use crate::models::Experiment;
use crate::save::RUN;
use crate::study::state::State;
use crate::{Config, Controls, Plan, StudyResult};

/// Toys judge a continuous measurement one by one, so its grid is coarse.
const POINTS_FOR_COUNTS: usize = 60;
const POINTS_FOR_TOYS: usize = 10;

fn plan(config: Config, args: &Args, controls: &Controls) -> Result<Plan> {
    let plan = args.for_program.plan(args.overrides.apply(config), args.name.as_deref(), controls)?;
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
    Outcome { findings: vec![finding], against: args.checks.against_name(), ..Outcome::default() }
}

fn without_config(args: &Args, controls: &Controls) -> Result<bool> {
    let (plan, delivery) = (plan(config_from_flags(args)?, args, controls)?, &args.delivery);
    if args.part.is_given()
        || !plan.tallied().first().is_some_and(|scenario| scenario.experiment.is_discrete())
    {
        return as_a_study(&plan, args, controls);
    }
    delivery.check_junit()?;
    let folder = delivery.out.as_ref().map(|out| Folder::claim(out, RUN)).transpose()?;
    let result = study::complete(&plan, State::default(), controls, delivery)?;
    // Toys give no findings by observation, and no verdict on the whole range.
    if !result.scenarios[0].methods[0].worst.exact {
        let folder =
            folder.map_or_else(|| Folder::claim(&flags::default_audit_folder(&plan.config), RUN), Ok)?;
        return study::deliver(&result, &folder, delivery);
    }
    study::write(&result, folder.as_ref(), delivery)?;
    result.warnings.iter().for_each(|warning| console::note(format!("warning: {warning}")));
    let passed = args.checks.conclude(&outcome(&result, plan.tallied()[0].experiment, args), delivery)?;
    if passed && !result.passed {
        result.failure_lines().iter().for_each(console::note);
    }
    folder.iter().for_each(|folder| study::announce(folder, delivery));
    Ok(passed && result.passed)
}

fn as_a_study(plan: &Plan, args: &Args, controls: &Controls) -> Result<bool> {
    let out = args.delivery.out.clone().unwrap_or_else(|| flags::default_audit_folder(&plan.config));
    study::carry_out(plan, &Delivery { out: Some(out), ..args.delivery.clone() }, args.part, controls, |_| {
        Ok(())
    })
}

pub(super) fn run(args: &Args) -> Result<bool> {
    let controls = monitor::controls(&args.delivery)?;
    match &args.config {
        Some(path) => as_a_study(&plan(Config::load(path)?, args, &controls)?, args, &controls),
        None => without_config(args, &controls),
    }
}
