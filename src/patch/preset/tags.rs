//! The words that a preset is found by.

use std::fmt;

use crate::patch::text::single_spaced;

/// Tags in the order and spelling that they were typed in, each once.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tags(Vec<String>);

impl Tags {
    /// Reads a list with commas or semicolons between its tags, or `#` before each.
    pub fn parse(text: &str) -> Self {
        let mut tags = Vec::<String>::new();
        let text = format!(" {}", single_spaced(text));
        for tag in text.split([',', ';', '，', '、']).flat_map(|part| part.split(" #")) {
            let tag = tag.trim_start_matches([' ', '#']).trim_end();
            if !tag.is_empty() && tags.iter().all(|old| old.to_lowercase() != tag.to_lowercase()) {
                tags.push(tag.to_owned());
            }
        }
        Self(tags)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl fmt::Display for Tags {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.join(", "))
    }
}
