//! What the library knows of each preset.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::factory_tags::FactoryTags;
use super::names::name_key;
use super::scan::Stamp;
use super::search::{Keywords, Query};
use crate::patch::Param;
use crate::patch::preset::{EXTENSION, Preset, PresetFile, Tags};

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub preset: Preset,
    /// A factory preset has no file.
    pub path: Option<PathBuf>,
    pub favourite: bool,
}

impl Entry {
    pub fn name(&self) -> &str {
        &self.preset.labels.name
    }

    /// Whether every word of `query` is in the name, category or description.
    pub fn matches(&self, query: &str) -> bool {
        let keywords = Keywords::new(&self.preset.labels, &Tags::default(), "");
        Query::new(query).rank(&keywords).is_some()
    }
}

/// What goes with an [`Entry`], whose fields are frozen.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// A name that no other preset in the library has: its own, if that is free.
    pub unique_name: String,
    /// The file's path within the user's folder, with `/` on every system. Empty for a factory preset.
    pub location: String,
    /// The player's parameters that the preset names.
    player_params: Vec<Param>,
    /// Whether another preset has the same name.
    pub is_shared: bool,
    /// The [`name_key`] of the preset's own name.
    pub(super) key: String,
    pub(super) stamp: Option<Stamp>,
    tags: Tags,
    keywords: Keywords,
}

impl Record {
    pub(super) fn factory(file: PresetFile) -> (Entry, Self) {
        let tags = FactoryTags::default().of(&name_key(&file.preset.labels.name));
        Self::with_entry(PresetFile { tags, ..file }, None, String::new(), None)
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
        PresetFile { preset, player_params, tags }: PresetFile,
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
            tags: Tags::default(),
            keywords: Keywords::default(),
        };
        record.set_tags(&entry, tags);
        (entry, record)
    }

    /// The folder within the user's, or nothing.
    pub fn folder(&self) -> &str {
        self.location.rsplit_once('/').map_or("", |(folder, _)| folder)
    }

    pub(super) fn location_without_extension(&self) -> &str {
        &self.location[..self.location.len().saturating_sub(EXTENSION.len() + 1)]
    }

    /// Where the preset stands among the results of a search, the lowest first. `None` unless every
    /// word is in its name, tags, category, description or folder.
    pub fn rank(&self, query: &Query) -> Option<impl Ord + use<>> {
        query.rank(&self.keywords)
    }

    pub fn tags(&self) -> &Tags {
        &self.tags
    }

    pub(super) fn set_tags(&mut self, entry: &Entry, tags: Tags) {
        self.keywords = Keywords::new(&entry.preset.labels, &tags, self.folder());
        self.tags = tags;
    }

    pub(super) fn file(&self, entry: &Entry) -> PresetFile {
        let (player_params, tags) = (self.player_params.clone(), self.tags.clone());
        PresetFile { preset: entry.preset.clone(), player_params, tags }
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
