//! `beltcheck compare`.

use std::path::PathBuf;

use super::console;
use super::flags::{Format, Printing};
use crate::StudyResult;
use crate::compare::{Change, Shift, compare};
use crate::error::Result;
use crate::format::number;
use crate::format::output_table::{Cell, OutputTable};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The earlier result.json, or its folder
    old: PathBuf,
    /// The later one
    new: PathBuf,
    #[command(flatten)]
    printing: Printing,
}

fn row(change: &Change) -> Vec<Cell> {
    let coverage = |value: f64| number::coverage(value, change.level);
    let shown = |shift: Option<Shift>, value: &dyn Fn(f64) -> String, when_same: Option<&str>| {
        let Some(Shift { old, new, mu, real }) = shift else {
            return Cell::text(if change.shared_points == 0 { "no shared mu" } else { "-" });
        };
        let place = mu.map_or(String::new(), |mu| format!(" at {} = {}", change.parameter, number::mu(mu)));
        Cell::Text(match (real, value(old) == value(new)) {
            (true, _) => format!("{} -> {}{place}", value(old), value(new)),
            (false, true) => when_same.map_or_else(|| value(new), Into::into),
            (false, false) => format!("{} -> {} (noise)", value(old), value(new)),
        })
    };
    let changed =
        [change.worst, change.coverage, change.length].into_iter().flatten().any(|shift| shift.real);
    vec![
        Cell::text(&change.scenario),
        Cell::text(&change.name),
        shown(change.worst, &coverage, None),
        Cell::Number(change.shared_points.to_string()),
        shown(change.coverage, &coverage, Some("same")),
        shown(change.length, &|length| number::fixed(length, 4), None),
        Cell::text(if change.regression {
            "REGRESSION"
        } else if changed {
            "changed"
        } else {
            "unchanged"
        }),
    ]
}

pub(super) fn run(args: Args) -> Result<bool> {
    let comparison = compare(&StudyResult::load(&args.old)?, &StudyResult::load(&args.new)?)?;
    let header =
        ["scenario", "method", "worst coverage", "shared mu", "coverage", "mean length there", "verdict"];
    args.printing.print(
        || &comparison,
        || OutputTable { rows: comparison.methods.iter().map(row).collect(), ..OutputTable::new(&header) },
    )?;
    let verdict =
        if comparison.regression { "FAILED: coverage regressed" } else { "PASSED: coverage did not regress" };
    let closing =
        comparison.unmatched.iter().map(|line| crate::text::printable(line)).chain([verdict.into()]);
    match args.printing.format() {
        Format::Table => {
            console::print(&closing.fold("\n".into(), |text: String, line| text + &line + "\n"))?
        }
        Format::Json => {}
        _ => closing.for_each(console::note),
    }
    Ok(!comparison.regression)
}
