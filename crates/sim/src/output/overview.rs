//! The table that compares methods, shared by the terminal, `summary.md` and the report.

use methods::Level;

use crate::StudyResult;
use crate::format::number::{self, fixed};
use crate::format::output_table::{Cell, OutputTable};
use crate::result::{GateResult, MethodResult, Point, ScenarioResult};

/// One method at one level, over all its scenarios.
pub(crate) struct Standing<'a> {
    pub level: Level,
    pub name: &'a str,
    /// The gate lists it, which an exception prevents for undercoverage alone.
    fails_the_run: bool,
    runs: Vec<(&'a ScenarioResult, &'a MethodResult)>,
}

pub(crate) fn standings<'a>(
    gate: &GateResult,
    scenarios: impl IntoIterator<Item = &'a ScenarioResult>,
) -> Vec<Standing<'a>> {
    let mut standings: Vec<Standing> = Vec::new();
    for scenario in scenarios {
        for method in &scenario.methods {
            let (level, name) = (scenario.level(), method.name.as_str());
            match standings.iter_mut().find(|standing| standing.level == level && standing.name == name) {
                Some(standing) => standing.runs.push((scenario, method)),
                None => {
                    let fails_the_run = gate.failures.iter().any(|failure| failure.method == name);
                    standings.push(Standing { level, name, fails_the_run, runs: vec![(scenario, method)] })
                }
            }
        }
    }
    standings
}

/// `None` if any value is, which stands for infinite.
fn mean(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let values = values.collect::<Option<Vec<f64>>>().filter(|values| !values.is_empty())?;
    // Dividing first keeps the sum of huge lengths finite.
    Some(values.iter().map(|value| value / values.len() as f64).sum())
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn percent(share: Option<f64>) -> String {
    share.map_or("-".into(), |share| {
        if share > 0.0 && share < 5e-4 { "<0.1%".into() } else { format!("{:.1}%", 100.0 * share) }
    })
}

impl<'a> Standing<'a> {
    fn points(&self) -> impl Iterator<Item = &'a Point> {
        self.runs.iter().flat_map(|run| &run.1.points)
    }

    pub fn verdict(&self) -> &'static str {
        let failing: Vec<_> = self.runs.iter().filter(|run| !run.1.passed).collect();
        match (failing.is_empty(), failing.iter().any(|run| run.1.gated) || self.fails_the_run) {
            (true, _) => "pass",
            (_, true) => "FAIL",
            (_, false) => "fails, excepted",
        }
    }

    fn cells(&self, detailed: bool) -> Vec<Cell> {
        let worst = self
            .runs
            .iter()
            .reduce(|a, b| if b.1.worst.miss > a.1.worst.miss * (1.0 + 1e-9) { b } else { a });
        let Some((scenario, method)) = worst else { return Vec::new() };
        let lacking = if self.points().any(|point| point.length.unbounded > 0) { "inf" } else { "-" };
        let length =
            |length: Option<f64>| Cell::Number(length.map_or(lacking.into(), |length| fixed(length, 3)));
        let source = if method.worst.exact { "" } else { " (toys)" };
        let among = if self.runs.len() > 1 { scenario.beside_the_level() } else { String::new() };
        let over =
            mean(self.points().map(|point| Some(point.best_coverage() - self.level.cl()))).unwrap_or(0.0);
        let over = number::coverage_with(
            if over.abs() < 1e-9 * self.level.miss() { 0.0 } else { over },
            self.level,
            3,
        );
        let mut cells = vec![
            Cell::text(self.name),
            Cell::Number(
                number::worst_coverage(method.worst.coverage, self.level, method.worst.exact) + source,
            ),
            Cell::Text(method.worst.place(scenario.model.parameter().name) + &among),
            Cell::Number(over),
            length(mean(self.runs.iter().map(|run| run.1.points[0].length.mean))),
            length(mean(self.points().map(|point| point.length.mean))),
        ];
        if detailed {
            cells.push(length(self.runs.iter().filter_map(|run| run.1.shortest).min_by(f64::total_cmp)));
        }
        cells.push(Cell::Number(percent(mean(self.points().map(|point| Some(point.interval_shares()?.0))))));
        if detailed {
            let with_signal = self.points().filter(|point| point.mu > 0.0);
            let power = mean(with_signal.map(|point| Some(point.interval_shares()?.1)));
            cells.push(Cell::Number(percent(power)));
        }
        cells.push(Cell::text(self.verdict()));
        cells
    }
}

