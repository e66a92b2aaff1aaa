//! A table as a method, and the range of mu that it can vouch for.
//!
//! The one assumption is that beyond the table neither end falls as the observation grows.

use methods::numerics::{normal, poisson};
use methods::{Error, Interval, Level, Method, Observation};

use super::ends::physical;
use super::listing::Listing;
use crate::diagnosis::{Widening, widened};
use crate::error::{Result, refuse};
use crate::format::number::plain;
use crate::{Kind, Model};

/// Missing rows this much rarer than a miss are within the gate's slack.
const NEGLIGIBLE: f64 = 1e-9;
/// Any two-sided method has left zero by an excess this much rarer than a miss.
const CLEAR_EXCESS: f64 = 0.1;

#[derive(Clone)]
pub(crate) struct TableMethod {
    name: String,
    kind: Kind,
    upper_limits: bool,
    observations: Vec<f64>,
    /// Before the cut at zero, so that interpolation follows the lines that were printed.
    ends: Vec<Option<[f64; 2]>>,
    /// For the rows before the first and after the last. Widening the listed rows leaves these as they are.
    stand_ins: (Interval, Interval),
}

pub(crate) struct Vouched {
    pub range: (f64, f64),
    pub assumption: String,
}

impl TableMethod {
    pub fn new(name: &str, listing: &Listing, widening: Widening) -> Self {
        let as_printed = listing.printed().map(|printed| printed.map(|ends| ends.map(|end| end.value)));
        let widened = as_printed.enumerate().map(|(row, ends)| widened(ends, widening(row)));
        let observations = listing.entries.iter().map(|entry| entry.observation).collect();
        let before =
            listing.entries[0].printed.map_or(Interval::EMPTY, |[_, upper]| physical(0.0, upper.value));
        // The greatest lower end, not the last: a mistyped last row must not hide the rest of the range.
        let lowers = listing.entries.iter().filter_map(|entry| Some(entry.printed?[0].value));
        let stand_ins = (before, physical(lowers.fold(0.0, f64::max), f64::INFINITY));
        Self {
            name: name.into(),
            kind: listing.kind,
            upper_limits: listing.upper_limits,
            observations,
            ends: widened.collect(),
            stand_ins,
        }
    }

    pub fn row(&self, row: usize) -> Interval {
        self.ends[row].map_or(Interval::EMPTY, |[lower, upper]| physical(lower, upper))
    }

    pub fn rows(&self) -> Vec<Interval> {
        (0..self.ends.len()).map(|row| self.row(row)).collect()
    }

    pub fn vouched(&self, level: Level, model: &Model) -> Result<Vouched> {
        let (name, last_row) = (self.kind.columns().0, self.ends.len() - 1);
        let (first, last) = (self.observations[0], self.observations[last_row]);
        let (before_first, from_last) = match self.kind {
            Kind::Gaussian => {
                (normal::below(first / model.standard_error()), normal::above(last / model.standard_error()))
            }
            Kind::Poisson => {
                let mean = model.mean_count(0.0);
                (
                    if first == 0.0 { 0.0 } else { poisson::at_most(first as u64 - 1, mean) },
                    poisson::at_least(last as u64, mean),
                )
            }
        };
        let from = if before_first <= NEGLIGIBLE * level.miss() {
            0.0
        } else {
            self.row(0).upper().map_or(0.0, f64::next_up)
        };
        let greatest_lower = self.stand_ins.1.lower().unwrap_or(0.0);
        let all_zero = greatest_lower == 0.0;
        let one_sided = self.upper_limits || (all_zero && from_last < CLEAR_EXCESS * level.miss());
        let uppers = (0..=last_row).filter_map(|row| self.row(row).upper()).filter(|upper| upper.is_finite());
        let to = if one_sided { uppers.fold(0.0, f64::max) } else { greatest_lower };
        if to <= from {
            let hint = if all_zero && !one_sided {
                ", or drop the `lower` column if these are upper limits"
            } else {
                ""
            };
            refuse!(
                "the rows from {name} = {} to {} leave the coverage open at every mu; add rows{hint}",
                plain(first),
                plain(last)
            );
        }
        let beyond = if one_sided {
            format!("are upper limits of {} or more", plain(to))
        } else {
            format!("have lower ends of {} or more", plain(to))
        };
        let mut assumption = format!("rows beyond {name} = {} {beyond}", plain(last));
        if from > 0.0 {
            assumption += &format!(
                ", and rows before {name} = {} have upper ends of {} or less",
                plain(first),
                plain(from.next_down())
            );
        }
        if self.kind == Kind::Gaussian && self.ends.iter().any(Option::is_none) {
            assumption +=
                ", and that the interval is not empty anywhere between an empty row and one that is not";
        }
        Ok(Vouched { range: (from, to), assumption })
    }

    /// One end between rows `left` and `left + 1`: the straight line, or beside a bend the more generous
    /// continuation of a neighbouring line. A chord alone cuts corners and invents shortfalls.
    fn between(&self, left: usize, x: f64, end: usize) -> Option<f64> {
        let (xs, value) = (&self.observations, |row: usize| Some(self.ends.get(row).copied()??[end]));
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

impl Method for TableMethod {
    fn name(&self) -> &str {
        &self.name
    }

    fn interval(&self, observation: &Observation, _: Level) -> std::result::Result<Interval, Error> {
        let value = match *observation {
            Observation::Poisson(count) => count.n as f64,
            Observation::Gaussian { x, .. } => x,
        };
        match self.observations.binary_search_by(|row| row.total_cmp(&(value + 0.0))) {
            Ok(row) => Ok(self.row(row)),
            Err(0) => Err(Error::Unlisted { assumed: self.stand_ins.0 }),
            Err(right) if right == self.ends.len() => Err(Error::Unlisted { assumed: self.stand_ins.1 }),
            Err(right) => {
                let ends = self.between(right - 1, value, 0).zip(self.between(right - 1, value, 1));
                Ok(ends.map_or(Interval::EMPTY, |(lower, upper)| physical(lower, upper)))
            }
        }
    }

    fn gaussian_knots(&self) -> Option<&[f64]> {
        Some(&self.observations)
    }
}
