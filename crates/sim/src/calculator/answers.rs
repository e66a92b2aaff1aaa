//! Computes every interval before the first is printed, so that a bad row means no output.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use methods::{Builtin, Interval, Method};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tempfile::SpooledTempFile;

use super::queries::{Queries, Query};
use super::request::warnings;
use crate::error::{Error, Problems, Result};

/// Intervals beyond these bytes wait in a temporary file.
const HELD_IN_MEMORY: usize = 32 << 20;
/// A question that is repeated within this many is computed once.
const REMEMBERED: usize = 1 << 16;
const INTERVALS_AT_ONCE: usize = 4096;
const MOST_WARNINGS: usize = 40;

type Question = (&'static str, u64, [u64; 12]);
type Asked<'a> = (&'a Query<'a>, &'static Builtin);

pub(crate) struct Answers<'a> {
    pub queries: &'a Queries,
    /// Each distinct one once, in the order of the rows.
    pub warnings: Vec<String>,
    /// The methods of `all` that refused an observation, each with its first reason. They have no answers.
    pub declining: Vec<(&'static str, String)>,
    intervals: SpooledTempFile,
}

fn question((query, method): Asked) -> Question {
    let values = query.request.inputs.values().map(|(_, value)| value.map_or(u64::MAX, f64::to_bits));
    (method.name(), query.level.miss().to_bits(), values)
}

fn no_room(cause: io::Error) -> Error {
    Error::Failed(format!(
        "cannot keep the intervals in a temporary file ({cause}); set TMPDIR to a folder with room"
    ))
}

/// An empty interval is stored with its ends crossed.
fn stored(interval: Interval) -> [[u8; 8]; 2] {
    <[f64; 2]>::from(interval.ends().unwrap_or((1.0, 0.0))).map(f64::to_le_bytes)
}

fn restored(bytes: [[u8; 8]; 2]) -> Interval {
    let [lower, upper] = bytes.map(f64::from_le_bytes);
    Interval::new(lower, upper).unwrap_or(Interval::EMPTY)
}

#[derive(Default)]
struct Calculation {
    known: FxHashMap<Question, Interval>,
    warnings: Vec<String>,
    declining: Vec<(&'static str, String)>,
    problems: Problems,
}

impl Calculation {
    fn learn(&mut self, queries: &Queries, asked: &[Asked]) -> Result<()> {
        if self.known.len() > REMEMBERED {
            self.known.clear();
        }
        let is_new = |&&one: &&Asked| {
            let question = question(one);
            !self.known.contains_key(&question) && self.known.insert(question, Interval::EMPTY).is_none()
        };
        let new: Vec<Asked> = asked.iter().filter(is_new).copied().collect();
        let compute = |&(query, method): &Asked| {
            let located = |error: methods::Error| match &query.row {
                Some(row) => queries.locate(error.into(), Some(row)),
                None => Error::from(error).at(method.name()),
            };
            (
                method.interval_for(&query.data, query.level).map_err(located),
                warnings(method, &query.data, query.level),
            )
        };
        for (&one, (interval, warnings)) in new.iter().zip(new.par_iter().map(compute).collect::<Vec<_>>()) {
            let (query, method) = one;
            let is_named_in_row = queries
                .table
                .as_ref()
                .zip(query.row.as_ref())
                .is_some_and(|(table, row)| table.text(row, "method").is_some());
            if let (Err(Error::Input(reason)), true) =
                (&interval, queries.methods.may_leave_out(method) && !is_named_in_row)
            {
                if self.declining.iter().all(|(name, _)| *name != method.name()) {
                    self.declining.push((method.name(), reason.clone()));
                }
                continue;
            }
            self.known.extend(self.problems.sift(interval)?.map(|interval| (question(one), interval)));
            for warning in warnings {
                if self.warnings.len() <= MOST_WARNINGS && !self.warnings.contains(&warning) {
                    let is_last = self.warnings.len() == MOST_WARNINGS;
                    self.warnings.push(if is_last {
                        "there are more warnings; --json gives each row's".into()
                    } else {
                        warning
                    });
                }
            }
        }
        Ok(())
    }
}

impl<'a> Answers<'a> {
    pub fn to(queries: &'a Queries) -> Result<Self> {
        let (mut calculation, mut spool) =
            (Calculation::default(), BufWriter::new(SpooledTempFile::new(HELD_IN_MEMORY)));
        queries.in_batches(|batch| {
            let asked: Vec<Asked> = batch
                .iter()
                .flat_map(|query| query.methods.iter().map(move |&method| (query, method)))
                .collect();
            for asked in asked.chunks(INTERVALS_AT_ONCE) {
                calculation.learn(queries, asked)?;
                for &one in asked {
                    let interval = one.0.request.per_exposure(calculation.known[&question(one)])?;
                    spool.write_all(stored(interval).as_flattened()).map_err(no_room)?;
                }
            }
            Ok(())
        })?;
        calculation.problems.refuse()?;
        let intervals = spool.into_inner().map_err(|failure| no_room(failure.into_error()))?;
        Ok(Self { queries, warnings: calculation.warnings, declining: calculation.declining, intervals })
    }

    /// Hands over the queries in batches, each with the interval of each of its methods.
    pub fn in_batches(
        &mut self,
        mut visit: impl FnMut(&[(&Query, Vec<Interval>)]) -> Result<()>,
    ) -> Result<()> {
        self.intervals.rewind().map_err(no_room)?;
        let mut spool = BufReader::new(&mut self.intervals);
        let mut next = || {
            let mut bytes = [[0; 8]; 2];
            spool.read_exact(bytes.as_flattened_mut()).map(|()| restored(bytes)).map_err(no_room)
        };
        self.queries.in_batches(|batch| {
            let answered = batch
                .iter()
                .map(|query| Ok((query, query.methods.iter().map(|_| next()).collect::<Result<_>>()?)));
            visit(&answered.collect::<Result<Vec<_>>>()?)
        })
    }
}