pub(crate) fn sheet(standings: &[Standing], detailed: bool) -> OutputTable {
    let first_mus: Vec<f64> =
        standings.iter().flat_map(|standing| &standing.runs).map(|run| run.1.points[0].mu).collect();
    let shared = first_mus.first().filter(|first| first_mus.iter().all(|mu| mu == *first));
    let name = standings
        .iter()
        .flat_map(|standing| &standing.runs)
        .next()
        .map_or("", |run| run.0.model.parameter().name);
    let at_start = format!(
        "length at {}",
        shared.map_or(format!("least {name}"), |&mu| format!("{name} = {}", number::plain(mu)))
    );
    let mut header = vec!["method", "worst coverage", "where", "overcoverage", &at_start, "mean length"];
    header.extend(if detailed {
        &["shortest", "empty", "excludes 0", "verdict"][..]
    } else {
        &["empty", "verdict"]
    });
    let several_levels = standings.iter().any(|standing| standing.level != standings[0].level);
    if several_levels {
        header.insert(1, "level");
    }
    let row = |standing: &Standing| {
        let mut cells = standing.cells(detailed);
        if several_levels {
            cells.insert(1, Cell::Number(standing.level.to_string()));
        }
        cells
    };
    OutputTable { rows: standings.iter().map(row).collect(), ..OutputTable::new(&header) }
}

impl StudyResult {
    /// What was studied, in one line.
    pub(crate) fn setting(&self) -> String {
        let first = &self.scenarios[0];
        let toys = indicatif::HumanCount(first.methods[0].points[0].toys);
        let what = if self.scenarios.len() == 1 {
            first.label()
        } else {
            format!("{} scenarios", self.scenarios.len())
        };
        let (start, stop) = self.scenarios.iter().fold(first.mu_range, |range, scenario| {
            (range.0.min(scenario.mu_range.0), range.1.max(scenario.mu_range.1))
        });
        let size = first.workspace.as_ref().map_or(String::new(), |model| {
            format!(" of {} and {}", counted(model.bins.len(), "bin"), counted(model.parameters, "parameter"))
        });
        format!(
            "{} model{size}, {what}; {} from {} to {}; {toys} toys per point",
            first.model.family().title(),
            first.model.parameter().name,
            number::mu(start),
            number::mu(stop)
        )
    }

    /// The verdict, in one sentence.
    pub(crate) fn verdict(&self) -> String {
        let methods = || self.scenarios.iter().flat_map(|scenario| &scenario.methods);
        if !self.passed {
            let mut names: Vec<&str> =
                self.gate.failures.iter().map(|failure| failure.method.as_str()).collect();
            names.sort_unstable();
            names.dedup();
            return format!("FAILED: {}", names.join(", "));
        }
        if let Some(closing) = self.audit.last() {
            let covers = self.scenarios.iter().all(|scenario| scenario.methods[0].passed);
            let finding = match covers {
                _ if closing.starts_with("verdict: incomplete") => "could be checked only in part",
                true => "covers over the range that it vouches for",
                false => "undercovers as printed, but only through rounding",
            };
            return format!("PASSED: the table {finding}");
        }
        let tolerance = self.config.gate.tolerance.0;
        let slack =
            if tolerance > 0.0 { format!(" to within {}", number::plain(tolerance)) } else { String::new() };
        let subject = if methods().all(|method| method.gated) { "method" } else { "gated method" };
        match (
            methods().any(|method| method.gated),
            methods().all(|method| method.worst.exact || !method.gated),
        ) {
            (false, _) => "PASSED: no method is gated".into(),
            (_, true) => format!("PASSED: every {subject} covers{slack} over the whole range"),
            (_, false) => format!("PASSED: no {subject} was seen to undercover"),
        }
    }

    /// What the verdict rests on, where that is toys.
    pub(crate) fn sensitivity(&self) -> Option<String> {
        let shortfall = number::significant(self.gate.detectable_shortfall?, 2);
        Some(format!(
            "In rows marked (toys), coverage is estimated from toys, at the grid points only. This many toys find a shortfall of {shortfall} nine times in ten."
        ))
    }
}
