//! A datacard's lines as words, without comments and rules.

use crate::MAX_VALUE;
use crate::error::{Error, quoted};

/// A line with at least one word.
#[derive(Clone)]
pub(super) struct Line<'a> {
    file: &'a str,
    pub number: usize,
    pub words: Vec<&'a str>,
}

pub(super) fn lines<'a>(file: &'a str, text: &'a str) -> impl Iterator<Item = Line<'a>> {
    let is_rule = |word: &&str| word.chars().all(|letter| "-=_".contains(letter));
    text.lines().flat_map(|line| line.split('\r')).zip(1..).filter_map(move |(line, number)| {
        let words: Vec<_> = line.split('#').next()?.split_whitespace().collect();
        // Combine takes any line that starts with two dashes for a rule, so a heading may follow them.
        (!words.iter().all(is_rule) && !words[0].starts_with("--")).then_some(Line { file, number, words })
    })
}

impl<'a> Line<'a> {
    pub fn keyword(&self) -> String {
        self.words[0].to_lowercase()
    }

    /// The words after the first.
    pub fn values(&self) -> &[&'a str] {
        &self.words[1..]
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::At { file: self.file.into(), place: format!("line {}", self.number), cause: cause.into() }
    }

    /// Write `holds` so that a NaN makes it false.
    pub fn require(&self, holds: bool, cause: impl FnOnce() -> String) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(self.error(cause())) }
    }

    pub fn number(&self, word: &str, what: &str) -> Result<f64, Error> {
        word.parse().ok().filter(|value: &f64| value.abs() <= MAX_VALUE).ok_or_else(|| {
            let hint = if word.contains(',') { "; write decimals with a point" } else { "" };
            self.error(format!("{what} must be a number within {MAX_VALUE:e}, not {}{hint}", quoted(word)))
        })
    }

    /// A number that cannot be negative.
    pub fn amount(&self, word: &str, what: &str) -> Result<f64, Error> {
        let value = self.number(word, what)?;
        self.require(value >= 0.0, || format!("{what} must be 0 or more, not {}", quoted(word)))?;
        Ok(value.abs())
    }
}
