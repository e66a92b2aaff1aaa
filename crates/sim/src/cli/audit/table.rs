//! `beltcheck audit TABLE`.

use std::path::Path;

use rayon::prelude::*;

use super::{Args, Checks};
use crate::Inputs;
use crate::audit::as_study;
use crate::audit::case::{Audited, Case};
use crate::audit::outcome::{Outcome, Verdict};
use crate::audit::repaired::{self, RepairedRows};
use crate::cli::{console, monitor, study};
use crate::error::{Result, all_or_problems, refuse, refuse_any};
use crate::files::{self, Folder};
use crate::models::{self, Experiment, Observable};
use crate::outside::listing::{Listing, same_level};
use crate::save::RUN;
use crate::study::state::State;
use crate::table::Table;

impl Checks {
    /// Flags supply what the columns lack. Where the table has both, they pick its scenarios.
    fn cases(&self, table: &Table, name: &str) -> Result<Vec<Case>> {
        let (flags, measurements) = (self.model.inputs(), self.model.measurements);
        let flag = Listing::model_of(table).and_then(|rules| flags.get(rules.observable().setting));
        let listings = Listing::of_table(table, flag)?;
        let (rules, total) = (listings[0].rules, listings.len());
        let Observable { column: observation, setting: parameter_name, .. } = rules.observable();
        let is_stray = |name: &str| name != parameter_name && flags.get(name).is_some();
        if models::tallied().any(|other| is_stray(other.observable().setting)) {
            refuse!("a table by {observation} takes --{parameter_name}");
        }
        let mut cases = Vec::new();
        for listing in listings {
            let (setting, line) = (&listing.setting, listing.entries[0].line);
            let (Some(level), Some(parameter)) = (setting.level.or(self.cl), setting.parameter.or(flag))
            else {
                refuse!(
                    "{}, row {line}: give --{parameter_name} and --cl, as flags or as columns",
                    table.source
                );
            };
            let count = setting.measurements.or(measurements).unwrap_or(1);
            if self.cl.is_none_or(|wanted| same_level(wanted, level))
                && flag.is_none_or(|wanted| wanted == parameter)
                && measurements.is_none_or(|wanted| wanted == count)
            {
                let experiment = Experiment::known(rules, parameter, count);
                let name = setting.method.as_ref().map_or(name.into(), |method| format!("{name}: {method}"));
                cases.push(Case { name, listing, level, experiment });
            }
        }
        match cases.len() {
            0 => refuse!(
                "the table's own columns match none of --{parameter_name}, --cl and --measurements together; leave the flags out"
            ),
            kept if kept < total => {
                console::note(format!("note: the flags pick {kept} of the table's {total} scenarios"))
            }
            _ => {}
        }
        Ok(cases)
    }
}

fn warn_of_other_settings(table: &Table, case: &Case) {
    let used = Inputs::from(&case.experiment.typical(0.0));
    let settings =
        models::tallied().map(|rules| rules.observable().setting).map(|name| (name, used.get(name)));
    let numbers =
        settings.chain([("measurements", used.measurements.or(Some(1.0))), ("efficiency", Some(1.0))]);
    let differing = numbers.filter(|&(key, used)| {
        table.stated(key).and_then(|text| text.parse().ok()).is_some_and(|stated| Some(stated) != used)
    });
    let other_level = table
        .stated("cl")
        .and_then(|text| text.parse().ok())
        .is_some_and(|stated| !same_level(stated, case.level));
    for key in differing.map(|setting| setting.0).chain(other_level.then_some("cl")) {
        let stated = table.stated(key).unwrap_or_default();
        console::note(format!(
            "warning: the table's title says {key} = {stated}, which is not what is audited"
        ));
    }
}

/// An audit of each scenario.
struct TableAudit<'a> {
    outcome: Outcome,
    /// The case of each finding.
    checked: Vec<&'a Case>,
    repaired: RepairedRows,
}

