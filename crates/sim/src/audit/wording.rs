//! An audit's findings in sentences, and the repaired table.

use rustc_hash::{FxHashMap, FxHashSet};

use super::findings::{Case, Finding, Verdict};
use crate::Kind;
use crate::diagnosis::precision::finest_places;
use crate::output::diagnosis::{Wording, short_coverage};
use crate::output::number::{self, place};
use crate::output::sheet::{Cell, Sheet};
use crate::table::Table;

/// A headline, then the details.
pub(crate) fn sentences(case: &Case, finding: &Finding) -> Vec<String> {
    let coverage = match finding.verdict {
        Verdict::Covers => number::coverage_with(finding.worst.coverage, case.level, 3),
        _ => short_coverage(finding.worst.coverage, case.level),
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
            coverage,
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
    let wording = Wording { level: case.level, observation: case.model.kind.columns().0 };
    lines.extend(wording.sentences(&finding.diagnosis));
    lines
}

/// The whole table as plain CSV, with the repaired ends in place.
pub(crate) fn repaired(table: &Table, audited: &[(Case, Finding)]) -> String {
    let mut changed = FxHashMap::default();
    for (case, finding) in audited {
        let changes = finding.diagnosis.repair.iter().flat_map(|repair| &repair.changes);
        let moved: FxHashSet<usize> = changes.filter_map(|change| change.origin.row).collect();
        let places = finest_places(case.listing.printed());
        let rows = case.listing.entries.iter().zip(&finding.repaired);
        let moved_rows = rows.filter(|(entry, _)| moved.contains(&entry.line));
        changed.extend(
            moved_rows.map(|(entry, &interval)| (entry.line, number::outward(interval, Some(places)))),
        );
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
