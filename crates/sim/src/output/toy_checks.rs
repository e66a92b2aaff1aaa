//! What can go wrong with toys that are judged one by one, and how often it did.

use std::collections::BTreeMap;

use indicatif::HumanCount;

use crate::StudyResult;
use crate::format::number::plain;
use crate::format::output_table::{Cell, OutputTable};
use crate::result::Point;
use crate::text::excerpt;

/// One method's points, over all scenarios.
struct Totals<'a> {
    name: &'a str,
    points: Vec<&'a Point>,
}

impl Totals<'_> {
    fn sum(&self, count: impl Fn(&Point) -> Option<u64>) -> u64 {
        self.points.iter().filter_map(|point| count(point)).fold(0, u64::saturating_add)
    }

    fn cells(&self) -> Vec<Cell> {
        let of = |part: u64, whole: u64| {
            Cell::Number(if whole == 0 {
                "-".into()
            } else {
                format!("{} of {}", HumanCount(part), HumanCount(whole))
            })
        };
        let with_interval = self.sum(|point| Some(point.toys_with_intervals()));
        vec![
            Cell::text(self.name),
            of(self.sum(|point| Some(point.failed)), self.sum(|point| Some(point.toys))),
            of(self.sum(|point| Some(point.intervals?.disagree)), with_interval),
            of(self.sum(|point| Some(point.refits?.changed)), self.sum(|point| Some(point.refits?.toys))),
        ]
    }

    fn notes(&self) -> Vec<String> {
        let mut causes: BTreeMap<&str, u64> = BTreeMap::new();
        for (cause, &toys) in self.points.iter().flat_map(|point| &point.failures) {
            causes.entry(cause).and_modify(|sum| *sum = sum.saturating_add(toys)).or_insert(toys);
        }
        let causes: Vec<_> = causes
            .iter()
            .take(5)
            .map(|(cause, &toys)| format!("{} ({})", excerpt(cause, 120), HumanCount(toys)))
            .collect();
        let no_interval = self.sum(|point| Some(point.intervals?.failed));
        let unfitted = self.sum(|point| Some(point.calibration?.failed));
        let seeds = self.points.iter().flat_map(|point| {
            point.failed_seeds.iter().map(|seed| format!("seed {seed} at mu = {}", plain(point.mu)))
        });
        let seeds: Vec<_> = seeds.take(3).collect();
        let notes = [
            (!causes.is_empty())
                .then(|| format!("toys with no verdict count as misses: {}", causes.join("; "))),
            (!seeds.is_empty()).then(|| format!("to replay a failed toy, use {}", seeds.join(", or "))),
            (no_interval > 0).then(|| {
                format!(
                    "the lengths leave out {} toys whose interval could not be computed",
                    HumanCount(no_interval)
                )
            }),
            (unfitted > 0).then(|| {
                let all = self.sum(|point| Some(point.calibration?.toys));
                format!(
                    "{} of {} calibration toys could not be fitted",
                    HumanCount(unfitted),
                    HumanCount(all)
                )
            }),
        ];
        notes.into_iter().flatten().map(|note| format!("{}: {note}", self.name)).collect()
    }
}

impl StudyResult {
    fn totals(&self) -> Vec<Totals<'_>> {
        let mut totals: Vec<Totals> = Vec::new();
        for method in self.scenarios.iter().flat_map(|scenario| &scenario.methods) {
            match totals.iter_mut().find(|known| known.name == method.name) {
                Some(known) => known.points.extend(&method.points),
                None => totals.push(Totals { name: &method.name, points: method.points.iter().collect() }),
            }
        }
        totals
    }

    /// `None` unless the verdicts come from fits, or from tests that stand in for intervals.
    pub(crate) fn checks_table(&self) -> Option<OutputTable> {
        let totals = self.totals();
        let is_checked = |point: &&Point| point.refits.is_some() || point.intervals.is_some();
        totals.iter().flat_map(|method| &method.points).any(is_checked).then(|| OutputTable {
            rows: totals.iter().map(Totals::cells).collect(),
            ..OutputTable::new(&[
                "method",
                "toys with no verdict",
                "test and interval disagree",
                "changed by a refit",
            ])
        })
    }

    /// The toys and fits that failed, with their causes and how to replay them.
    pub fn failure_notes(&self) -> Vec<String> {
        self.totals().iter().flat_map(Totals::notes).collect()
    }

    /// Everything that the coverage and the lengths leave out.
    pub(crate) fn toy_notes(&self) -> Vec<String> {
        let totals = self.totals();
        let has_none = |point: &&Point| point.toys_with_intervals() == 0;
        let without_lengths: Vec<_> = totals
            .iter()
            .filter(|method| method.points.iter().all(has_none))
            .map(|method| method.name)
            .collect();
        let no_lengths = (!without_lengths.is_empty()).then(|| {
            format!("{}: no lengths were computed; set length_toys to get them", without_lengths.join(", "))
        });
        self.failure_notes().into_iter().chain(no_lengths).collect()
    }
}
