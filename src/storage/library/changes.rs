//! Saving, renaming, deleting, tagging and starring presets.

use std::fs;
use std::path::Path;

use super::Library;
use super::factory_tags::FactoryTags;
use super::favourites::Favourites;
use super::names::name_key;
use super::record::Entry;
use super::write::{self, Existing, SaveError};
use crate::patch::preset::{Preset, PresetFile, Tags};
use crate::patch::text::{about, single_spaced};
use crate::storage::paths::retry_while_open;

impl Library {
    /// Stores a user preset under its own name, with runs of space in that made single. The player's
    /// parameters (such as MPE and Master Tune) are left out.
    pub fn save(&mut self, preset: &Preset, existing: Existing) -> Result<Entry, SaveError> {
        self.store(PresetFile::new(preset), existing)
    }

    /// Saves to the file of `entry`, whichever other presets have its name.
    pub(crate) fn overwrite(
        &mut self,
        entry: &Entry,
        file: PresetFile,
    ) -> Result<Entry, SaveError> {
        let (path, name) = (user_path(entry)?, file.preset.labels.name.clone());
        write::to_path(&named(file, &name)?, path, Existing::Replace)?;
        Ok(self.refreshed(path)?)
    }

    /// Copies a file into the folder.
    pub fn import(&mut self, path: &Path, existing: Existing) -> Result<Entry, SaveError> {
        self.store(PresetFile::load(path)?, existing)
    }

    /// Never replaces another preset.
    pub fn rename(&mut self, entry: &Entry, name: &str) -> Result<Entry, SaveError> {
        let old = user_path(entry)?;
        let file = named(PresetFile::load(old)?, name)?;
        if name_key(name) == name_key(entry.name()) {
            write::to_path(&file, old, Existing::Replace)?;
            return Ok(self.refreshed(old)?);
        }
        self.refresh();
        if let Some(taken) = self.user_entry(name).filter(|taken| taken.path != entry.path) {
            return Err(SaveError::Exists(taken.name().into()));
        }
        let favourite = self.index_of(entry).is_some_and(|index| self.entries[index].favourite);
        // The new file is whole before the old one goes.
        let path = write::into_folder(old.parent().unwrap_or(&self.folder), &file)?;
        if let Err(problem) = remove(old) {
            let _ = remove(&path);
            return Err(problem.into());
        }
        let unstarred = self.set_favourite(entry, false);
        let renamed = self.refreshed(&path)?;
        unstarred.and_then(|()| self.set_favourite(&renamed, favourite))?;
        Ok(Entry { favourite, ..renamed })
    }

    pub fn delete(&mut self, entry: &Entry) -> Result<(), String> {
        remove(user_path(entry)?)?;
        let unstarred = self.set_favourite(entry, false);
        self.refresh();
        unstarred
    }

    /// The user's preset keeps its tags in its own file, and a factory preset in a list beside them.
    pub(crate) fn set_tags(&mut self, entry: &Entry, tags: Tags) -> Result<Entry, SaveError> {
        if let Some(path) = &entry.path {
            return self.overwrite(entry, PresetFile { tags, ..PresetFile::load(path)? });
        }
        let mut factory = FactoryTags::load(&self.folder)?;
        factory.store(&name_key(entry.name()), tags)?;
        self.tag_factory(&factory);
        Ok(entry.clone())
    }

    /// Reads only the list of favourites again, so it is quick in a large library.
    pub fn set_favourite(&mut self, entry: &Entry, favourite: bool) -> Result<(), String> {
        if self.index_of(entry).is_none() {
            self.refresh();
        }
        let Some(index) = self.index_of(entry) else {
            let gone = format!("'{}' is no longer in the library", entry.name());
            return if favourite { Err(gone) } else { Ok(()) };
        };
        let mut favourites = Favourites::load(&self.folder)?;
        favourites.store(&self.records[index], favourite)?;
        self.mark_favourites(&favourites);
        Ok(())
    }

    /// Where `entry` stands in [`Self::entries`].
    pub(crate) fn index_of(&self, entry: &Entry) -> Option<usize> {
        self.entries.iter().position(|own| own.name() == entry.name() && own.path == entry.path)
    }

    pub(crate) fn store(
        &mut self,
        file: PresetFile,
        existing: Existing,
    ) -> Result<Entry, SaveError> {
        let name = file.preset.labels.name.clone();
        let file = named(file, &name)?;
        self.refresh();
        let path = match (self.user_entry(&name), existing) {
            (Some(taken), Existing::Keep) => return Err(SaveError::Exists(taken.name().into())),
            (Some(Entry { path: Some(path), .. }), Existing::Replace) => {
                write::to_path(&file, path, existing)?;
                path.clone()
            }
            _ => write::into_folder(&self.folder, &file)?,
        };
        Ok(self.refreshed(&path)?)
    }

    /// The user's preset that saving under `name` would replace.
    pub(crate) fn user_entry(&self, name: &str) -> Option<&Entry> {
        let key = name_key(name);
        let mut presets = self.entries.iter().zip(&self.records);
        presets.find(|(entry, record)| entry.path.is_some() && record.key == key).map(|it| it.0)
    }

    /// Reads the folder again, and returns the entry of a file that was just written.
    fn refreshed(&mut self, path: &Path) -> Result<Entry, String> {
        self.refresh();
        // Some file systems hand a name back in another Unicode form than it was given in.
        let key = |path: &Path| name_key(&path.to_string_lossy());
        let find = |is_it: &dyn Fn(&Path) -> bool| {
            self.entries.iter().find(|entry| entry.path.as_deref().is_some_and(is_it))
        };
        let entry = find(&|own| own == path).or_else(|| find(&|own| key(own) == key(path)));
        entry.cloned().ok_or_else(|| about(path, "it was written, but cannot be read back"))
    }
}

fn remove(path: &Path) -> Result<(), String> {
    retry_while_open(|| fs::remove_file(path)).map_err(|cause| about(path, cause))
}

fn user_path(entry: &Entry) -> Result<&Path, String> {
    let refusal = || format!("'{}' is a factory preset, which cannot be changed", entry.name());
    entry.path.as_deref().ok_or_else(refusal)
}

fn named(mut file: PresetFile, name: &str) -> Result<PresetFile, String> {
    file.preset.labels.name = single_spaced(name);
    if file.preset.labels.name.is_empty() { Err("a preset needs a name".into()) } else { Ok(file) }
}
