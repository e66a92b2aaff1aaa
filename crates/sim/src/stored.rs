//! The JSON files that outlive a run: results, shards and checkpoints.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::ser::Formatter;

use crate::error::{Error, Result, refuse};
use crate::files;

/// The format of every stored file. A change that an older reader would misread needs a new number, a
/// migration in [`parse`] and a fixture in `tests/fixtures`.
pub(crate) const FORMAT: u32 = 1;
const LIMIT_MIB: u64 = 4096;

/// For `skip_serializing_if`, on a count that is left out when it is 0.
pub(crate) fn is_zero<Count: Default + PartialEq>(count: &Count) -> bool {
    *count == Count::default()
}

/// Starts a line at each object in an array: compact, yet one point a line for `diff`.
struct LinePerObject {
    in_array: bool,
}

impl Formatter for LinePerObject {
    fn begin_array_value<W: ?Sized + std::io::Write>(
        &mut self,
        writer: &mut W,
        first: bool,
    ) -> std::io::Result<()> {
        self.in_array = true;
        writer.write_all(if first { b"" } else { b"," })
    }

    fn end_array_value<W: ?Sized + std::io::Write>(&mut self, _: &mut W) -> std::io::Result<()> {
        self.in_array = false;
        Ok(())
    }

    fn begin_object<W: ?Sized + std::io::Write>(&mut self, writer: &mut W) -> std::io::Result<()> {
        writer.write_all(if std::mem::take(&mut self.in_array) { b"\n{" } else { b"{" })
    }
}

pub(crate) fn to_json(value: &impl Serialize) -> Result<String> {
    let failed = |cause: &dyn std::error::Error| Error::Failed(format!("cannot encode JSON: {cause}"));
    let mut serializer =
        serde_json::Serializer::with_formatter(Vec::new(), LinePerObject { in_array: false });
    value.serialize(&mut serializer).map_err(|cause| failed(&cause))?;
    Ok(String::from_utf8(serializer.into_inner()).map_err(|cause| failed(&cause))? + "\n")
}

/// `what` names the kind of file in errors.
pub(crate) fn parse<'a, T: Deserialize<'a>>(bytes: &'a [u8], what: &str) -> Result<T> {
    #[derive(Deserialize)]
    struct Header {
        format: u64,
    }
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    let damaged = |cause: serde_json::Error| {
        let fault = if cause.is_eof() { "truncated" } else { "damaged, or is another kind of file" };
        Error::Input(format!("this {what} is {fault} ({cause})"))
    };
    let format = serde_json::from_slice::<Header>(bytes).map_err(damaged)?.format;
    if format != u64::from(FORMAT) {
        refuse!(
            "this {what} has format {format}, and this beltcheck reads format {FORMAT}; install a newer one"
        );
    }
    serde_json::from_slice(bytes).map_err(damaged)
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    files::read(path, LIMIT_MIB)
}
