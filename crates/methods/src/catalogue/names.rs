//! Finds a method by the name that a user typed.

use super::{Builtin, catalogue};
use crate::error::{Error, RELATIVES};

/// A longer name is no slip of the keyboard, and comparing it would be slow.
const LONGEST_COMPARED: usize = 64;

/// The method with this name or alias, in any letter case and with `_` or a space for `-`.
///
/// ```
/// use methods::Method;
///
/// assert_eq!(methods::find("Constrained_MLE")?.name(), "mandelkern-schultz");
/// assert!(methods::find("clasical").is_err_and(|error| error.to_string().contains("`classical`")));
/// # Ok::<(), methods::Error>(())
/// ```
pub fn find(name: &str) -> Result<&'static Builtin, Error> {
    let wanted = name.trim().to_lowercase().replace(['_', ' ', '–'], "-");
    let found = catalogue().iter().find(|method| method.name == wanted || method.aliases.contains(&&*wanted));
    found.ok_or_else(|| Error::UnknownMethod { name: name.into(), nearest: nearest(&wanted).unwrap_or("") })
}

/// The catalogue name that `wanted` misspells, shortens or extends, if there is one.
fn nearest(wanted: &str) -> Option<&'static str> {
    if wanted.len() > LONGEST_COMPARED {
        return None;
    }
    let own = catalogue().iter().flat_map(|method| {
        [&method.name].into_iter().chain(method.aliases).map(|&spelling| (spelling, method.name))
    });
    let close = own.chain(RELATIVES).filter_map(|(spelling, name)| {
        let edits = strsim::damerau_levenshtein(spelling, wanted);
        let misspelt = edits <= spelling.len().max(wanted.len()) / 3;
        let (shorter, longer) =
            if spelling.len() < wanted.len() { (spelling, wanted) } else { (wanted, spelling) };
        let is_part =
            shorter.len() >= 4 && (longer.starts_with(shorter) || longer.ends_with(&format!("-{shorter}")));
        (misspelt || is_part).then_some((edits, name))
    });
    close.min_by_key(|&(edits, _)| edits).map(|(_, name)| name)
}
