//! The head of a datacard, down to its `rate` line: the channels, their counts and their processes.

use std::collections::{HashMap, HashSet};

use super::Idle;
use super::line::Line;
use super::nuisances::is_kind;
use crate::error::{Error, quoted};
use crate::{Channel, MAX_BINS, Modifier, Sample};

pub(super) const KEYWORDS: [&str; 8] =
    ["imax", "jmax", "kmax", "shapes", "bin", "observation", "process", "rate"];
const MAX_COLUMNS: usize = 200_000;
/// The signal strength is the first parameter.
pub(super) const POI: usize = 0;

/// One process in one channel.
pub(super) struct Column {
    pub channel: usize,
    pub sample: Sample,
}

pub(super) struct Rates<'a> {
    /// Their samples are still in `columns`.
    pub channels: Vec<Channel>,
    pub columns: Vec<Column>,
    pub declared_nuisances: Option<Declared<'a>>,
}

/// An `imax`, `jmax` or `kmax` line.
pub(super) struct Declared<'a>(Line<'a>);

impl Declared<'_> {
    pub fn check(&self, found: usize, what: &str) -> Result<(), Error> {
        let (line, given) = (&self.0, self.0.values().first().copied().unwrap_or_default());
        line.require(given == "*" || given.parse() == Ok(found), || {
            let (keyword, given) = (line.keyword(), quoted(given));
            format!("`{keyword}` is {given}, but the number of {what} is {found}; write that, or `*`")
        })
    }
}

/// The lines above `rate`, by keyword.
#[derive(Default)]
struct Head<'a>(HashMap<String, Vec<Line<'a>>>);

impl<'a> Head<'a> {
    fn add(&mut self, line: Line<'a>, idle: &mut Idle) -> Result<(), Error> {
        let keyword = line.keyword();
        if keyword == "shapes" {
            line.require(line.words.get(3) == Some(&"FAKE"), || {
                "`shapes` is not supported: only counting datacards can be read".into()
            })?;
            idle.note(&line, "`shapes` with FAKE plays no part");
        } else if KEYWORDS.contains(&keyword.as_str()) {
            let most = if ["bin", "process"].contains(&keyword.as_str()) { 2 } else { 1 };
            let same = self.0.entry(keyword).or_default();
            line.require(same.len() < most, || {
                format!("this is one {} line too many", quoted(line.words[0]))
            })?;
            same.push(line);
        } else {
            line.require(!line.words.get(1).is_some_and(|word| is_kind(word)), || {
                format!("{} must come after the `rate` line", quoted(line.words[0]))
            })?;
            let start = quoted(line.words[0]);
            idle.note(
                &line,
                format!("{start} is no keyword, so the line plays no part; a comment starts with #"),
            );
        }
        Ok(())
    }

    fn take(&mut self, keyword: &str) -> Option<Line<'a>> {
        self.0.get_mut(keyword)?.pop()
    }
}

