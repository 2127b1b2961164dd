//! How preset names are compared and searched.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::patch::text::is_unprintable;

pub(super) fn single_spaced(name: &str) -> String {
    let words = name.split(|c: char| c.is_whitespace() || is_unprintable(c));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The form in which names are compared, whatever their case, spacing and Unicode normal form. Two
/// with the same key are the same name.
pub(crate) fn name_key(name: &str) -> String {
    if name.is_ascii() {
        return single_spaced(name).to_ascii_lowercase();
    }
    single_spaced(&name.nfkd().collect::<String>()).to_lowercase().nfc().collect()
}

/// The form in which text is searched: without case or accents, so that "flute" finds "Flûte".
pub(super) fn search_key(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    text.nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase).collect()
}

/// What a search looks for.
pub(crate) struct Query(String);

impl Query {
    pub fn new(text: &str) -> Self {
        Self(search_key(text))
    }

    /// Whether every word is in `key`, which comes from [`search_key`].
    pub(super) fn is_in(&self, key: &str) -> bool {
        self.0.split_whitespace().all(|word| key.contains(word))
    }
}
