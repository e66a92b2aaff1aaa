//! Writing to the terminal without a panic when the other end has gone.

use std::io::{self, Write};

use crate::error::{Error, Result};
use crate::text::printable;

pub(super) fn print(text: &str) -> Result<()> {
    print_in_pieces(|emit| emit(text))
}

/// Prints what `write` emits. A reader that has seen enough, such as `head`, ends it, and is no error.
pub(super) fn print_in_pieces(
    write: impl FnOnce(&mut dyn FnMut(&str) -> Result<()>) -> Result<()>,
) -> Result<()> {
    let failed = |cause: io::Error| match cause.kind() {
        io::ErrorKind::BrokenPipe => Error::Interrupted,
        _ => Error::Failed(format!("cannot write the output: {cause}")),
    };
    let mut stdout = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let written = write(&mut |text| stdout.write_all(text.as_bytes()).map_err(failed));
    match written.and_then(|()| stdout.flush().map_err(failed)) {
        Err(Error::Interrupted) => Ok(()),
        outcome => outcome,
    }
}

pub(super) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&crate::stored::to_json(value)?)
}

pub(super) fn note(message: impl AsRef<str>) {
    writeln!(io::stderr(), "{}", printable(message.as_ref())).ok();
}

pub(super) fn error(error: &Error) {
    for line in error.to_string().lines() {
        note(if line.starts_with(' ') { line.into() } else { format!("error: {line}") });
    }
}

/// Says how a config and its tables were read, where that is not plain.
pub(super) fn notes_on(config: &crate::Config) {
    config.notes().iter().for_each(|remark| note(format!("note: {remark}")));
}

/// Prints warnings that each start with a method's name. With `folded`, those that differ only in it take one line.
pub(super) fn warn_of_methods(warnings: &[String], folded: bool) {
    let mut rest: Vec<(&str, &str)> = warnings.iter().filter_map(|warning| warning.split_once(' ')).collect();
    while !rest.is_empty() {
        let (method, text) = rest.remove(0);
        let alike: Vec<&str> =
            rest.extract_if(.., |other| folded && other.1 == text).map(|other| other.0).collect();
        let others = if alike.is_empty() {
            String::new()
        } else {
            format!(". The same warning holds for {}", alike.join(", "))
        };
        note(format!("warning: {method} {text}{others}"));
    }
}

/// For a method that only `all` asked for.
pub(super) fn note_left_out(method: &str, reason: &str) {
    let reason = reason.strip_prefix(&format!("{method}: ")).unwrap_or(reason);
    note(format!("warning: `{method}` is left out: {reason}"));
}
