//! Tells a comment that lists column names from one that describes the table.

use super::layout::key;

/// Words that make a sentence or a caption, and that nobody gives to a column on their own.
const PROSE_WORDS: &str = "against an and are as at belt bound bounds by confidence each ends for from gives in \
    intervals is its limit limits of on or per table the then this to using values versus vs where with";

fn is_prose_word(word: &str) -> bool {
    let bare = word.trim_end_matches(['.', ',', ':']);
    let is_listed = PROSE_WORDS.split(' ').any(|prose| prose.eq_ignore_ascii_case(bare));
    is_listed || word == "=" || word.ends_with(':')
}

/// Whether `comment`, which `separator` cuts into `names`, reads as a phrase.
pub(super) fn is_prose(comment: &str, names: &[String], separator: u8) -> bool {
    let mut unknown = names.iter().filter(|name| key(name).is_none());
    let is_phrase = |name: &String| name.split(' ').count() > 2 && name.split(' ').any(is_prose_word);
    match separator {
        b' ' => unknown.any(|name| is_prose_word(name)),
        b',' | b';' => comment.contains(&format!("{} ", char::from(separator))) && unknown.any(is_phrase),
        _ => false,
    }
}