fn audit_all<'a>(cases: &'a [Case], table: &Table, checks: &Checks) -> Result<TableAudit<'a>> {
    let audit = |case: &Case| {
        let place = || format!("{} ({}, {})", table.source, case.level, case.experiment.model.label());
        case.audit(checks.mu_max, checks.against).map_err(|error| error.at(place()))
    };
    let audited = all_or_problems(cases.par_iter().map(audit).collect::<Vec<_>>())?;
    let outcome = Outcome { against: checks.against_name(), ..Outcome::default() };
    let mut all = TableAudit { outcome, checked: Vec::new(), repaired: RepairedRows::default() };
    for (case, audited) in cases.iter().zip(audited) {
        match audited {
            Audited::Unchecked(scenario) => all.outcome.unchecked.push(scenario),
            Audited::Checked(finding, repaired) => {
                all.outcome.findings.push(finding);
                all.checked.push(case);
                all.repaired.extend(repaired);
            }
        }
    }
    Ok(all)
}

fn check_repair_path(repair: &Path, table: &Path) -> Result<()> {
    if repair.exists() && repair.canonicalize().ok() == table.canonicalize().ok() {
        refuse!("--repair would replace the table itself; give it another name");
    }
    files::check_writable(repair)
}

fn write_repair(path: &Path, table: &Table, audit: &TableAudit) -> Result<()> {
    let mut diagnoses = audit.outcome.findings.iter().map(|finding| &finding.diagnosis);
    if diagnoses.any(|diagnosis| !diagnosis.shortfalls.is_empty() && diagnosis.repair.is_none()) {
        console::note("warning: no widening repairs this table, so no repaired table was written");
        return Ok(());
    }
    files::write(path, &repaired::to_csv(table, &audit.repaired))
}

/// Runs the checked scenarios as a study, for its report and its JUnit file.
fn write_result(audit: &TableAudit, folder: Option<&Folder>, args: &Args) -> Result<()> {
    let (checks, delivery) = (&args.checks, &args.delivery);
    let audited: Vec<_> = audit.checked.iter().copied().zip(&audit.outcome.findings).collect();
    let is_gated = |verdict| checks.strict || verdict != Verdict::Rounding;
    let plan = as_study::plan(&audited, checks.against, is_gated, |config| args.overrides.apply(config))?;
    let mut result = study::complete(&plan, State::default(), &monitor::controls(delivery)?, delivery)?;
    checks.record(&audit.outcome, &mut result);
    study::write(&result, folder, delivery)
}

pub(super) fn run(path: &Path, args: &Args) -> Result<bool> {
    let (checks, delivery) = (&args.checks, &args.delivery);
    checks.repair.as_deref().map_or(Ok(()), |repair| check_repair_path(repair, path))?;
    delivery.check_junit()?;
    let table = Table::read(path, &args.reading)?;
    table.remarks().for_each(|note| console::note(format!("note: {note}")));
    let cases = checks.cases(&table, args.name.as_deref().unwrap_or("table"))?;
    cases.iter().take(1).for_each(|case| warn_of_other_settings(&table, case));
    let folder = delivery.out.as_ref().map(|out| Folder::claim(out, RUN)).transpose()?;
    let audit = audit_all(&cases, &table, checks)?;
    let wants_result = folder.is_some() || delivery.junit.is_some();
    if audit.checked.is_empty() {
        if checks.against.is_none() {
            refuse_any(audit.outcome.gaps())?;
        } else if wants_result || checks.repair.is_some() {
            checks.conclude(&audit.outcome, delivery)?;
            refuse!("no scenario's coverage could be checked, so there is no report or repair to write");
        }
    }
    checks.repair.as_deref().map_or(Ok(()), |repair| write_repair(repair, &table, &audit))?;
    if wants_result {
        write_result(&audit, folder.as_ref(), args)?;
    }
    let passed = checks.conclude(&audit.outcome, delivery)?;
    folder.iter().for_each(|folder| study::announce(folder, delivery));
    Ok(passed)
}
