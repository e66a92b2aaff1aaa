//! One scenario of a table, and its audit.

use methods::{Builtin, Interval, Level, Method};
use rustc_hash::FxHashSet;

use super::outcome::{Finding, Subject, Unchecked, Verdict};
use super::repaired::RepairedRows;
use crate::diagnosis::{self, AS_GIVEN, Rows, Widening, precision};
use crate::error::{Error, Result, refuse};
use crate::exact::{self, Exact, Question};
use crate::format::number;
use crate::outside::listing::Listing;
use crate::outside::table_method::TableMethod;
use crate::result::diagnosis::{Diagnosis, Difference, Origin};
use crate::study::tallying::enumerated::EnumeratedOutcomes;
use crate::study::tallying::lattice::OutcomeLattice;
use crate::{Kind, Model, gate};

/// One scenario of a table, with everything known that its coverage depends on.
pub(crate) struct Case {
    pub name: String,
    pub listing: Listing,
    pub level: Level,
    pub model: Model,
}

pub(crate) enum Audited {
    Checked(Finding, RepairedRows),
    Unchecked(Unchecked),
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
        let question = Question { mus: &[], range: self.range, allowed: gate::allowed_miss(level, 0.0) };
        if model.kind == Kind::Gaussian {
            return exact::gaussian::coverage(model, &method, level, question);
        }
        let space = OutcomeLattice::new(*model, 1);
        let census = EnumeratedOutcomes::new(&space, level, self.range)?;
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

    fn differences(&self, against: &Builtin) -> Result<Vec<Difference>> {
        let mut units = precision::units(self.listing.printed());
        if self.listing.upper_limits {
            units.iter_mut().for_each(|[lower, _]| *lower = f64::INFINITY);
        }
        let computed = |row: usize| {
            Ok(against.interval(&self.model.typical(self.listing.entries[row].observation), self.level)?)
        };
        diagnosis::differences(&self.as_printed().rows(), &units, computed, |row| self.origin(row))
    }

    fn repaired_rows(&self, diagnosis: &Diagnosis, repaired: Vec<Interval>) -> RepairedRows {
        let changes = diagnosis.repair.iter().flat_map(|repair| &repair.changes);
        let moved: FxHashSet<usize> = changes.filter_map(|change| change.origin.row).collect();
        let places = precision::finest_places(self.listing.printed());
        let rows = self.listing.entries.iter().zip(repaired).filter(|(entry, _)| moved.contains(&entry.line));
        rows.map(|(entry, interval)| (entry.line, number::outward(interval, Some(places)))).collect()
    }

    /// Checks coverage as far as the rows vouch for it, up to `mu_max`, and compares every row with `against`.
    pub fn audit(&self, mu_max: Option<f64>, against: Option<&Builtin>) -> Result<Audited> {
        self.model.typical(0.0).validate()?;
        let subject = Subject { name: self.name.clone(), level: self.level, model: self.model };
        let differences = against.map(|against| self.differences(against)).transpose()?;
        let top = mu_max.unwrap_or(f64::INFINITY);
        let vouched =
            self.as_printed().vouched(self.level, &self.model).and_then(|vouched| match vouched.range.0 {
                from if from > top => {
                    refuse!("the table vouches for no mu below {}, which is above --mu-max", number::mu(from))
                }
                _ => Ok(vouched),
            });
        let vouched = match vouched {
            Ok(vouched) => vouched,
            Err(reason) => {
                let (reason, rows) = (reason.to_string(), self.listing.entries.len());
                return Ok(Audited::Unchecked(Unchecked { subject, reason, rows, differences }));
            }
        };
        let range = (vouched.range.0, vouched.range.1.min(top));
        self.model
            .extreme(range.1)
            .map_err(|problem| Error::Input(format!("{}; give a smaller --mu-max", problem.message)))?;
        let rows = VouchedRows { case: self, range };
        let Some(exact) = rows.coverage(AS_GIVEN) else {
            refuse!("this range of mu is too wide to audit; give --mu-max")
        };
        let stops_short = mu_max.and_then(|wanted| short_of(range, wanted));
        let units = precision::units(self.listing.printed());
        let verdict = match exact.shortfalls.is_empty() {
            true if stops_short.is_some() => Verdict::Incomplete,
            true => Verdict::Covers,
            false if rows.covers(&|row| units[row]) => Verdict::Rounding,
            false => Verdict::Undercovers,
        };
        let (diagnosis, repaired) = diagnosis::diagnose(&rows, &exact.shortfalls);
        let repaired = self.repaired_rows(&diagnosis, repaired);
        let finding = Finding {
            subject,
            verdict,
            worst: exact.worst,
            mu_range: range,
            assumption: Some(vouched.assumption),
            diagnosis: Diagnosis { differences, ..diagnosis },
            remark: (self.model.kind == Kind::Gaussian).then_some(
                "interpolated linearly in x; beside a bend, along the most generous neighbouring line",
            ),
            stops_short,
        };
        Ok(Audited::Checked(finding, repaired))
    }
}

/// What the range `checked` lacks of 0 to `wanted`.
fn short_of(checked: (f64, f64), wanted: f64) -> Option<String> {
    let below = (checked.0 > 0.0).then(|| format!("below {}", number::mu(checked.0)));
    let above = (checked.1 < wanted).then(|| format!("above {}", number::mu(checked.1)));
    let lacking: Vec<String> = below.into_iter().chain(above).collect();
    (!lacking.is_empty()).then(|| format!("the table cannot vouch for mu {}; add rows", lacking.join(" or ")))
}
