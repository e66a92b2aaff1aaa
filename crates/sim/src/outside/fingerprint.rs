//! Tells one program from another, so that the work of two is never joined.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::program::located;
use crate::files;
use crate::text::hex;

/// Any other file on the command line may be a log, which changes as the program runs.
const SCRIPTS: [&str; 14] =
    ["py", "r", "sh", "bash", "jl", "c", "cxx", "cpp", "js", "awk", "pl", "rb", "m", "jar"];
/// Their first argument is a script, whatever its name.
const INTERPRETERS: [&str; 11] =
    ["sh", "bash", "zsh", "python", "perl", "ruby", "node", "julia", "Rscript", "root", "awk"];
const LARGEST_MIB: u64 = 256;

fn is_interpreter(program: &OsStr) -> bool {
    let name = Path::new(program).file_name().and_then(OsStr::to_str).unwrap_or_default();
    INTERPRETERS.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.'))
}

/// A file's name, and what follows it in a call of a ROOT macro such as `limit.C+(3)`.
fn name_and_call(word: &OsStr) -> (&Path, &str) {
    let Some(text) = word.to_str().filter(|_| !Path::new(word).is_file()) else {
        return (Path::new(word), "");
    };
    let name = text.split('(').next().unwrap_or(text).trim_end_matches('+');
    (Path::new(name), &text[name.len()..])
}

/// For each word, the file of code that it names, if any.
fn files_of_code(command: &[OsString]) -> Vec<Option<PathBuf>> {
    let Some((program, arguments)) = command.split_first() else { return Vec::new() };
    let first_operand = arguments.iter().position(|word| !word.as_encoded_bytes().starts_with(b"-"));
    let script = |(place, word): (usize, &OsString)| {
        let (path, _) = name_and_call(word);
        let has_its_ending = path
            .extension()
            .is_some_and(|ending| SCRIPTS.iter().any(|known| ending.eq_ignore_ascii_case(known)));
        let is_script = has_its_ending || (is_interpreter(program) && Some(place) == first_operand);
        (is_script && path.is_file()).then(|| path.to_owned())
    };
    let scripts: Vec<_> = arguments.iter().enumerate().map(script).collect();
    // What only starts a script may be another build on each node of a farm.
    let is_on_the_path = Path::new(program).components().count() == 1;
    let only_starts = is_interpreter(program) || (is_on_the_path && scripts.iter().any(Option::is_some));
    [located(Path::new(program)).filter(|_| !only_starts)].into_iter().chain(scripts).collect()
}

/// A hash of the command, in which the program and its scripts count by their content and not by their place.
pub(crate) fn of_command(command: &[OsString]) -> String {
    let mut hash = Sha256::new();
    for (word, file) in command.iter().zip(files_of_code(command)) {
        hash.update(match file.and_then(|file| files::read(&file, LARGEST_MIB).ok()) {
            Some(content) => Sha256::new_with_prefix(content).chain_update(name_and_call(word).1).finalize(),
            None => Sha256::digest(word.as_encoded_bytes()),
        });
    }
    hex(&hash.finalize())
}
