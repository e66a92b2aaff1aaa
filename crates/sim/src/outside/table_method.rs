//! A table as a method, and the range of mu that it can vouch for.
//!
//! The one assumption is that beyond the table neither end falls as the observation grows.

use methods::numerics::normal::above;
use methods::{Data, Error, Interval, Level, Method, Observation};

use super::ends::physical;
use super::listing::Listing;
use crate::Inputs;
use crate::diagnosis::{Widening, widened};
use crate::error::{Result, refuse};
use crate::format::number::{plain, without_negative_zero};
use crate::law::Law;
use crate::models::Experiment;

/// Missing rows this much rarer than a miss are within the gate's slack.
const NEGLIGIBLE: f64 = 1e-9;
/// Any two-sided method has left zero by an excess this much rarer than a miss.
const CLEAR_EXCESS: f64 = 0.1;
/// Widening an end is slow, and inverting a continuous table asks for each of them thousands of times.
const MAX_ROWS_WIDENED_AHEAD: usize = 100_000;

#[derive(Clone)]
pub(crate) struct TableMethod<'a> {
    name: String,
    listing: Listing,
    /// The observations, if they are continuous.
    knots: Vec<f64>,
    widening: Widening<'a>,
    /// The first rows of a continuous table, with their widening.
    widened_ahead: Vec<Option<[f64; 2]>>,
    /// For the rows before the first, and for those that are missing later. Widening the listed rows leaves these as they are.
    stand_ins: (Interval, Interval),
}

pub(crate) struct Vouched {
    pub range: (f64, f64),
    /// What is assumed of the rows that the table lacks, if any matter.
    pub assumption: Option<String>,
}

impl<'a> TableMethod<'a> {
    pub fn new(name: &str, listing: &Listing, widening: Widening<'a>) -> Self {
        let entries = listing.entries.iter();
        let is_count = listing.rules.observable().is_count;
        let before = listing.entries[0].ends().map_or(Interval::EMPTY, |[_, upper]| physical(0.0, upper));
        // The greatest lower end, not the last: a mistyped last row must not hide the rest of the range.
        let lowers = entries.clone().take(listing.unbroken).filter_map(|entry| Some(entry.ends()?[0]));
        let ahead = entries.clone().take(if is_count { 0 } else { MAX_ROWS_WIDENED_AHEAD }).enumerate();
        Self {
            name: name.into(),
            widened_ahead: ahead.map(|(row, entry)| widened(entry.ends(), widening(row))).collect(),
            listing: listing.clone(),
            knots: if is_count { Vec::new() } else { entries.map(|entry| entry.observation).collect() },
            widening,
            stand_ins: (before, physical(lowers.fold(0.0, f64::max), f64::INFINITY)),
        }
    }

    /// Before the cut at zero, so that interpolation follows the lines that were printed.
    fn ends(&self, row: usize) -> Option<[f64; 2]> {
        match self.widened_ahead.get(row) {
            Some(&ends) => ends,
            None => widened(self.listing.entries.get(row)?.ends(), (self.widening)(row)),
        }
    }

    fn row(&self, row: usize) -> Interval {
        self.listing.cut_to_range(self.ends(row))
    }

    /// The first observation, and the last before any gap.
    fn unbroken_span(&self) -> (f64, f64) {
        (self.listing.entries[0].observation, self.listing.entries[self.listing.unbroken - 1].observation)
    }

    /// The least mu that the rows vouch for, and what that assumes of the rows before the first.
    fn vouched_from(&self, level: Level, at_zero: Law) -> (f64, Option<String>) {
        let (name, first) = (self.listing.rules.observable().column, self.unbroken_span().0);
        match self.row(0).upper().filter(|_| at_zero.below(first) > NEGLIGIBLE * level.miss()) {
            None => (0.0, None),
            Some(upper) => {
                let assumed = format!(
                    "rows before {name} = {} have upper ends of {} or less",
                    plain(first),
                    plain(upper)
                );
                (upper.next_up(), Some(assumed))
            }
        }
    }

