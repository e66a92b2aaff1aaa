//! An outside program as a method: observations go in as CSV, and intervals come back.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use methods::{Data, Interval, Level, Method, Observation};

use super::{ends, process};
use crate::error::{Error, Result, all_or_problems, refuse};
use crate::format::number::plain;
use crate::format::output_table::csv;
use crate::models::{self, Description};
use crate::table::{ReadOptions, Row, Table, Wanted};
use crate::{Controls, Inputs, text};

/// Bytes of output allowed per observation, and once for a banner.
const OUTPUT_PER_ROW: usize = 1 << 10;
const OUTPUT_BASE: usize = 1 << 20;
const BATCH: usize = 5000;

type Answer = std::result::Result<Interval, methods::Error>;

pub(crate) struct Program {
    pub name: String,
    pub command: Vec<OsString>,
    pub timeout: Duration,
    /// The most rows sent at once.
    pub batch: Option<usize>,
    pub monotone: bool,
    pub controls: Controls,
}

/// The file that starting `program` runs.
pub(super) fn located(program: &Path) -> Option<PathBuf> {
    if program.components().count() > 1 {
        return program.is_file().then(|| program.into());
    }
    let folders = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&folders).map(|folder| folder.join(program)).find(|file| file.is_file())
}

/// Finds a mistyped program before any work starts.
pub(crate) fn check_exists(program: &Path) -> Result<()> {
    if cfg!(unix) && located(program).is_none() {
        let hint = if program.is_file() { format!("; write ./{}", program.display()) } else { String::new() };
        refuse!("cannot find the program `{}`{hint}", program.display());
    }
    Ok(())
}

fn request(observations: &[Data], level: Level) -> String {
    let rows: Vec<_> = observations.iter().map(|observation| Inputs::from(observation).values()).collect();
    let header =
        rows.iter().take(1).flatten().filter(|(_, value)| value.is_some()).map(|(name, _)| (*name).into());
    let values = rows.iter().map(|row| {
        [plain(level.cl())].into_iter().chain(row.iter().filter_map(|(_, value)| value.map(plain))).collect()
    });
    csv([["cl".into()].into_iter().chain(header).collect()].into_iter().chain(values))
}

fn reply_table(bytes: &[u8]) -> Result<Table> {
    // We know the observations, so the reply is complete once it has ends.
    let wanted = Wanted { intervals: true, supplied: &["cl", "n", "b"] };
    Table::parse("the reply", text::decode(bytes, None)?.text, &ReadOptions::default(), wanted)
}

/// The reply's rows in order. One of bare separators is `None`, and stands for an empty interval.
pub(super) fn rows_of(table: &Table, asked: usize) -> Result<Vec<Option<Row<'_>>>> {
    if !table.has("upper") {
        refuse!("the reply needs a header with the columns lower and upper");
    }
    ends::check_columns(table)?;
    let rows: Vec<_> = table.rows_and_blanks().collect();
    if rows.len() != asked {
        refuse!("the reply has {} rows for {asked} observations", rows.len());
    }
    Ok(rows)
}

fn read_reply(table: &Table, observations: &[Data]) -> Result<Vec<Interval>> {
    let rows = rows_of(table, observations.len())?;
    let intervals = rows.into_iter().zip(observations).map(|(row, observation)| {
        let Some(row) = row else { return Ok(Interval::EMPTY) };
        let asked = Description::of(observation);
        for name in
            models::tallied().map(|rules| rules.observable()).filter(|by| by.is_count).map(|by| by.column)
        {
            if let Some(echoed) = table
                .value(&row, name)?
                .filter(|&echoed| asked.inputs.get(name).is_some_and(|sent| sent != echoed))
            {
                let cause =
                    format!("{echoed} is not the count that was sent in this place; keep the rows in order");
                return Err(table.problem(&row, name, cause));
            }
        }
        let for_sent = |error: Error| error.at(format!("for {}", asked.inputs.label()));
        Ok(ends::read(table, &row, &asked)
            .map_err(for_sent)?
            .map_or(Interval::EMPTY, |[lower, upper]| ends::physical(lower.value, upper.value)))
    });
    all_or_problems(intervals)
}

/// The last lines of a program's stderr, to follow a message.
fn stderr_note(stderr: &str) -> String {
    let lines: Vec<_> = stderr.lines().map(|line| format!("\n    {}", text::printable(line))).collect();
    let end = lines[lines.len().saturating_sub(10)..].concat();
    if end.is_empty() { end } else { format!("\n    the end of its stderr:{end}") }
}

impl Program {
    /// Runs the program on this many `rows` of `input`. Gives what `read` makes of its reply, and its stderr.
    pub(super) fn exchange<T>(
        &self,
        input: String,
        rows: usize,
        variables: &[(&str, String)],
        read: impl FnOnce(&Table) -> Result<T>,
    ) -> std::result::Result<(T, String), String> {
        // A program may echo its input beside its answers.
        let max_output = OUTPUT_BASE + OUTPUT_PER_ROW * rows + 2 * input.len();
        let program = self.command[0].display();
        let finished =
            process::run(&self.command, variables, input, self.timeout, max_output, &self.controls)
                .map_err(|cause| format!("cannot run `{program}`: {cause}"))?;
        let parse = |bytes: &[u8]| read(&reply_table(bytes)?);
        let bad_reply = |error: Error| {
            format!("gave a bad reply: {}", error.to_string().lines().next().unwrap_or_default())
        };
        let stderr = stderr_note(&finished.stderr_end);
        match finished.stdout.and_then(|bytes| parse(&bytes).map_err(bad_reply)) {
            Ok(answers) => Ok((answers, stderr)),
            Err(fault) => Err(format!("the program `{program}` {fault}{stderr}")),
        }
    }

    fn ask(&self, observations: &[Data], level: Level) -> std::result::Result<Vec<Interval>, String> {
        let read = |table: &Table| read_reply(table, observations);
        Ok(self.exchange(request(observations, level), observations.len(), &[], read)?.0)
    }
}

impl Method for Program {
    fn name(&self) -> &str {
        &self.name
    }

    fn interval(&self, observation: &Observation, level: Level) -> Answer {
        self.interval_for(&(*observation).into(), level)
    }

    fn interval_for(&self, data: &Data, level: Level) -> Answer {
        self.ask(&[*data], level).map(|intervals| intervals[0]).map_err(methods::Error::Failed)
    }

    fn intervals_for(&self, observations: &[Data], level: Level) -> Vec<Answer> {
        match self.ask(observations, level) {
            Ok(intervals) => intervals.into_iter().map(Ok).collect(),
            Err(message) => vec![Err(methods::Error::Failed(message)); observations.len()],
        }
    }

    fn batch_size(&self) -> Option<usize> {
        Some(self.batch.unwrap_or(BATCH))
    }

    fn is_monotone(&self) -> bool {
        self.monotone
    }
}
