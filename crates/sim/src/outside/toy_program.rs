//! An outside program on a custom or a binned model: seeds or toys go in as CSV, and intervals come back.

use std::time::Duration;

use methods::Level;

use super::ends;
use super::program::{Program, rows_of};
use crate::error::{Error, Result};
use crate::format::number::plain;
use crate::format::output_table::csv;
use crate::models::Parameter;
use crate::table::{Row, Table};
use crate::toys::code::{Ends, Intervals, ToyCode, Toys};

/// The clock sizes the batches, so this only bounds their memory.
const LARGEST_BATCH: u64 = 200_000;
/// An end such as 999 passes for a real one within this many times mu.
const PLAUSIBLE_IN_MUS: f64 = 10.0;

/// A name that an earlier column has gets `aux:` in front, as when a channel and a parameter share one.
fn header(names: &[String]) -> Vec<String> {
    let mut header = vec!["cl".to_owned()];
    let mut seen = std::collections::HashSet::from(["cl"]);
    header.extend(
        names.iter().map(|name| if seen.insert(name) { name.clone() } else { format!("aux:{name}") }),
    );
    header
}

fn request(toys: &Toys, level: Level) -> String {
    let cl = plain(level.cl());
    match toys {
        Toys::Seeded { mu, seeds, .. } => {
            let mu = plain(*mu);
            seeds
                .iter()
                .fold("cl,mu,seed\n".into(), |text: String, seed| text + &format!("{cl},{mu},{seed}\n"))
        }
        Toys::Binned { names, values, .. } => {
            let row = |toy: &[f64]| [cl.clone()].into_iter().chain(toy.iter().copied().map(plain)).collect();
            csv([header(names)].into_iter().chain(values.chunks(names.len()).map(row)))
        }
    }
}

fn read_reply(table: &Table, toys: &Toys) -> Result<Vec<std::result::Result<Ends, String>>> {
    let (scale, parameter) = match toys {
        Toys::Seeded { mu, .. } => (PLAUSIBLE_IN_MUS * mu.abs().max(1.0), Parameter::UNBOUNDED),
        Toys::Binned { .. } => (PLAUSIBLE_IN_MUS, Parameter::SIGNAL),
    };
    let answer =
        |row: Option<&Row>| {
            let Some(row) = row else { return Ok(Ok(None)) };
            let says_failed =
                |key: &str| table.text(row, key).is_some_and(|cell| cell.eq_ignore_ascii_case("failed"));
            if says_failed("upper") && (says_failed("lower") || !table.has("lower")) {
                return Ok(Err("the program answered `failed`".into()));
            }
            Ok(Ok(ends::read_near(table, row, scale, parameter)?
                .map(|[lower, upper]| (lower.value, upper.value))))
        };
    rows_of(table, toys.count())?.iter().map(Option::as_ref).map(answer).collect()
}

impl ToyCode for Program {
    fn methods(&self) -> Vec<String> {
        vec![self.name.clone()]
    }

    fn intervals(&self, toys: &Toys, level: Level) -> Result<Vec<Intervals>> {
        let in_batch = |fault: String| match toys {
            Toys::Seeded { mu, seeds, .. } => {
                format!(
                    "{fault}\n    it was sent {} toy(s) at mu = {}, from the seed {} on",
                    seeds.len(),
                    plain(*mu),
                    seeds[0]
                )
            }
            Toys::Binned { .. } => fault,
        };
        let bins = if let Toys::Binned { bins, .. } = toys {
            Some(("BELTCHECK_BINS", bins.to_string()))
        } else {
            None
        };
        let exchanged = self
            .exchange(request(toys, level), toys.count(), bins.as_slice(), |table| read_reply(table, toys));
        let (ends, stderr) = exchanged.map_err(|fault| Error::Failed(in_batch(fault)))?;
        Ok(vec![Intervals { ends, details: stderr.trim_start_matches('\n').into() }])
    }

    fn largest_batch(&self) -> u64 {
        self.batch.map_or(LARGEST_BATCH, |rows| rows as u64)
    }

    fn time_limit(&self) -> Option<Duration> {
        Some(self.timeout)
    }
}