    /// The greatest such mu, and what that assumes of the rows after the last.
    fn vouched_to(&self, level: Level, at_zero: Law) -> (f64, Option<String>) {
        let (name, last) = (self.listing.rules.observable().column, self.unbroken_span().1);
        if at_zero.greatest() == Some(last as u64) {
            return (self.listing.rules.parameter().greatest, None);
        }
        let greatest_lower = self.stand_ins.1.lower().unwrap_or(0.0);
        // With no background any event is rare, yet an interval of n +- z sqrt(n) leaves 0 only past z^2.
        let is_clear_of_its_error = at_zero.sigma().is_some()
            || at_zero.at_least(1.0) >= CLEAR_EXCESS * level.miss()
            || 2.0 * above((last - at_zero.mean()) / last.sqrt()) < level.miss();
        let reaches_a_clear_excess =
            is_clear_of_its_error && at_zero.at_least(last) < CLEAR_EXCESS * level.miss();
        let (to, what) = if self.listing.upper_limits || (greatest_lower == 0.0 && reaches_a_clear_excess) {
            let uppers = (0..self.listing.unbroken)
                .filter_map(|row| self.row(row).upper())
                .filter(|upper| upper.is_finite());
            (uppers.fold(0.0, f64::max), "are upper limits")
        } else {
            (greatest_lower, "have lower ends")
        };
        let rows = if self.listing.gap().is_some() { "the missing rows" } else { "rows" };
        (to, Some(format!("{rows} beyond {name} = {} {what} of {} or more", plain(last), plain(to))))
    }

    pub fn vouched(&self, level: Level, experiment: &Experiment) -> Result<Vouched> {
        let (from, before) = self.vouched_from(level, experiment.law(0.0));
        let (to, beyond) = self.vouched_to(level, experiment.law(0.0));
        if to <= from {
            let all_from_zero = to == 0.0 && !self.listing.upper_limits;
            refuse!(
                "{}the rows from {} = {} to {} leave the coverage open at every {}; add rows{}",
                self.listing.gap().map_or(String::new(), |gap| gap + ", and "),
                experiment.observable().column,
                plain(self.unbroken_span().0),
                plain(self.unbroken_span().1),
                experiment.parameter().name,
                if all_from_zero { ", or drop the `lower` column if these are upper limits" } else { "" }
            );
        }
        let bridges_empty_rows =
            !experiment.observable().is_count && (0..self.knots.len()).any(|row| self.ends(row).is_none());
        let bridged = bridges_empty_rows.then(|| {
            "that the interval is not empty anywhere between an empty row and one that is not".into()
        });
        let assumptions: Vec<String> = [beyond, before, bridged].into_iter().flatten().collect();
        Ok(Vouched {
            range: (from, to),
            assumption: (!assumptions.is_empty()).then(|| assumptions.join(", and ")),
        })
    }

    /// One end between rows `left` and `left + 1`: the straight line, or beside a bend the more generous
    /// continuation of a neighbouring line. A chord alone cuts corners and invents shortfalls.
    fn between(&self, left: usize, x: f64, end: usize) -> Option<f64> {
        let (xs, value) = (&self.knots, |row: usize| Some(self.ends(row)?[end]));
        let line = |row: usize| {
            Some(value(row)? + (value(row + 1)? - value(row)?) * ((x - xs[row]) / (xs[row + 1] - xs[row])))
        };
        let generous = if end == 0 { f64::min } else { f64::max };
        let lines = [left.checked_sub(1), Some(left), Some(left + 1)]
            .into_iter()
            .flatten()
            .filter_map(line)
            .filter(|value| value.is_finite());
        let bound = value(left).into_iter().chain(value(left + 1)).reduce(generous)?;
        Some(match lines.reduce(generous) {
            Some(line) if bound.is_finite() && generous(line, bound) == bound => line,
            _ => bound,
        })
    }
}

impl Method for TableMethod<'_> {
    fn name(&self) -> &str {
        &self.name
    }

    fn interval(&self, observation: &Observation, level: Level) -> std::result::Result<Interval, Error> {
        self.interval_for(&(*observation).into(), level)
    }

    fn interval_for(&self, data: &Data, _: Level) -> std::result::Result<Interval, Error> {
        let Some(value) = Inputs::from(data).get(self.listing.rules.observable().column) else {
            return Err(Error::Unsupported { method: self.name.clone(), model: "this model" });
        };
        match self
            .listing
            .entries
            .binary_search_by(|row| row.observation.total_cmp(&without_negative_zero(value)))
        {
            Ok(row) => Ok(self.row(row)),
            Err(0) => Err(Error::Unlisted { assumed: self.stand_ins.0 }),
            Err(right) if right >= self.listing.unbroken => {
                Err(Error::Unlisted { assumed: self.stand_ins.1 })
            }
            Err(right) => {
                let ends = self.between(right - 1, value, 0).zip(self.between(right - 1, value, 1));
                Ok(ends.map_or(Interval::EMPTY, |(lower, upper)| physical(lower, upper)))
            }
        }
    }

    fn gaussian_knots(&self) -> Option<&[f64]> {
        Some(&self.knots)
    }
}
