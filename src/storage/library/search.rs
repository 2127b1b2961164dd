//! Searching presets, and ranking what is found.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::patch::preset::Tags;
use crate::patch::session::Labels;

const FIELDS: usize = 4;

/// The texts that a preset is found by, as search keys, the most telling first.
#[derive(Clone, Debug, Default)]
pub(super) struct Keywords([String; FIELDS]);

impl Keywords {
    pub fn new(labels: &Labels, tags: &Tags, folder: &str) -> Self {
        let rest = format!("{} {folder}", labels.description);
        Self([&labels.name, &tags.to_string(), &labels.category, &rest].map(|it| search_key(it)))
    }
}

/// How a word of the query lies in a text, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    WholeWord,
    Prefix,
    Substring,
}

/// The words that a search looks for.
pub(crate) struct Query(Vec<String>);

impl Query {
    pub fn new(text: &str) -> Self {
        let text = fold(text).replace('-', "");
        let words = text.split(|c: char| c.is_whitespace() || c == ',');
        let words = words.map(|word| word.trim_start_matches('#')).filter(|word| !word.is_empty());
        Self(words.map(str::to_owned).collect())
    }

    /// `None` unless every word is found. Lower is better: whole words come before parts of words,
    /// and among equals the name comes before the tags, the category and the description.
    pub(super) fn rank(&self, keywords: &Keywords) -> Option<(usize, usize)> {
        self.0.iter().try_fold((0, 0), |(fits, fields), word| {
            let found =
                (0..FIELDS).filter_map(|field| Some((fit(word, &keywords.0[field])?, field)));
            found.min().map(|(fit, field)| (fits + fit as usize, fields + field))
        })
    }

    /// Whether any of the words is in `text`.
    pub fn touches(&self, text: &str) -> bool {
        let key = search_key(text);
        self.0.iter().any(|word| fit(word, &key).is_some())
    }
}

fn fit(word: &str, key: &str) -> Option<Fit> {
    let best = |word: &str| {
        let fits = key.match_indices(word).map(|(start, _)| {
            let is_start = !key[..start].ends_with(char::is_alphanumeric);
            let is_end = !key[start + word.len()..].starts_with(char::is_alphanumeric);
            match (is_start, is_end) {
                (true, true) => Fit::WholeWord,
                (true, false) => Fit::Prefix,
                (false, _) => Fit::Substring,
            }
        });
        fits.min()
    };
    // A plural finds its singular: "pads", "808s".
    let singular = word.strip_suffix('s').filter(|singular| singular.len() > 2);
    singular.and_then(best).filter(|&fit| fit == Fit::WholeWord).or_else(|| best(word))
}

/// A text with hyphens is there a second time without them, so that "hi hat", "hi-hat" and "hihat"
/// all find "hi-hat".
fn search_key(text: &str) -> String {
    let key = fold(text);
    if key.contains('-') { format!("{key} {}", key.replace('-', "")) } else { key }
}

/// Drops case and accents, so that "flute" finds "Flûte".
fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    text.nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase).collect()
}
