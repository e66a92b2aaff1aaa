//! Whether a study lets one trust the asymptotic formulas, in one sentence.

use methods::numerics::binomial;

use crate::format::number::{self, coverage_with};
use crate::result::{MethodResult, Point, ScenarioResult};
use crate::{StudyResult, gate};

type Run<'a> = (&'a ScenarioResult, &'a MethodResult);

/// More separate stretches of mu than this are given as one span.
const MAX_STRETCHES: usize = 3;
/// Trust takes enough toys to see the misses grow by this share.
const WIDEST_MARGIN: f64 = 1.0 / 3.0;
/// The chance that refits withhold it for nothing, over the whole run.
const CHANCE: f64 = 0.05;

fn listed(mut items: Vec<String>) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// As in `0.5 to 1 and 2`, where `short` are some of `grid`.
fn stretches(grid: &[Point], short: &[&Point]) -> String {
    let is_short = |point: &Point| short.iter().any(|other| other.mu == point.mu);
    let mut spans: Vec<(f64, f64)> = grid
        .split(|point| !is_short(point))
        .filter_map(|run| Some((run.first()?.mu, run.last()?.mu)))
        .collect();
    if spans.len() > MAX_STRETCHES {
        spans = vec![(spans[0].0, spans[spans.len() - 1].1)];
    }
    let shown = |(from, to): (f64, f64)| {
        if from == to { number::mu(from) } else { format!("{} to {}", number::mu(from), number::mu(to)) }
    };
    listed(spans.into_iter().map(shown).collect())
}

fn lowest<'a>(runs: impl Iterator<Item = Run<'a>>) -> Option<Run<'a>> {
    let shortfall = |(scenario, method): &Run| method.worst.miss - scenario.level().miss();
    runs.max_by(|a, b| shortfall(a).total_cmp(&shortfall(b)))
}

impl StudyResult {
    /// Where the method undercovers, in its worst scenario; `None` if nowhere.
    fn where_it_fails(&self, runs: &[Run], name: &str) -> Option<String> {
        let falls_short = |(scenario, method): &Run| {
            method.name == name && gate::short_points(self, scenario, method).next().is_some()
        };
        let (scenario, method) = lowest(runs.iter().copied().filter(falls_short))?;
        let short: Vec<&Point> = gate::short_points(self, scenario, method).collect();
        let among = match self.scenarios.len() {
            1 => String::new(),
            all => format!(
                ", at {}; {} of {all} scenarios fail",
                scenario.label(),
                runs.iter().filter(|run| falls_short(run)).count()
            ),
        };
        let coverage = coverage_with(method.worst.coverage, scenario.level(), 1);
        Some(format!(
            "{name} at mu = {} (coverage down to {coverage}{among})",
            stretches(&method.points, &short)
        ))
    }

    /// The scenario in which the misses could grow unseen by the largest share of those allowed, and that share.
    fn least_tested<'a>(&self, runs: &[Run<'a>]) -> Option<(&'a ScenarioResult, f64)> {
        let tolerance = self.config.gate.tolerance.0;
        let mut scenarios: Vec<_> = runs.iter().map(|run| run.0).collect();
        scenarios.dedup_by_key(|scenario| scenario.level());
        let growth = |scenario: &ScenarioResult| {
            (gate::detectable_shortfall(self, scenario) - tolerance) / (scenario.level().miss() + tolerance)
        };
        scenarios.into_iter().map(|scenario| (scenario, growth(scenario))).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Whether, at some mu, local minima clearly decide more verdicts than trust leaves room for.
    fn refits_change_much(&self, (scenario, method): Run) -> bool {
        let room = WIDEST_MARGIN * (scenario.level().miss() + self.config.gate.tolerance.0);
        let mut refits = method.points.iter().filter_map(|point| point.refits);
        refits.any(|refits| {
            binomial::at_least(refits.changed, refits.toys, room) < CHANCE / self.gate.tests as f64
        })
    }

    /// `None` if no method rests on an asymptotic formula.
    pub(crate) fn trust(&self) -> Option<String> {
        let all = self
            .scenarios
            .iter()
            .flat_map(|scenario| scenario.methods.iter().map(move |method| (scenario, method)));
        let model = self.config.model.kind.family().simulated()?;
        let runs: Vec<Run> = all.filter(|run| model.is_asymptotic(&run.1.name)).collect();
        let (mut failing, mut holding, mut names) = (Vec::new(), Vec::new(), Vec::new());
        for (_, method) in &runs {
            if !names.contains(&&method.name) {
                names.push(&method.name);
                match self.where_it_fails(&runs, &method.name) {
                    Some(place) => failing.push(place),
                    None => holding.push(method.name.clone()),
                }
            }
        }
        let held: Vec<Run> = runs.iter().copied().filter(|run| holding.contains(&run.1.name)).collect();
        let least_tested = self.least_tested(&held);
        let is_settled = least_tested.is_none_or(|(_, growth)| growth <= WIDEST_MARGIN);
        let is_shaky = held.iter().any(|&run| self.refits_change_much(run));
        let of_its_level =
            |run: &Run| least_tested.is_some_and(|(scenario, _)| run.0.level() == scenario.level());
        let has_several_levels = !held.iter().all(of_its_level);
        let held = lowest(held.iter().copied().filter(of_its_level)).map(|(scenario, method)| {
            let (names, level) = (listed(holding.clone()), scenario.level());
            let mut margin = number::significant(gate::detectable_shortfall(self, scenario), 2);
            if has_several_levels {
                margin += &format!(" at {level}");
            }
            let coverage = coverage_with(method.worst.coverage, level, 1);
            match is_settled {
                true => format!(
                    "{names} at the values of mu tested, to within {margin} (lowest coverage {coverage})"
                ),
                false => {
                    format!("{names}: a shortfall under {margin} may go unseen (lowest coverage {coverage})")
                }
            }
        });
        let too_many_failed =
            self.gate.failures.iter().any(|failure| failure.kind == crate::result::FailureKind::Uncomputable);
        Some(match (held, failing.is_empty()) {
            (None, true) => return None,
            _ if too_many_failed => {
                "Too many toys have no verdict to say whether the asymptotic result can be trusted.".into()
            }
            (_, true) if is_shaky => {
                "Refits change too many verdicts to say whether the asymptotic result can be trusted.".into()
            }
            (_, false) if is_shaky => format!(
                "The asymptotic result cannot be trusted for {}, and refits change too many verdicts to say for the rest.",
                listed(failing)
            ),
            (Some(held), true) if !is_settled => {
                format!(
                    "The toys are too few to say whether the asymptotic result can be trusted for {held}."
                )
            }
            (Some(held), false) if !is_settled => format!(
                "The asymptotic result cannot be trusted for {}, and the toys are too few to say for {held}.",
                listed(failing)
            ),
            (Some(held), true) => format!("The asymptotic result can be trusted for {held}."),
            (None, false) => format!("The asymptotic result cannot be trusted for {}.", listed(failing)),
            (Some(held), false) => format!(
                "The asymptotic result cannot be trusted for {}, but can for {held}.",
                listed(failing)
            ),
        })
    }
}
