//! `beltcheck audit TABLE`.

use std::path::Path;

use rayon::prelude::*;
use serde_json::json;

use super::{Args, TableArgs};
use crate::audit::findings::{Case, Finding, Verdict};
use crate::audit::listed::{Listing, same_level};
use crate::audit::{as_study, wording};
use crate::cli::flags::KnownModel;
use crate::cli::{console, monitor, study};
use crate::error::{Error, Result, all_or_problems, refuse, refuse_any};
use crate::files::{self, Folder};
use crate::output::{RUN, number};
use crate::study::state::State;
use crate::table::Table;
use crate::text::printable;
use crate::{Kind, Model};

impl TableArgs {
    /// Flags supply what the columns lack. Where the table has both, they pick its scenarios.
    fn cases(&self, table: &Table, name: &str) -> Result<Vec<Case>> {
        let KnownModel { b, sigma, measurements } = self.model;
        let listings = Listing::of_table(table, b.or(sigma))?;
        let (kind, total) = (listings[0].kind, listings.len());
        let (flag, stray) = if kind == Kind::Poisson { (b, sigma) } else { (sigma, b) };
        let (observation, parameter_name) = kind.columns();
        if stray.is_some() {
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
                let model = if kind == Kind::Poisson {
                    Model::poisson(parameter, count)
                } else {
                    Model::gaussian(parameter, count)
                };
                let name = setting.method.as_ref().map_or(name.into(), |method| format!("{name}: {method}"));
                cases.push(Case { name, listing, level, model });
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
    let Model { background, sigma, measurements, .. } = case.model;
    let numbers = [
        ("b", background),
        ("sigma", sigma),
        ("measurements", Some(measurements as f64)),
        ("efficiency", Some(1.0)),
    ];
    let differing = numbers.into_iter().filter(|&(key, used)| {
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

fn place(table: &Table, case: &Case) -> String {
    format!("{} ({}, {})", table.source, case.level, case.model.label())
}

/// Sets aside, with the reason, each scenario whose rows are too few to say anything. One must remain.
fn vouched_for(cases: Vec<Case>, table: &Table) -> Result<(Vec<Case>, Vec<String>)> {
    let (mut kept, mut reasons) = (Vec::new(), Vec::new());
    for case in cases {
        case.model.typical(0.0).validate().map_err(|error| Error::from(error).at(place(table, &case)))?;
        match case.as_printed().vouched(case.level, &case.model) {
            Ok(_) => kept.push(case),
            Err(error) => reasons.push(error.at(place(table, &case)).to_string()),
        }
    }
    if kept.is_empty() {
        refuse_any(reasons.clone())?;
    }
    Ok((kept, reasons))
}

pub(super) fn run(path: &Path, args: &Args) -> Result<bool> {
    let (options, delivery) = (&args.for_table, &args.delivery);
    options.repair.as_deref().map_or(Ok(()), files::check_writable)?;
    delivery.check_junit()?;
    if options
        .repair
        .as_ref()
        .is_some_and(|repair| repair.exists() && repair.canonicalize().ok() == path.canonicalize().ok())
    {
        refuse!("--repair would replace the table itself; give it another name");
    }
    let table = Table::read(path, &args.reading)?;
    table.remarks().for_each(|note| console::note(format!("note: {note}")));
    let name = args.name.as_deref().unwrap_or("table");
    let cases = options.cases(&table, name)?;
    let (cases, unchecked) = vouched_for(cases, &table)?;
    cases.iter().take(1).for_each(|case| warn_of_other_settings(&table, case));
    let folder = delivery.out.as_ref().map(|out| Folder::claim(out, RUN)).transpose()?;
    let audit = |case: Case| match case.audit(options.mu_max, options.against) {
        Ok(finding) => Ok((case, finding)),
        Err(error) => Err(error.at(place(&table, &case))),
    };
    let audited = all_or_problems(cases.into_par_iter().map(audit).collect::<Vec<_>>())?;
    let findings: Vec<&Finding> = audited.iter().map(|(_, finding)| finding).collect();
    let fails = |verdict: Verdict| {
        verdict == Verdict::Undercovers || (options.strict && verdict == Verdict::Rounding)
    };

    if let Some(path) = &options.repair {
        if findings
            .iter()
            .any(|finding| finding.verdict != Verdict::Covers && finding.diagnosis.repair.is_none())
        {
            console::note("warning: no widening repairs this table, so no repaired table was written");
        } else {
            files::write(path, &wording::repaired(&table, &audited))?;
        }
    }
    if folder.is_some() || delivery.junit.is_some() {
        let plan = as_study::plan(
            &audited,
            options.against,
            |verdict| fails(verdict) || verdict == Verdict::Covers,
            |config| args.overrides.apply(config),
        )?;
        let mut result = study::complete(&plan, State::default(), &monitor::controls(delivery)?, delivery)?;
        result.audit = audited.iter().flat_map(|(case, finding)| wording::sentences(case, finding)).collect();
        study::write(&result, folder.as_ref(), delivery)?;
    }
    let verdict = print_findings(&audited, &unchecked, args)?;
    if let Some(reached) = findings
        .iter()
        .map(|finding| finding.mu_range.1)
        .reduce(f64::min)
        .filter(|&to| options.mu_max.is_some_and(|wanted| wanted > to))
    {
        console::note(format!(
            "warning: the table cannot vouch for mu above {}, so the audit stops short of --mu-max",
            number::mu(reached)
        ));
    }
    if verdict == Verdict::Rounding && !options.strict {
        console::note(
            "warning: the table undercovers as printed, but only through rounding; --strict makes that a failure",
        );
    }
    folder.iter().for_each(|folder| study::announce(folder, delivery));
    Ok(!fails(verdict))
}

/// Prints the findings, and gives the gravest verdict among them.
fn print_findings(audited: &[(Case, Finding)], unchecked: &[String], args: &Args) -> Result<Verdict> {
    let gravity = |(case, finding): &&(Case, Finding)| finding.worst.miss - case.level.miss();
    let gravest =
        audited.iter().max_by(|a, b| a.1.verdict.cmp(&b.1.verdict).then(gravity(a).total_cmp(&gravity(b))));
    let Some((_, gravest)) = gravest else { refuse!("the table has no rows") };
    if args.delivery.json {
        let findings: Vec<_> = audited.iter().map(|(_, finding)| finding).collect();
        console::print_json(
            &json!({ "verdict": gravest.verdict, "worst": gravest.worst, "scenarios": findings, "unchecked": unchecked }),
        )?;
    } else if args.delivery.quiet {
        let failing = audited.iter().filter(|(_, finding)| finding.verdict != Verdict::Covers);
        failing.for_each(|(case, finding)| console::note(&wording::sentences(case, finding)[0]));
    } else {
        let block = |(case, finding): &(Case, Finding)| {
            wording::sentences(case, finding)
                .iter()
                .map(|line| printable(line))
                .collect::<Vec<_>>()
                .join("\n  ")
                + "\n"
        };
        let verdict = format!("{:?}", gravest.verdict).to_lowercase();
        console::print(&format!("{}verdict: {verdict}\n", audited.iter().map(block).collect::<String>()))?;
    }
    unchecked.iter().for_each(|reason| console::note(format!("warning: not checked: {reason}")));
    Ok(gravest.verdict)
}
