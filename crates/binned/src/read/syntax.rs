//! Parses JSON within limits, and gives a syntax error its JSON path.

use serde::Deserialize;
use serde_json::Value;

use crate::error::Error;

/// The most values in one workspace or patch. Each takes about 100 bytes once parsed.
pub(super) const MAX_VALUES: usize = if cfg!(fuzzing) { 100_000 } else { 20_000_000 };
/// How deeply lists and objects may nest. It is serde_json's limit; a workspace needs 9.
pub(super) const MAX_DEPTH: usize = 127;

/// Parses `text`, which stands at the JSON path `root` of `file`, into a tree.
pub(super) fn parse_tree(file: &str, root: &str, text: &str) -> Result<Value, Error> {
    if text.bytes().filter(|byte| matches!(byte, b',' | b'[' | b'{')).count() > MAX_VALUES {
        return Err(Error::Invalid(format!(
            "{file} holds more than {MAX_VALUES} values, which is the limit"
        )));
    }
    parse(file, root, text)
}

pub(super) fn parse<'a, T: Deserialize<'a>>(file: &str, root: &str, text: &'a str) -> Result<T, Error> {
    serde_json::from_str(text).map_err(|error| {
        let line_start: usize =
            text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let offset = (line_start + error.column().saturating_sub(1)).min(text.len());
        let (before, rest) = text.as_bytes().split_at(offset);
        let message = error.to_string();
        let mut cause = match message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause) {
            _ if rest.starts_with(b"NaN") => "NaN is not a number that a model can use".into(),
            _ if rest.starts_with(b"Infinity") => "Infinity is not a number that a model can use".into(),
            "recursion limit exceeded" => {
                format!("lists and objects nest more than {MAX_DEPTH} deep, which is the limit")
            }
            _ if error.is_eof() => "the file ends too early".into(),
            cause if error.is_syntax() => format!("this is not valid JSON: {cause}"),
            cause => cause.chars().take(200).collect(),
        };
        if root.is_empty() {
            cause += &format!(" (line {}, column {})", error.line(), error.column());
        }
        at(file, &(root.to_string() + &path_after(before)), cause)
    })
}

/// An error at a JSON path, which is cut short if it is very long.
pub(super) fn at(file: &str, path: &str, cause: String) -> Error {
    const LONGEST: usize = 120;
    let mut place: String =
        path.chars().take(LONGEST).map(|letter| if letter.is_control() { '?' } else { letter }).collect();
    if path.is_empty() {
        place += "the top level";
    } else if path.chars().nth(LONGEST).is_some() {
        place += "...";
    }
    Error::At { file: file.into(), place, cause }
}

/// The JSON path of the value that is being read when the text `before` ends.
fn path_after(before: &[u8]) -> String {
    enum Open<'a> {
        List(usize),
        Object(Option<&'a [u8]>),
    }
    let mut open = vec![];
    let mut bytes = before.iter().enumerate();
    while let Some((start, byte)) = bytes.next().filter(|_| open.len() <= MAX_DEPTH) {
        match (byte, open.last_mut()) {
            (b'[', _) => open.push(Open::List(0)),
            (b'{', _) => open.push(Open::Object(None)),
            (b']' | b'}', _) => drop(open.pop()),
            (b',', Some(Open::List(index))) => *index += 1,
            (b',', Some(Open::Object(key))) => *key = None,
            (b'"', innermost) => {
                let mut is_escaped = false;
                let end = bytes.find(|&(_, &byte)| {
                    let ends = byte == b'"' && !is_escaped;
                    is_escaped = byte == b'\\' && !is_escaped;
                    ends
                });
                if let (Some(Open::Object(key @ None)), Some((end, _))) = (innermost, end) {
                    *key = Some(&before[start + 1..end]);
                }
            }
            _ => {}
        }
    }
    let steps = open.iter().filter_map(|open| match open {
        Open::List(index) => Some(format!("/{index}")),
        Open::Object(key) => key.map(|key| format!("/{}", String::from_utf8_lossy(key))),
    });
    steps.collect()
}
