//! The diagnosis of an outside method for counts, from its interval for every outcome that matters.

use methods::{Builtin, Interval, Method};

use super::enumerated::EnumeratedOutcomes;
use super::lattice::OutcomeLattice;
use crate::Inputs;
use crate::diagnosis::precision::Precision;
use crate::diagnosis::{self, MOST_LISTED, Rows, Widening};
use crate::error::Result;
use crate::exact::{Exact, Question};
use crate::format::number::plain;
use crate::plan::Scenario;
use crate::result::diagnosis::{Diagnosis, Origin};
use crate::table::Number;

/// Ends are widened, and compared, to this many digits of the range of mu: about what root finders reach.
const DIGITS: i32 = 7;
/// Trying the ends of a repair one by one may take this many rows times ends.
const REPAIR_BUDGET: usize = 20_000;

pub(super) struct Answered<'a> {
    pub scenario: &'a Scenario,
    pub lattice: &'a OutcomeLattice,
    pub outcomes: &'a EnumeratedOutcomes,
    pub intervals: &'a [Interval],
    /// The highest miss probability that passes.
    pub allowed: f64,
}

/// The number with as many decimal places as its shortest spelling has.
fn as_written(value: f64) -> Number {
    let spelt = format!("{value:e}");
    let places = spelt.split_once('e').and_then(|(digits, exponent)| {
        let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        Some(decimals as i32 - exponent.parse::<i32>().ok()?)
    });
    Number { value, places: places.map_or(i32::MAX, |places| places.max(0)) }
}

impl Rows for Answered<'_> {
    fn count(&self) -> usize {
        self.intervals.len()
    }

    fn origin(&self, row: usize) -> Origin {
        let site = self.outcomes.site(row);
        let at = |site| Inputs::from(&self.lattice.data(site)).values();
        // The auxiliary counts are the values that move with the other two coordinates.
        let moved = at([site[0], site[1] + 1, site[2] + 1]);
        let measured = at(site).into_iter().zip(moved).filter(|(own, moved)| own != moved);
        let named: Vec<_> =
            measured.filter_map(|((name, count), _)| Some(format!("{name} = {}", plain(count?)))).collect();
        let auxiliary = (!named.is_empty()).then(|| named.join(", "));
        Origin { row: None, observation: site[0] as f64, auxiliary }
    }

    fn plausibility(&self, row: usize, mu: f64) -> f64 {
        self.lattice.experiment.law(mu).probability_of(self.outcomes.site(row)[0] as u64)
            * self.outcomes.auxiliary_probability(row)
    }

    fn interval(&self, row: usize, widening: [f64; 2]) -> Interval {
        let ends = diagnosis::widened(self.intervals[row].ends().map(Into::into), widening);
        let interval = ends.and_then(|[lower, upper]| Interval::new(lower, upper).ok());
        self.lattice.experiment.parameter().capped(interval.unwrap_or(Interval::EMPTY))
    }

    fn range(&self) -> (f64, f64) {
        self.scenario.range
    }

    fn coverage(&self, widening: Widening) -> Option<Exact> {
        let question = Question { mus: &[], range: self.range(), allowed: self.allowed };
        self.outcomes.coverage(&|row| self.interval(row, widening(row)), question)
    }

    fn places(&self) -> i32 {
        let top = self.range().1;
        DIGITS - if top > 0.0 { libm::log10(top).ceil() as i32 } else { 1 }
    }

    fn reach(&self) -> usize {
        0
    }

    fn most_ends_tried_alone(&self) -> usize {
        (REPAIR_BUDGET / self.count()).min(100)
    }
}

impl Answered<'_> {
    /// `None` if nothing falls short and there is nothing to compare with.
    pub fn explain(&self, worst_miss: f64, against: Option<&Builtin>) -> Result<Option<Diagnosis>> {
        if worst_miss <= self.allowed && against.is_none() {
            return Ok(None);
        }
        let shortfalls = self.coverage(diagnosis::AS_GIVEN).map(|exact| exact.shortfalls).unwrap_or_default();
        let (mut diagnosis, _) = diagnosis::diagnose(self, shortfalls, MOST_LISTED);
        if let Some(against) = against {
            let written = self
                .intervals
                .iter()
                .map(|interval| interval.ends().map(|ends| <[f64; 2]>::from(ends).map(as_written)));
            let finest = libm::pow(10.0, -f64::from(self.places()));
            let precision = Precision::of(written.clone());
            let units = written.map(|printed| precision.units(printed).map(|unit| unit.max(finest)));
            let listed = self.intervals.iter().copied().zip(units);
            let computed = |row| {
                Ok(against.interval_for(&self.lattice.data(self.outcomes.site(row)), self.scenario.level)?)
            };
            diagnosis.comparison =
                diagnosis::differences(listed, computed, |row| self.origin(row), MOST_LISTED)?;
        }
        Ok(Some(diagnosis))
    }
}
