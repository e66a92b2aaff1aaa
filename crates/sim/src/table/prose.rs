//! Tells a comment that lists column names from one that describes the table.

use std::borrow::Cow;

use super::names::standard;
use super::records::Cells;

/// Words that make a sentence or a caption, and that nobody gives to a column on their own.
const PROSE_WORDS: &str = "against an and are as at belt bounds by confidence each ends for from gives in \
    intervals is its limits of on or per table the then this to using values versus vs where with";

fn is_prose_word(word: &str) -> bool {
    let bare = word.trim_end_matches(['.', ',', ':']);
    let is_listed = PROSE_WORDS.split(' ').any(|prose| prose.eq_ignore_ascii_case(bare));
    is_listed || word == "=" || word.ends_with(':')
}

/// Whether `comment`, which `separator` cuts into `names`, reads as a phrase.
pub(super) fn is_prose(comment: &str, names: &Cells, separator: u8) -> bool {
    let mut unknown = names.iter().map(AsRef::as_ref).filter(|name| standard(name).is_none());
    let is_phrase = |name: &str| name.split(' ').count() > 2 && name.split(' ').any(is_prose_word);
    let is_one_name = |words: &[Cow<str>]| {
        let [first, second] = [&words[0], &words[1]].map(|word| word.to_lowercase());
        ["lower", "upper"].contains(&first.as_str()) && ["limit", "bound"].contains(&second.as_str())
    };
    match separator {
        b' ' => unknown.any(is_prose_word) || names.windows(2).any(is_one_name),
        b',' | b';' => comment.contains(&format!("{} ", char::from(separator))) && unknown.any(is_phrase),
        _ => false,
    }
}
