//! Turning users' bytes into text, and their text into something safe to show.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Result, refuse};

pub(crate) struct Decoded {
    pub text: String,
    /// The code page was assumed, so letters outside ASCII may be wrong.
    pub guessed: bool,
}

/// What to say of a file whose code page was guessed, after its name.
pub(crate) const GUESSED: &str = "is not UTF-8, so it was read as Windows-1252";

pub(crate) fn decode(bytes: &[u8], declared: Option<&'static Encoding>) -> Result<Decoded> {
    decode_owned(bytes.into(), declared)
}

/// Follows a byte-order mark, then `declared`, then tries UTF-16, UTF-8 and Windows-1252. Lines end in LF.
///
/// UTF-8 is never copied, so a large file takes its size in memory only once.
pub(crate) fn decode_owned(bytes: Vec<u8>, declared: Option<&'static Encoding>) -> Result<Decoded> {
    if bytes.starts_with(b"PK\x03\x04") {
        refuse!("this is a workbook or an archive, not text");
    }
    if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        refuse!("this is an old or password-protected workbook; save it as plain xlsx or as CSV");
    }
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let known = marked.or(declared).or_else(|| unmarked_utf16(&bytes));
    let guessed = known.is_none() && std::str::from_utf8(&bytes).is_err();
    let encoding = known.unwrap_or(if guessed { WINDOWS_1252 } else { UTF_8 });
    let text = if encoding == UTF_8 {
        String::from_utf8(bytes).ok()
    } else {
        encoding.decode_without_bom_handling_and_without_replacement(&bytes).map(Into::into)
    };
    let Some(mut text) = text.filter(|text| !text.contains('\0')) else {
        refuse!("this is not {} text; save it as UTF-8", encoding.name());
    };
    // Old tools end a file with Ctrl-Z, and a file saved twice can carry two marks.
    text.truncate(text.trim_end_matches('\x1a').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok(Decoded { text: if text.contains('\r') { with_line_feeds(text) } else { text }, guessed })
}

/// Ends in LF every line that ends in CR, CR LF or CR CR LF.
fn with_line_feeds(text: String) -> String {
    let (mut bytes, mut kept) = (text.into_bytes(), 0);
    for read in 0..bytes.len() {
        if !matches!(bytes[read..], [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..]) {
            bytes[kept] = if bytes[read] == b'\r' { b'\n' } else { bytes[read] };
            kept += 1;
        }
    }
    bytes.truncate(kept);
    String::from_utf8(bytes).expect("only ASCII has changed")
}

/// In UTF-16 text that is mostly ASCII, every other byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(512)];
    let mostly_zero = |offset: usize| {
        start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() * 4 > start.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(offset, _)| mostly_zero(offset))
        .map(|(_, encoding)| encoding)
}

/// One line, without the characters that steer a terminal or that XML forbids.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// At most `most` printable characters, for quoting a value back.
pub(crate) fn excerpt(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// A name fit for a file or a job.
pub(crate) fn file_safe(name: &str) -> String {
    let safe = |c: char| if c.is_alphanumeric() || "-_.".contains(c) { c } else { '_' };
    let kept: String = name.trim_start_matches(['.', '-']).chars().take(60).map(safe).collect();
    if kept.is_empty() { "study".into() } else { kept }
}

/// The candidate most like `word`, if any is close.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = excerpt(word, 64).to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| strsim::jaro_winkler(candidate, &word) > 0.75)
        .max_by(|a, b| strsim::jaro_winkler(a, &word).total_cmp(&strsim::jaro_winkler(b, &word)))
}

/// A digest as results and saved work spell it.
pub(crate) fn hex(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}
