//! `rateParam` lines: free factors on the columns that match two patterns.

use glob::Pattern;

use super::line::Line;
use super::nuisances::{FREE, Nuisances};
use crate::error::{Error, quoted};
use crate::{Constraint, Modifier};

/// The most `rateParam` lines times columns, each of which is a match against two patterns.
const MAX_MATCHES: usize = 20_000_000;
const LONGEST_PATTERN: usize = 200;

impl Nuisances<'_> {
    pub fn rate_parameter(&mut self, line: &Line) -> Result<(), Error> {
        let [_, _, channel, process, start, range @ ..] = &line.words[..] else {
            return Err(
                line.error("write NAME rateParam CHANNEL PROCESS START, and [LOW,HIGH] if it has a range")
            );
        };
        line.require(!start.contains(['@', ':']), || {
            "a `rateParam` that is a formula or comes from a file is not supported".into()
        })?;
        let parameter = self.shared_factor(line, line.number(start, "the start")?, bounds(line, range)?)?;
        self.matches += self.rates.columns.len();
        line.require(self.matches <= MAX_MATCHES, || {
            format!("a datacard takes up to {MAX_MATCHES} `rateParam` lines times columns")
        })?;
        let (in_channel, is_process) = (pattern(line, channel)?, pattern(line, process)?);
        let mut has_match = false;
        for column in &mut self.rates.columns {
            if in_channel.matches(&self.rates.channels[column.channel].name)
                && is_process.matches(&column.sample.name)
            {
                has_match = true;
                if !column.sample.is_scaled_by(parameter) {
                    column.sample.modifiers.push(Modifier::Factor(parameter));
                }
            }
        }
        line.require(has_match, || {
            format!("no channel {} has a process {}", quoted(channel), quoted(process))
        })
    }

    /// Several lines may attach one `rateParam`, if they agree about it.
    fn shared_factor(&mut self, line: &Line, start: f64, bounds: Option<(f64, f64)>) -> Result<usize, Error> {
        let name = line.words[0];
        let known = self.positions.get(name).copied().filter(|known| self.rate_parameters.contains(known));
        let position = known.map_or_else(|| self.define(line, start, FREE, Constraint::None), Ok)?;
        self.rate_parameters.insert(position);
        let parameter = &mut self.parameters[position];
        let bounds = bounds.unwrap_or(parameter.bounds);
        line.require(parameter.start == start && [FREE, bounds].contains(&parameter.bounds), || {
            format!("{} has another start or range on an earlier line", quoted(name))
        })?;
        parameter.bounds = bounds;
        line.require((bounds.0..=bounds.1).contains(&start), || {
            format!("{} starts at {start}, outside its range from {} to {}", quoted(name), bounds.0, bounds.1)
        })?;
        Ok(position)
    }
}

fn pattern(line: &Line, word: &str) -> Result<Pattern, Error> {
    let pattern = Pattern::new(word).ok().filter(|_| word.len() <= LONGEST_PATTERN);
    pattern
        .ok_or_else(|| line.error(format!("{} is not a name, or a pattern with *, ? or [ ]", quoted(word))))
}

fn bounds(line: &Line, words: &[&str]) -> Result<Option<(f64, f64)>, Error> {
    let text = words.concat();
    if text.is_empty() {
        return Ok(None);
    }
    let ends = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')?.split_once(','));
    let (low, high) =
        ends.ok_or_else(|| line.error(format!("write the range as [LOW,HIGH], not {}", quoted(&text))))?;
    Ok(Some((line.number(low, "the low end")?, line.number(high, "the high end")?)))
}
