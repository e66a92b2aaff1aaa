//! Finds a method by the name that a user typed.

use super::{Builtin, catalogue};
use crate::Error;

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
    let spellings = || {
        catalogue()
            .iter()
            .flat_map(|method| method.aliases.iter().chain([&method.name]).map(move |&name| (name, method)))
    };
    if let Some((_, method)) = spellings().find(|(spelling, _)| *spelling == wanted) {
        return Ok(method);
    }
    let start: String = wanted.chars().take(64).collect();
    let likeness = |spelling: &str| strsim::jaro_winkler(spelling, &start);
    let nearest = spellings().max_by(|a, b| likeness(a.0).total_cmp(&likeness(b.0)));
    Err(Error::UnknownMethod { name: name.into(), nearest: nearest.map_or("", |(_, method)| method.name) })
}
