//! An audit's findings in sentences, and the repaired table.

use rustc_hash::FxHashMap;

use super::findings::{Case, Finding, RowEnd, Verdict};
use crate::Kind;
use crate::output::number::{self, place, plain};
use crate::output::sheet::{Cell, Sheet};
use crate::table::Table;

const MAX_LISTED: usize = 25;

fn capped(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > MAX_LISTED {
        let more = lines.split_off(MAX_LISTED).len();
        lines.push(format!("and {more} more; --json lists them all"));
    }
    lines
}

/// A headline, then the details.
pub(crate) fn sentences(case: &Case, finding: &Finding) -> Vec<String> {
    let name = case.model.kind.columns().0;
    // A shortfall gets as many digits as it takes to show.
    let coverage = |value: f64| {
        let shown = |value: f64, extra: usize| number::coverage_with(value, case.level, extra);
        let differs = |&extra: &usize| shown(value, extra) != shown(case.level.cl(), extra);
        shown(value, (3..=9).find(differs).filter(|_| finding.verdict != Verdict::Covers).unwrap_or(3))
    };
    let row = |end: &RowEnd| {
        let what =
            if end.end == "empty" { "is empty".into() } else { format!("{} {}", end.end, plain(end.value)) };
        format!("row {} ({name} = {}) {what}", end.row, plain(end.observation))
    };
    let verdict = match finding.verdict {
        Verdict::Covers => "covers",
        Verdict::Rounding => "undercovers by rounding only",
        Verdict::Undercovers => "undercovers",
    };
    let (from, to) = finding.mu_range;
    let mut lines = vec![
        format!(
            "{} ({}, {}) {verdict}: worst coverage {} {}",
            case.name,
            case.level,
            case.model.label(),
            coverage(finding.worst.coverage),
            place(&finding.worst)
        ),
        format!(
            "checked mu from {} to {}, assuming that {}",
            number::mu(from),
            number::mu(to),
            finding.assumption
        ),
    ];
    if case.model.kind == Kind::Gaussian {
        lines.push(
            "interpolated linearly in x; beside a bend, along the most generous neighbouring line".into(),
        );
    }
    let shortfalls = finding.shortfalls.iter().map(|shortfall| {
        let rows: Vec<_> = shortfall.rows.iter().map(row).collect();
        format!(
            "mu from {} to {}: down to {}; {}",
            number::mu(shortfall.from),
            number::mu(shortfall.to),
            coverage(shortfall.worst.coverage),
            rows.join(", ")
        )
    });
    lines.extend(capped(shortfalls.collect()));
    match &finding.repair {
        Some(repair) if repair.changes.len() <= 6 => {
            let changes: Vec<_> = repair.changes.iter().map(row).collect();
            lines.push(format!(
                "widening by at most {} restores coverage: {}",
                plain(repair.widening),
                changes.join(", ")
            ));
        }
        Some(repair) => lines.push(format!(
            "widening {} ends by at most {} restores coverage",
            repair.changes.len(),
            plain(repair.widening)
        )),
        None if finding.verdict != Verdict::Covers => {
            lines.push("no widening of these rows restores coverage".into())
        }
        None => {}
    }
    let shown = |ends: (Option<f64>, Option<f64>)| {
        ends.0.map_or("empty".into(), |lower| {
            format!(
                "[{}, {}]",
                number::significant(lower, 7),
                number::significant(ends.1.unwrap_or(f64::INFINITY), 7)
            )
        })
    };
    if let Some(differences) = &finding.differences {
        lines.push(format!(
            "{} of {} rows differ from the method",
            differences.len(),
            case.listing.entries.len()
        ));
        let listed = differences.iter().map(|row| {
            format!(
                "row {} ({name} = {}): listed {}, computed {}",
                row.row,
                plain(row.observation),
                shown(row.listed),
                shown(row.computed)
            )
        });
        lines.extend(capped(listed.collect()));
    }
    lines
}

/// The whole table as plain CSV, with the repaired ends in place.
pub(crate) fn repaired(table: &Table, audited: &[(Case, Finding)]) -> String {
    let mut changed = FxHashMap::default();
    for (case, repair) in audited.iter().filter_map(|(case, finding)| Some((case, finding.repair.as_ref()?)))
    {
        let moved: Vec<usize> = repair.changes.iter().map(|change| change.row).collect();
        let entries =
            case.listing.entries.iter().enumerate().filter(|(_, entry)| moved.contains(&entry.line));
        changed.extend(entries.map(|(row, entry)| {
            (entry.line, number::outward(repair.table.row(row), Some(case.listing.finest_places())))
        }));
    }
    let rows = table.rows.iter().map(|row| {
        let cells =
            row.cells.iter().zip(&table.keys).map(|(cell, key)| match (*key, changed.get(&row.line)) {
                (Some("lower"), Some([lower, _])) => Cell::Number(lower.clone()),
                (Some("upper"), Some([_, upper])) => Cell::Number(upper.clone()),
                (Some("empty"), Some(_)) => Cell::text("false"),
                (Some("cl"), _) => Cell::text(cell.replace(',', ".")),
                (Some(key), _) => match table.number(row, key) {
                    Ok(Some(number)) => Cell::Number(number::directed(number.value, number.places, true)),
                    _ if key == "lower" || key == "upper" => Cell::text(cell.trim_matches(['-', '+'])),
                    _ => Cell::text(cell),
                },
                (None, _) => Cell::text(cell),
            });
        cells.collect()
    });
    Sheet { title: None, header: table.header.clone(), rows: rows.collect() }.to_csv()
}
