//! What an audit finds in one scenario of a table.

use methods::{Builtin, Interval, Level, Method};
use serde::Serialize;

use super::listed::Listing;
use super::repair::{self, Repair};
use super::table_method::TableMethod;
use crate::error::{Error, Result, refuse};
use crate::exact::{self, Exact, Question, Shortfall};
use crate::output::number;
use crate::result::{Worst, finite_ends};
use crate::study::census::Census;
use crate::study::space::Space;
use crate::{Kind, Model, gate};

/// A row differs from a method when an end is off by more than this many units of its last digit.
const DIFFERENT_UNITS: f64 = 1.5;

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
    pub shortfalls: Vec<Blamed>,
    pub repair: Option<Repair>,
    pub differences: Option<Vec<Difference>>,
}

/// A range of mu that undercovers, with the ends that bound it.
#[derive(Serialize)]
pub(crate) struct Blamed {
    pub from: f64,
    pub to: f64,
    pub worst: Worst,
    pub rows: Vec<RowEnd>,
}

#[derive(Clone, Serialize)]
pub(crate) struct RowEnd {
    pub row: usize,
    pub observation: f64,
    pub end: &'static str,
    pub value: f64,
}

#[derive(Serialize)]
pub(crate) struct Difference {
    pub row: usize,
    pub observation: f64,
    pub listed: (Option<f64>, Option<f64>),
    pub computed: (Option<f64>, Option<f64>),
}

impl Case {
    pub fn method(&self, widening: impl Fn(usize, usize) -> f64) -> TableMethod {
        TableMethod::new(&self.name, &self.listing, widening)
    }

    pub fn row_end(&self, row: usize, end: usize, value: f64) -> RowEnd {
        let entry = &self.listing.entries[row];
        RowEnd { row: entry.line, observation: entry.observation, end: ["lower", "upper"][end], value }
    }

    /// The coverage of `method` over a range that the table as written vouches for.
    pub fn coverage(&self, method: &TableMethod, range: (f64, f64)) -> Result<Exact> {
        let question =
            Question { model: &self.model, mus: &[], range, allowed: gate::allowed_miss(self.level, 0.0) };
        let exact = match self.model.kind {
            Kind::Gaussian => exact::gaussian::coverage(method, self.level, question),
            Kind::Poisson => {
                let space = Space::new(self.model, 1);
                Census::new(&space, self.level, range).map(|census| {
                    let listed = |place: usize| match method
                        .interval(&space.observation(census.site(place)), self.level)
                    {
                        Ok(interval) | Err(methods::Error::Unlisted { assumed: interval }) => interval,
                        Err(_) => Interval::EMPTY,
                    };
                    census.coverage(&(0..census.size()).map(listed).collect::<Vec<_>>(), question)
                })
            }
        };
        exact.ok_or_else(|| Error::Input("this range of mu is too wide to audit; give --mu-max".into()))
    }

    /// For each shortfall, the last upper end below its worst point and the first lower end above it.
    fn blame(&self, method: &TableMethod, shortfalls: &[Shortfall]) -> Vec<Blamed> {
        let rows = 0..self.listing.entries.len();
        let sorted = |end: usize| {
            let mut ends: Vec<_> = rows
                .clone()
                .filter_map(|row| Some((<[f64; 2]>::from(method.row(row).ends()?)[end], row)))
                .collect();
            ends.sort_by(|a, b| a.0.total_cmp(&b.0));
            ends
        };
        let (lowers, uppers) = (sorted(0), sorted(1));
        let last_empty = rows.clone().rfind(|&row| method.row(row).is_empty());
        let blamed = shortfalls.iter().map(|&Shortfall { from, to, worst }| {
            let misses = |end: f64, side| end != worst.mu || worst.side == side;
            let below = &uppers[..uppers
                .partition_point(|upper| upper.0 <= worst.mu && misses(upper.0, crate::result::Side::Above))];
            let above = &lowers[lowers.partition_point(|lower| {
                lower.0 < worst.mu || !misses(lower.0, crate::result::Side::Below)
            })..];
            let closed = below.last().map(|&(value, row)| self.row_end(row, 1, value));
            let closed =
                closed.or_else(|| last_empty.map(|row| RowEnd { end: "empty", ..self.row_end(row, 1, 0.0) }));
            Blamed {
                from,
                to,
                worst,
                rows: closed
                    .into_iter()
                    .chain(above.first().map(|&(value, row)| self.row_end(row, 0, value)))
                    .collect(),
            }
        });
        blamed.collect()
    }

    fn differences(&self, method: &TableMethod, against: &Builtin) -> Result<Vec<Difference>> {
        let mut differences = Vec::new();
        for (row, (entry, units)) in self.listing.entries.iter().zip(self.listing.units()).enumerate() {
            let (listed, computed) =
                (method.row(row), against.interval(&self.model.typical(entry.observation), self.level)?);
            let near = |a: f64, b: f64, unit: f64| {
                a == b || (a - b).abs() <= DIFFERENT_UNITS * unit + 2e-9 * a.abs().min(b.abs())
            };
            let same = match (listed.ends(), computed.ends()) {
                (Some(a), Some(b)) => {
                    (self.listing.upper_limits || near(a.0, b.0, units[0])) && near(a.1, b.1, units[1])
                }
                (a, b) => a == b,
            };
            if !same {
                differences.push(Difference {
                    row: entry.line,
                    observation: entry.observation,
                    listed: finite_ends(listed),
                    computed: finite_ends(computed),
                });
            }
        }
        Ok(differences)
    }

    pub fn audit(&self, mu_max: Option<f64>, against: Option<&Builtin>) -> Result<Finding> {
        let method = self.method(|_, _| 0.0);
        let vouched = method.vouched(self.level, &self.model)?;
        let range = (vouched.range.0, vouched.range.1.min(mu_max.unwrap_or(f64::INFINITY)));
        if range.1 < range.0 {
            refuse!("the table vouches for no mu below {}, which is above --mu-max", number::mu(range.0));
        }
        self.model
            .extreme(range.1)
            .map_err(|problem| Error::Input(format!("{}; give a smaller --mu-max", problem.message)))?;
        let exact = self.coverage(&method, range)?;
        let covers = |widened: &TableMethod| {
            self.coverage(widened, range).is_ok_and(|exact| exact.shortfalls.is_empty())
        };
        let units = self.listing.units();
        let verdict = match exact.shortfalls.is_empty() {
            true => Verdict::Covers,
            false if covers(&self.method(|row, end| units[row][end])) => Verdict::Rounding,
            false => Verdict::Undercovers,
        };
        Ok(Finding {
            name: self.name.clone(),
            cl: self.level.cl(),
            model: self.model,
            verdict,
            worst: exact.worst,
            mu_range: range,
            assumption: vouched.assumption,
            shortfalls: self.blame(&method, &exact.shortfalls),
            repair: (verdict != Verdict::Covers)
                .then(|| repair::smallest(self, range, &exact.shortfalls))
                .flatten(),
            differences: against.map(|against| self.differences(&method, against)).transpose()?,
        })
    }
}
