//! Tells one program from another, so that the work of two is never joined.

use std::ffi::OsString;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::files;
use crate::text::hex;

/// Any other file on the command line may be a log, which changes as the program runs.
const SCRIPTS: [&str; 14] =
    ["py", "r", "sh", "bash", "jl", "c", "cxx", "cpp", "js", "awk", "pl", "rb", "m", "jar"];
const LARGEST_MIB: u64 = 256;

/// A hash of the command, in which the program and its scripts count by their content and not by their place.
pub(crate) fn of_command(command: &[OsString]) -> String {
    let mut hash = Sha256::new();
    for (place, word) in command.iter().enumerate() {
        let path = Path::new(word);
        let is_script = path
            .extension()
            .is_some_and(|ending| SCRIPTS.iter().any(|known| ending.eq_ignore_ascii_case(known)));
        let is_code = is_script || (place == 0 && path.components().count() > 1);
        let content = (is_code && path.is_file()).then(|| files::read(path, LARGEST_MIB).ok()).flatten();
        hash.update(Sha256::digest(content.as_deref().unwrap_or(word.as_encoded_bytes())));
    }
    hex(&hash.finalize())
}
