//! The factory presets' tags: those that come with the bank, and the user's changes to them.
//!
//! Both are lists of `NAME = TAG, TAG` lines. The user's is a file beside their presets.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::names::name_key;
use super::write;
use crate::patch::preset::Tags;
use crate::patch::text;
use crate::storage::read::read_text;

const FILE: &str = "factory-tags.txt";

/// Tags by the [`name_key`] of their preset.
type List = BTreeMap<String, Tags>;

static BUNDLED: LazyLock<List> =
    LazyLock::new(|| parse(include_str!("../../../assets/factory-tags.txt")));

#[derive(Default)]
pub(super) struct FactoryTags {
    path: PathBuf,
    changed: List,
}

impl FactoryTags {
    pub fn load(folder: &Path) -> Result<Self, String> {
        let path = folder.join(FILE);
        let changed = if path.exists() { parse(&read_text(&path)?) } else { List::new() };
        Ok(Self { path, changed })
    }

    pub fn of(&self, key: &str) -> Tags {
        self.changed.get(key).or(BUNDLED.get(key)).cloned().unwrap_or_default()
    }

    pub fn store(&mut self, key: &str, tags: Tags) -> Result<(), String> {
        self.changed.remove(key);
        if self.of(key) != tags {
            self.changed.insert(key.to_owned(), tags);
        }
        write::list(&self.path, self.changed.iter().map(|(key, tags)| format!("{key} = {tags}")))
    }
}

fn parse(text: &str) -> List {
    let lines = text::lines(text).filter(|(_, line)| !line.starts_with('#'));
    let pairs = lines.filter_map(|(_, line)| line.split_once('='));
    pairs.map(|(name, tags)| (name_key(name), Tags::parse(tags))).collect()
}
