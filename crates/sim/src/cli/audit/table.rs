//! `beltcheck audit TABLE`.

use std::path::Path;

use rayon::prelude::*;

use super::cases::Cases;
use super::{Args, Checks};
use crate::audit::as_study;
use crate::audit::case::{Audited, Case};
use crate::audit::outcome::{Outcome, Verdict};
use crate::audit::repaired;
use crate::cli::{console, monitor, study};
use crate::diagnosis::{MOST_LISTED, Moves};
use crate::error::{Result, all_or_problems, refuse, refuse_any};
use crate::files::{self, Folder};
use crate::output::diagnosis::MAX_PRINTED;
use crate::save::RUN;
use crate::study::state::State;
use crate::table::Table;

/// An audit of each scenario.
struct TableAudit<'a> {
    outcome: Outcome,
    /// The case of each finding.
    checked: Vec<&'a Case>,
    repairs: Vec<(&'a Case, Moves)>,
}

fn audit_all<'a>(cases: &'a Cases, source: &str, checks: &Checks) -> Result<TableAudit<'a>> {
    let all_rows: usize = cases.all.iter().map(|case| case.listing.entries.len()).sum();
    let audit = |case: &Case| {
        // The scenarios share the room for lists, so that memory does not grow with their number.
        // Each keeps one more than is printed, so that a joined shortfall is never shown as a single range.
        let most_listed = (MOST_LISTED * case.listing.entries.len() / all_rows).max(MAX_PRINTED + 1);
        let place = || format!("{source} ({}, {})", case.level, case.experiment.model.label());
        case.audit(checks.mu_max, checks.against, most_listed).map_err(|error| error.at(place()))
    };
    let audited = all_or_problems(cases.all.par_iter().map(audit).collect::<Vec<_>>())?;
    let outcome = Outcome {
        against: checks.against_name(),
        reading_warnings: cases.warnings.clone(),
        uncertainty: cases.uncertainty.clone(),
        ..Outcome::default()
    };
    let mut all = TableAudit { outcome, checked: Vec::new(), repairs: Vec::new() };
    for (case, audited) in cases.all.iter().zip(audited) {
        match audited {
            Audited::Unchecked(scenario) => all.outcome.unchecked.push(*scenario),
            Audited::Checked(finding, moves) => {
                all.outcome.findings.push(*finding);
                all.checked.push(case);
                all.repairs.extend(moves.map(|moves| (case, moves)));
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
    files::write_with(path, |out| repaired::write_csv(table, &audit.repairs, out))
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
    let table = checks.read(path, &args.reading)?;
    let cases = checks.cases(&table, args.name.as_deref().unwrap_or("table"))?;
    let source = table.source.clone();
    // Only a repair needs the text again.
    let repair = checks.repair.as_deref().zip(Some(table));
    let folder = delivery.out.as_ref().map(|out| Folder::claim(out, RUN)).transpose()?;
    let audit = audit_all(&cases, &source, checks)?;
    let wants_result = folder.is_some() || delivery.junit.is_some();
    if audit.checked.is_empty() {
        if checks.against.is_none() {
            refuse_any(audit.outcome.gaps())?;
        } else if wants_result || checks.repair.is_some() {
            checks.conclude(&audit.outcome, delivery)?;
            refuse!("no scenario's coverage could be checked, so there is no report or repair to write");
        }
    }
    repair.map_or(Ok(()), |(path, table)| write_repair(path, &table, &audit))?;
    if wants_result {
        write_result(&audit, folder.as_ref(), args)?;
    }
    let passed = checks.conclude(&audit.outcome, delivery)?;
    folder.iter().for_each(|folder| study::announce(folder, delivery));
    Ok(passed)
}