/// Takes the `lines` up to and with `rate`.
pub(super) fn read<'a>(
    file: &str,
    lines: &mut impl Iterator<Item = Line<'a>>,
    idle: &mut Idle,
) -> Result<Rates<'a>, Error> {
    let mut head = Head::default();
    let rate = loop {
        match lines.next() {
            Some(line) if line.keyword() == "rate" => break line,
            Some(line) => head.add(line, idle)?,
            None => return Err(Error::Invalid(format!("{file}: the datacard has no `rate` line"))),
        }
    };
    let width = rate.values().len();
    rate.require((1..=MAX_COLUMNS).contains(&width), || format!("`rate` takes 1 to {MAX_COLUMNS} values"))?;
    let mut needed = |keyword: &str, what: &str| {
        head.take(keyword).ok_or_else(|| rate.error(format!("`rate` must come after {what}")))
    };
    let observation = needed("observation", "an `observation` line with each channel's count")?;
    let bins = needed("bin", "a `bin` line with each column's channel")?;
    let two = "two `process` lines, one of names and one of numbers";
    let (mut numbers, mut names) = (needed("process", two)?, needed("process", two)?);
    if numbers.values().iter().any(|word| word.parse::<f64>().is_err()) {
        std::mem::swap(&mut names, &mut numbers);
    }
    for line in [&bins, &names, &numbers] {
        let (keyword, count) = (line.keyword(), line.values().len());
        line.require(count == width, || {
            format!("`{keyword}` has {count} values, but `rate` on line {} has {width}", rate.number)
        })?;
    }
    let channels = channels(head.take("bin").as_ref(), &bins, &observation)?;
    let columns = columns(&channels, &bins, &names, &numbers, &rate)?;
    let processes = names.values().iter().collect::<HashSet<_>>().len();
    let counts = [("imax", channels.len(), "channels"), ("jmax", processes - 1, "processes less one")];
    for (keyword, found, what) in counts {
        head.take(keyword).map_or(Ok(()), |line| Declared(line).check(found, what))?;
    }
    Ok(Rates { channels, columns, declared_nuisances: head.take("kmax").map(Declared) })
}

/// Without a `bin` line of its own, `observation` follows the order in which the columns name the channels.
fn channels(own_bins: Option<&Line>, bins: &Line, observation: &Line) -> Result<Vec<Channel>, Error> {
    let mut used = HashSet::new();
    let in_columns: Vec<&str> = bins.values().iter().copied().filter(|name| used.insert(*name)).collect();
    let names = own_bins.map_or(&in_columns[..], Line::values);
    bins.require(in_columns.len() <= MAX_BINS, || format!("a datacard takes up to {MAX_BINS} channels"))?;
    if let Some(line) = own_bins {
        for name in names {
            line.require(used.remove(name), || {
                format!(
                    "the channel {} is named twice, or has no column on line {}",
                    quoted(name),
                    bins.number
                )
            })?;
        }
    }
    let counts = observation.values();
    observation.require(counts.len() == names.len(), || {
        format!("`observation` has {} values for {} channels", counts.len(), names.len())
    })?;
    let channel = |(name, count): (&&str, &&str)| {
        let observed = vec![observation.amount(count, "a count")?];
        Ok(Channel { name: (*name).into(), observed, samples: vec![] })
    };
    names.iter().zip(counts).map(channel).collect()
}

fn columns(
    channels: &[Channel],
    bins: &Line,
    names: &Line,
    numbers: &Line,
    rate: &Line,
) -> Result<Vec<Column>, Error> {
    let positions: HashMap<&str, usize> =
        channels.iter().map(|channel| channel.name.as_str()).zip(0..).collect();
    let (mut seen, mut signals, mut columns) = (HashSet::new(), HashMap::new(), Vec::new());
    for place in 0..rate.values().len() {
        let [bin, name, number, expected] = [bins, names, numbers, rate].map(|line| line.values()[place]);
        let channel = *positions
            .get(bin)
            .ok_or_else(|| bins.error(format!("the channel {} has no observation", quoted(bin))))?;
        names.require(seen.insert((bin, name)), || {
            format!("the channel {} has the process {} twice", quoted(bin), quoted(name))
        })?;
        let number = numbers.number(number, "a process's number")?;
        numbers
            .require(number.fract() == 0.0, || format!("a process's number must be whole, not {number}"))?;
        let is_signal = number <= 0.0;
        numbers.require(*signals.entry(name).or_insert(is_signal) == is_signal, || {
            format!("{} is a signal in one channel and a background in another", quoted(name))
        })?;
        let (nominal, modifiers) =
            (vec![rate.amount(expected, "a rate")?], is_signal.then_some(Modifier::Factor(POI)));
        let sample = Sample { name: name.into(), nominal, modifiers: modifiers.into_iter().collect() };
        columns.push(Column { channel, sample });
    }
    numbers.require(signals.values().any(|&is_signal| is_signal), || {
        "there is no signal: no process is numbered 0 or below".into()
    })?;
    Ok(columns)
}
