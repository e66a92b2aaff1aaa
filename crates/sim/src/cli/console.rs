//! Writing to the terminal without a panic when the other end has gone.

use std::io::{self, Write};

use crate::error::{Error, Result};
use crate::text::printable;

/// A reader that has seen enough, such as `head`, is no error.
pub(super) fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write the output: {cause}")))
        }
        _ => Ok(()),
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
