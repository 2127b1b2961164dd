//! What the dialogs and the Save button do to files, and to the sound that is named after one.

use std::path::Path;

use super::folder::has_extension;
use super::loaded::{self, current, name};
use super::picker::{AudioUse, Purpose};
use super::{Files, Scala};
use crate::editor::model::Model;
use crate::patch::preset::{self, Preset, PresetFile, Tags};
use crate::patch::session::Labels;
use crate::storage::library::{self, Entry, Existing, Library, SaveError, name_key};

impl Files {
    /// Overwrites the user's preset while its file still holds what was loaded from it, and
    /// otherwise asks for a name. Returns whether the sound was saved.
    pub(super) fn save(&mut self, model: &mut Model) -> bool {
        self.catalog.wait();
        let own = self.own_entry(model);
        let on_disk = own.as_ref().and_then(|own| PresetFile::load(own.path.as_deref()?).ok());
        let on_disk = on_disk.filter(|file| file.preset == self.saved.1.preset);
        let Some((own, PresetFile { tags, .. })) = own.zip(on_disk) else {
            self.save_as(model);
            return false;
        };
        let file = PresetFile { tags, ..PresetFile::new(&current(model)) };
        let outcome = self.change(model, &own, |library| library.overwrite(&own, file).map(Some));
        outcome.map_err(|cause| model.notice = Some(cause.to_string())).is_ok()
    }

    pub(super) fn save_under(
        &mut self,
        model: &mut Model,
        labels: Labels,
        tags: Tags,
        existing: Existing,
    ) -> Result<(), SaveError> {
        // If two presets have this name, the one to replace is the one that is loaded.
        let keeps_name = name_key(&labels.name) == name_key(name(model));
        let own = self.own_entry(model).filter(|_| keeps_name);
        let file = PresetFile { tags, ..PresetFile::new(&Preset { labels, ..current(model) }) };
        let index = self.store(model, file, own, existing)?;
        let library = self.catalog.library();
        loaded::mark_as_saved(model, &library.file(index));
        self.chosen_file.clone_from(&library.entries()[index].path);
        Ok(())
    }

    /// Adds a preset to the library, and returns its index. If it is to replace one, that is
    /// `replaced`, or else the one that has its name.
    fn store(
        &mut self,
        model: &mut Model,
        file: PresetFile,
        replaced: Option<Entry>,
        existing: Existing,
    ) -> Result<usize, SaveError> {
        let library = self.catalog.library_mut();
        let replaced = replaced.or_else(|| library.user_entry(&file.preset.labels.name).cloned());
        let entry = match replaced.filter(|_| existing == Existing::Replace) {
            Some(old) => self.change(model, &old, |it| it.overwrite(&old, file).map(Some))?,
            None => Some(library.store(file, existing)?),
        };
        let index = entry.and_then(|entry| self.catalog.library().index_of(&entry));
        index.ok_or_else(|| SaveError::Failed("the preset cannot be read back".into()))
    }

    /// Runs `change` on the preset `old`. It returns the new entry, or `None` if it deleted it.
    /// This is no undo step: the sound and its undo history follow the file.
    pub(super) fn change(
        &mut self,
        model: &mut Model,
        old: &Entry,
        change: impl FnOnce(&mut Library) -> Result<Option<Entry>, SaveError>,
    ) -> Result<Option<Entry>, SaveError> {
        self.catalog.wait();
        let (loaded, library) = (self.loaded_index(model), self.catalog.library_mut());
        let file = |library: &Library, entry: &Entry| match library.index_of(entry) {
            Some(index) => library.file(index),
            None => PresetFile::new(&entry.preset),
        };
        let is_loaded = loaded.is_some() && loaded == library.index_of(old);
        let before = file(library, old);
        let new = change(library)?;
        let after = new.as_ref().map(|new| file(library, new));
        loaded::follow_file(model, &before, after.as_ref(), is_loaded);
        if is_loaded {
            self.chosen_file = new.as_ref().and_then(|new| new.path.clone());
        }
        Ok(new)
    }

    /// Takes a file that was dropped on the window: a preset, a tuning, or else a recording to match.
    pub fn open_dropped(&mut self, model: &mut Model, path: &Path) {
        let scala = [Scala::Scale, Scala::Mapping]
            .into_iter()
            .find(|kind| has_extension(path, kind.extension()));
        let purpose = match scala {
            Some(kind) => Purpose::Scala(kind),
            None if has_extension(path, preset::EXTENSION) => Purpose::Import,
            None => Purpose::Audio(AudioUse::Match),
        };
        if let Err(error) = self.use_file(model, purpose, path, Existing::Keep) {
            model.notice = Some(error.to_string());
        }
    }

    pub(super) fn use_file(
        &mut self,
        model: &mut Model,
        purpose: Purpose,
        path: &Path,
        existing: Existing,
    ) -> Result<(), SaveError> {
        match purpose {
            Purpose::Import => {
                let index = self.store(model, PresetFile::load(path)?, None, existing)?;
                self.choose(model, index);
            }
            Purpose::Export => library::export_file(&self.exported, path, existing)?,
            Purpose::Audio(purpose) => self.audio = Some((purpose, path.to_owned())),
            Purpose::Scala(kind) => kind.load(model, path)?,
        }
        Ok(())
    }
}
