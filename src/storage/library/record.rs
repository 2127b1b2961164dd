//! What the library knows of a preset besides its [`Entry`].

use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use super::Entry;
use super::names::{Query, name_key, search_key};
use super::scan::Stamp;
use crate::patch::Param;
use crate::patch::preset::{EXTENSION, PresetFile};

#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// A name that no other preset in the library has: its own, if that is free.
    pub unique_name: String,
    /// The file's path within the user's folder, with `/` on every system. Empty for a factory preset.
    pub location: String,
    /// The player's parameters that the preset names.
    pub player_params: Vec<Param>,
    /// Whether another preset has the same name.
    pub is_shared: bool,
    /// The [`name_key`] of the preset's own name.
    pub(super) key: String,
    pub(super) stamp: Option<Stamp>,
    search_key: String,
}

impl Record {
    pub(super) fn factory(file: PresetFile) -> (Entry, Self) {
        Self::with_entry(file, None, String::new(), None)
    }

    pub(super) fn load(
        root: &Path,
        path: &Path,
        stamp: Option<Stamp>,
    ) -> Result<(Entry, Self), String> {
        let parts = path.strip_prefix(root).unwrap_or(path).iter();
        let location = parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
        let location = if location.is_ascii() { location } else { location.nfc().collect() };
        Ok(Self::with_entry(PresetFile::load(path)?, Some(path), location, stamp))
    }

    fn with_entry(
        PresetFile { preset, player_params }: PresetFile,
        path: Option<&Path>,
        location: String,
        stamp: Option<Stamp>,
    ) -> (Entry, Self) {
        let entry = Entry { preset, path: path.map(Path::to_owned), favourite: false };
        let mut record = Self {
            unique_name: entry.name().to_owned(),
            location,
            player_params,
            is_shared: false,
            key: name_key(entry.name()),
            stamp,
            search_key: entry.search_key(),
        };
        record.search_key += &search_key(&format!(" {}", record.folder()));
        (entry, record)
    }

    /// The folder within the user's, or nothing.
    pub fn folder(&self) -> &str {
        self.location.rsplit_once('/').map_or("", |(folder, _)| folder)
    }

    pub(super) fn location_without_extension(&self) -> &str {
        &self.location[..self.location.len().saturating_sub(EXTENSION.len() + 1)]
    }

    /// Whether every word of `query` is in the preset's name, category, description or folder.
    pub fn matches(&self, query: &Query) -> bool {
        query.is_in(&self.search_key)
    }
}
