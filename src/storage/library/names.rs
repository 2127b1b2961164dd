//! How preset names are compared, searched and told apart.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Entry, Record};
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

/// Gives each preset a name that no other has. Of those that share a name, the user's first keeps it
/// as it is, and the others get their folder or file after it: "Lead (Pack B)", "Lead (factory)".
pub(super) fn make_unique(presets: &mut [(Entry, Record)]) {
    let mut counts = HashMap::<String, usize>::new();
    presets.iter().for_each(|(_, record)| *counts.entry(record.key.clone()).or_default() += 1);
    let mut taken: HashSet<String> = counts.keys().cloned().collect();
    let mut kept = HashSet::new();
    let factory_count = presets.partition_point(|(entry, _)| entry.path.is_none());
    let (factory, user) = presets.split_at_mut(factory_count);
    for (entry, record) in user.iter_mut().chain(factory) {
        let name = entry.name();
        record.is_shared = counts[&record.key] > 1;
        record.unique_name = name.to_owned();
        if !record.is_shared || kept.insert(record.key.clone()) {
            continue;
        }
        let places = match entry.path {
            Some(_) => [record.folder(), record.location_without_extension(), &record.location],
            None => ["factory", "", ""],
        };
        let places = places.into_iter().filter(|place| !place.is_empty()).map(str::to_owned);
        let numbers = (2..).map(|number: usize| number.to_string());
        let unique = (places.chain(numbers).map(|place| format!("{name} ({place})")))
            .find(|candidate| taken.insert(name_key(candidate)));
        record.unique_name = unique.unwrap_or_default();
    }
}
