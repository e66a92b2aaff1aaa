//! One scenario of a table, and its audit.

use methods::{Builtin, Interval, Level, Method};

use super::outcome::{Finding, Subject, Unchecked, Verdict};
use crate::diagnosis::precision::{self, Precision};
use crate::diagnosis::{self, AS_GIVEN, Moves, Rows, Widening};
use crate::error::{Error, Result, refuse};
use crate::exact::{Exact, Question};
use crate::format::number;
use crate::gate;
use crate::models::Experiment;
use crate::outside::listing::Listing;
use crate::outside::table_method::TableMethod;
use crate::result::diagnosis::{Diagnosis, Differences, Origin};
use crate::study::tallying::enumerated::EnumeratedOutcomes;
use crate::study::tallying::lattice::OutcomeLattice;

/// One scenario of a table, with everything known that its coverage depends on.
pub(crate) struct Case {
    pub name: String,
    pub listing: Listing,
    pub level: Level,
    pub experiment: Experiment,
}

pub(crate) enum Audited {
    Checked(Box<Finding>, Option<Moves>),
    Unchecked(Box<Unchecked>),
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
        -(self.case.listing.entries[row].observation - self.case.experiment.law(mu).mean()).abs()
    }

    fn interval(&self, row: usize, widening: [f64; 2]) -> Interval {
        self.case.listing.interval(row, widening)
    }

    fn range(&self) -> (f64, f64) {
        self.range
    }

    fn coverage(&self, widening: Widening) -> Option<Exact> {
        let Case { ref name, ref listing, level, experiment } = *self.case;
        let method = TableMethod::new(name, listing, widening);
        let question = Question { mus: &[], range: self.range, allowed: gate::allowed_miss(level, 0.0) };
        if !experiment.is_discrete() {
            return experiment.exact_coverage(&method, level, question);
        }
        let lattice = OutcomeLattice::new(experiment, 1);
        let outcomes = EnumeratedOutcomes::new(&lattice, level, self.range)?;
        let listed = |place: usize| match method.interval_for(&lattice.data(outcomes.site(place)), level) {
            Ok(interval) | Err(methods::Error::Unlisted { assumed: interval }) => interval,
            Err(_) => Interval::EMPTY,
        };
        outcomes.coverage(&listed, question)
    }

    fn places(&self) -> i32 {
        precision::finest_places(self.case.listing.printed())
    }

    fn reach(&self) -> usize {
        if self.case.experiment.is_discrete() { 0 } else { 2 }
    }

    fn most_ends_tried_alone(&self) -> usize {
        100
    }
}

impl Case {
    pub fn as_printed(&self) -> TableMethod<'static> {
        TableMethod::new(&self.name, &self.listing, AS_GIVEN)
    }

    fn origin(&self, row: usize) -> Origin {
        let entry = &self.listing.entries[row];
        Origin { row: Some(entry.line()), observation: entry.observation, auxiliary: None }
    }

    fn differences(&self, against: &Builtin, most_listed: usize) -> Result<Differences> {
        let precision = Precision::of(self.listing.printed());
        let listed = self.listing.printed().enumerate().map(|(row, printed)| {
            let [lower, upper] = precision.units(printed);
            let lower = if self.listing.upper_limits { f64::INFINITY } else { lower };
            (self.listing.interval(row, [0.0; 2]), [lower, upper])
        });
        let computed = |row: usize| {
            Ok(against
                .interval_for(&self.experiment.typical(self.listing.entries[row].observation), self.level)?)
        };
        diagnosis::differences(listed, computed, |row| self.origin(row), most_listed)
    }

    /// Checks coverage as far as the rows vouch for it, up to `mu_max`, and compares every row with `against`.
    pub fn audit(
        &self,
        mu_max: Option<f64>,
        against: Option<&Builtin>,
        most_listed: usize,
    ) -> Result<Audited> {
        self.experiment.validated()?;
        let last = &self.listing.entries[self.listing.entries.len() - 1];
        self.experiment
            .typical(last.observation)
            .validate()
            .map_err(|error| Error::from(error).at(format!("row {}", last.line())))?;
        let name = self.experiment.parameter().name;
        let subject = Subject { name: self.name.clone(), level: self.level, experiment: self.experiment };
        let comparison =
            against.map(|against| self.differences(against, most_listed)).transpose()?.unwrap_or_default();
        let top = mu_max.unwrap_or(f64::INFINITY);
        if let Some(greatest) =
            Some(self.experiment.parameter().greatest).filter(|&greatest| mu_max > Some(greatest))
        {
            refuse!("{name} can be at most {greatest}; give a smaller --mu-max");
        }
        let vouched =
            self.as_printed().vouched(self.level, &self.experiment).and_then(|vouched| {
                match vouched.range.0 {
                    from if from > top => {
                        refuse!(
                            "the table vouches for no {name} below {}, which is above --mu-max",
                            number::mu(from)
                        )
                    }
                    _ => Ok(vouched),
                }
            });
        let vouched = match vouched {
            Ok(vouched) => vouched,
            Err(reason) => {
                let (reason, rows) = (reason.to_string(), self.listing.entries.len());
                return Ok(Audited::Unchecked(Unchecked { subject, reason, rows, comparison }.into()));
            }
        };
        let range = (vouched.range.0, vouched.range.1.min(top));
        self.experiment
            .extreme(range.1)
            .map_err(|cause| Error::Input(format!("{cause}; give a smaller --mu-max")))?;
        let rows = VouchedRows { case: self, range };
        let Some(exact) = rows.coverage(AS_GIVEN) else {
            refuse!("this range of mu is too wide to audit; give --mu-max")
        };
        let stops_short = mu_max.and_then(|wanted| short_of(name, range, wanted));
        let is_only_rounding = || {
            let (precision, entries) = (Precision::of(self.listing.printed()), &self.listing.entries);
            rows.covers(&|row| precision.units(entries[row].printed()))
        };
        let verdict = match exact.shortfalls.is_empty() {
            true if stops_short.is_some() => Verdict::Incomplete,
            true => Verdict::Covers,
            false if is_only_rounding() => Verdict::Rounding,
            false => Verdict::Undercovers,
        };
        let (diagnosis, moves) = diagnosis::diagnose(&rows, exact.shortfalls, most_listed);
        let finding = Finding {
            subject,
            verdict,
            worst: exact.worst,
            mu_range: range,
            assumption: vouched.assumption,
            diagnosis: Diagnosis { comparison, ..diagnosis },
            remark: (!self.experiment.is_discrete()).then_some(
                "interpolated linearly in x; beside a bend, along the most generous neighbouring line",
            ),
            stops_short,
        };
        Ok(Audited::Checked(finding.into(), moves))
    }
}

/// What the range `checked` lacks of 0 to `wanted`.
fn short_of(name: &str, checked: (f64, f64), wanted: f64) -> Option<String> {
    let below = (checked.0 > 0.0).then(|| format!("below {}", number::mu(checked.0)));
    let above = (checked.1 < wanted).then(|| format!("above {}", number::mu(checked.1)));
    let lacking: Vec<String> = below.into_iter().chain(above).collect();
    (!lacking.is_empty())
        .then(|| format!("the table cannot vouch for {name} {}; add rows", lacking.join(" or ")))
}
