//! What a config's keys can hold, and what can be wrong with them.

pub(crate) mod values;

pub(crate) const MAX_SCENARIOS: usize = 10_000;

/// What is wrong with the value of a dotted key.
#[derive(PartialEq)]
pub(crate) struct Problem {
    pub key: String,
    pub message: String,
}

impl Problem {
    pub fn new(key: impl Into<String>, message: impl ToString) -> Self {
        Self { key: key.into(), message: message.to_string() }
    }
}
