//! Text as people save it: any encoding, any line ending.

use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// An error message that starts with the path of the file.
pub(crate) fn about(path: &Path, cause: impl std::fmt::Display) -> String {
    printable(&format!("{}: {cause}", path.display()))
}

/// True for what a terminal obeys rather than shows: control characters, line separators, and the
/// marks that reverse the direction of the text after them.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with each unprintable character spelled out, as `\n` or `\u{1b}`.
pub fn printable(text: &str) -> String {
    escape_unprintable(text, |c| c.escape_default().to_string())
}

/// JSON on one line. Unlike serde's own, it also escapes the unprintable characters beyond ASCII.
pub(crate) fn printable_json(value: &serde_json::Value) -> String {
    escape_unprintable(&value.to_string(), |c| format!("\\u{:04x}", u32::from(c)))
}

fn escape_unprintable(text: &str, escape: fn(char) -> String) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) { escaped += &escape(c) } else { escaped.push(c) }
    }
    escaped
}

/// Each line with its number, without the space and invisible marks around it.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    // A CR LF file that went through a second conversion has two CRs to a line.
    let lines =
        text.split_terminator('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..).zip(lines.map(trim))
}

pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

/// The text's words, with one space between each two.
pub(crate) fn single_spaced(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || is_unprintable(c));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Quotes text from a file for a message: shortened, and without control characters.
pub(super) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown = text.chars().take(LONGEST).map(|c| if is_unprintable(c) { ' ' } else { c });
    let more = if text.chars().nth(LONGEST).is_some() { "..." } else { "" };
    format!("'{}{more}'", shown.collect::<String>())
}

pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        // `decode` lets a byte-order mark overrule the guess.
        _ => guess_encoding(bytes).decode(bytes).0.into_owned(),
    };
    // DOS ends a file with Ctrl-Z, and some transfers pad it with zeros.
    text.trim_end_matches(['\0', '\u{1a}']).to_owned()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)));
    units.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Guesses the encoding. IDs and values are ASCII, so a wrong code page can only garble labels.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes.as_chunks::<2>().0;
    let mostly_ascii = |high: usize| {
        pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high] != 0).count() * 2 > pairs.len()
    };
    if mostly_ascii(1) {
        UTF_16LE
    } else if mostly_ascii(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        encoding_rs::UTF_8
    } else {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        detector.guess(None, Utf8Detection::Deny)
    }
}
