//! What an audit finds in one scenario of a table.

use methods::{Builtin, Interval, Level, Method};
use serde::Serialize;

use super::listed::Listing;
use super::table_method::TableMethod;
use crate::diagnosis::{self, AS_GIVEN, Rows, Widening, precision};
use crate::error::{Error, Result, refuse};
use crate::exact::{self, Exact, Question};
use crate::output::number;
use crate::result::Worst;
use crate::result::diagnosis::{Diagnosis, Difference, Origin};
use crate::study::census::Census;
use crate::study::space::Space;
use crate::{Kind, Model, gate};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    Covers,
    Rounding,
    Undercovers,
}

/// One scenario of a table, with everything known that its coverage depends on.
pub(crate) struct Case {
    pub name: String,
    pub listing: Listing,
    pub level: Level,
    pub model: Model,
}

#[derive(Serialize)]
pub(crate) struct Finding {
    pub name: String,
    pub cl: f64,
    pub model: Model,
    pub verdict: Verdict,
    pub worst: Worst,
    pub mu_range: (f64, f64),
    pub assumption: String,
    #[serde(flatten)]
    pub diagnosis: Diagnosis,
    /// Each row's interval after the repair, if there is one.
    #[serde(skip)]
    pub repaired: Vec<Interval>,
}

/// A scenario's rows, over a range of mu that they vouch for as printed.
struct VouchedRows<'a> {
    case: &'a Case,
    range: (f64, f64),
}

impl Rows for VouchedRows<'_> {
    fn count(&self) -> usize {
        self.case.listing.entries.len()
    }

    fn origin(&self, row: usize) -> Origin {
        self.case.origin(row)
    }

    fn plausibility(&self, row: usize, mu: f64) -> f64 {
        let model = &self.case.model;
        let expected = if model.kind == Kind::Gaussian { mu } else { model.mean_count(mu) };
        -(self.case.listing.entries[row].observation - expected).abs()
    }

    fn intervals(&self, widening: Widening) -> Vec<Interval> {
        TableMethod::new(&self.case.name, &self.case.listing, widening).rows()
    }

    fn range(&self) -> (f64, f64) {
        self.range
    }

    fn coverage(&self, widening: Widening) -> Option<Exact> {
        let Case { ref name, ref listing, level, ref model } = *self.case;
        let method = TableMethod::new(name, listing, widening);
        let question =
            Question { model, mus: &[], range: self.range, allowed: gate::allowed_miss(level, 0.0) };
        if model.kind == Kind::Gaussian {
            return exact::gaussian::coverage(&method, level, question);
        }
        let space = Space::new(*model, 1);
        let census = Census::new(&space, level, self.range)?;
        let listed = |place: usize| match method.interval(&space.observation(census.site(place)), level) {
            Ok(interval) | Err(methods::Error::Unlisted { assumed: interval }) => interval,
            Err(_) => Interval::EMPTY,
        };
        census.coverage(&(0..census.size()).map(listed).collect::<Vec<_>>(), question)
    }

    fn places(&self) -> i32 {
        precision::finest_places(self.case.listing.printed())
    }

    fn reach(&self) -> usize {
        if self.case.model.kind == Kind::Gaussian { 2 } else { 0 }
    }

    fn most_ends_tried_alone(&self) -> usize {
        100
    }
}

impl Case {
    pub fn as_printed(&self) -> TableMethod {
        TableMethod::new(&self.name, &self.listing, AS_GIVEN)
    }

    fn origin(&self, row: usize) -> Origin {
        let entry = &self.listing.entries[row];
        Origin { row: Some(entry.line), observation: entry.observation, auxiliary: None }
    }

    pub fn differences(&self, against: &Builtin) -> Result<Vec<Difference>> {
        let mut units = precision::units(self.listing.printed());
        if self.listing.upper_limits {
            units.iter_mut().for_each(|[lower, _]| *lower = f64::INFINITY);
        }
        let computed = |row: usize| {
            Ok(against.interval(&self.model.typical(self.listing.entries[row].observation), self.level)?)
        };
        diagnosis::differences(&self.as_printed().rows(), &units, computed, |row| self.origin(row))
    }

    pub fn audit(&self, mu_max: Option<f64>, against: Option<&Builtin>) -> Result<Finding> {
        let vouched = self.as_printed().vouched(self.level, &self.model)?;
        let range = (vouched.range.0, vouched.range.1.min(mu_max.unwrap_or(f64::INFINITY)));
        if range.1 < range.0 {
            refuse!("the table vouches for no mu below {}, which is above --mu-max", number::mu(range.0));
        }
        self.model
            .extreme(range.1)
            .map_err(|problem| Error::Input(format!("{}; give a smaller --mu-max", problem.message)))?;
        let rows = VouchedRows { case: self, range };
        let Some(exact) = rows.coverage(AS_GIVEN) else {
            refuse!("this range of mu is too wide to audit; give --mu-max")
        };
        let units = precision::units(self.listing.printed());
        let verdict = match exact.shortfalls.is_empty() {
            true => Verdict::Covers,
            false if rows.covers(&|row| units[row]) => Verdict::Rounding,
            false => Verdict::Undercovers,
        };
        let (mut diagnosis, repaired) = diagnosis::diagnose(&rows, &exact.shortfalls);
        diagnosis.differences = against.map(|against| self.differences(against)).transpose()?;
        Ok(Finding {
            name: self.name.clone(),
            cl: self.level.cl(),
            model: self.model,
            verdict,
            worst: exact.worst,
            mu_range: range,
            assumption: vouched.assumption,
            diagnosis,
            repaired,
        })
    }
}
