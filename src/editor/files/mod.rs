//! Presets and tuning files: the preset bar, the browser, their dialogs, and copying and pasting.

mod bar;
mod browser;
mod browser_keys;
mod catalog;
mod clipboard;
mod commands;
mod details;
mod dialogs;
mod drives;
mod folder;
mod listing;
mod loaded;
mod picker;
mod rows;
mod scala;
mod sections;
mod vary;

use std::path::PathBuf;

use catalog::Catalog;
use dialogs::{Dialog, DialogKind};
use folder::FolderReader;
use listing::Listing;
pub use loaded::load;
use loaded::{current, name};
pub use picker::AudioUse;
use picker::{Picker, Purpose};
pub use scala::Scala;
pub use sections::{section_items, section_menu};
use vary::Variation;

use super::model::{Model, Previews};
use crate::patch::Param;
use crate::patch::player::is_player_param;
use crate::patch::preset::{PresetFile, Tags};
use crate::storage::library::{self, Entry};

pub struct Files {
    catalog: Catalog,
    browsing: bool,
    /// Whether the browser is to scroll to the marked or the loaded preset.
    needs_scroll: bool,
    /// Whether the search field is to take the keyboard, with its text selected.
    needs_focus: bool,
    /// Whether the search has changed since a preset was last chosen.
    is_new_search: bool,
    listing: Listing,
    /// The preset file that was last loaded or saved. It decides between identical copies.
    chosen_file: Option<PathBuf>,
    dialog: Option<Dialog>,
    /// Dropped after `dialog`, so that a picker's reading is cancelled before it is waited for.
    folder_reader: FolderReader,
    /// Where the file picker was last.
    folder: PathBuf,
    /// The session's saved text, and the preset parsed from it.
    saved: (String, PresetFile),
    /// What the Export dialog writes.
    exported: PresetFile,
    variation: Variation,
    /// A word that confirms the last command, and the time when it appeared.
    confirmation: Option<(&'static str, f64)>,
    previews: Previews,
    /// An audio file that was chosen, until it is taken.
    audio: Option<(AudioUse, PathBuf)>,
}

impl Files {
    pub fn new(presets: PathBuf) -> Self {
        Self {
            catalog: Catalog::new(presets),
            browsing: false,
            needs_scroll: false,
            needs_focus: false,
            is_new_search: false,
            listing: Listing::default(),
            chosen_file: None,
            dialog: None,
            folder_reader: FolderReader::default(),
            folder: dirs::home_dir().unwrap_or_else(|| ".".into()),
            saved: Default::default(),
            exported: PresetFile::default(),
            variation: Variation::default(),
            confirmation: None,
            previews: Previews::default(),
            audio: None,
        }
    }

    pub fn is_browsing(&self) -> bool {
        self.browsing
    }

    pub fn pick_scala(&mut self, kind: Scala) {
        self.pick(Purpose::Scala(kind), String::new());
    }

    pub fn pick_audio(&mut self, purpose: AudioUse) {
        self.pick(Purpose::Audio(purpose), String::new());
    }

    pub fn take_audio(&mut self) -> Option<(AudioUse, PathBuf)> {
        self.audio.take()
    }

    fn save_as(&mut self, model: &Model) {
        let tags = self.tags(model).to_string();
        self.open(DialogKind::Save(current(model).labels, tags));
    }

    fn export(&mut self, file: PresetFile) {
        self.pick(Purpose::Export, library::file_name(&file.preset.labels.name));
        self.exported = file;
    }

    /// Opens the dialog for the tags of the library's preset with this index.
    fn edit_tags(&mut self, index: usize) {
        let library = self.catalog.library();
        let tags = library.records()[index].tags().iter().flat_map(|tag| [tag, ", "]).collect();
        self.open(DialogKind::Tags(tags, library.entries()[index].clone()));
    }

    fn pick(&mut self, purpose: Purpose, name: String) {
        self.open(DialogKind::Pick(Picker::new(purpose, self.folder.clone(), name)));
    }

    fn open(&mut self, kind: DialogKind) {
        self.dialog = Some(Dialog::new(kind));
    }

    /// The preset as last loaded or saved.
    fn saved(&mut self, model: &Model) -> &PresetFile {
        let text = &model.sound.session().saved;
        if *text != self.saved.0 {
            self.saved = (text.clone(), PresetFile::parse(text).unwrap_or_default());
        }
        &self.saved.1
    }

    /// Whether saving would change the preset. The player's set-up is not saved, so it does not
    /// count.
    fn has_changes(&mut self, model: &Model) -> bool {
        let (saved, sound) = (&self.saved(model).preset, &model.sound);
        let moved = |param| !is_player_param(param) && !sound.is_at(param, saved.patch[param]);
        Param::all().any(moved) || saved.labels.macros != sound.session().labels.macros
    }

    /// The library index of the current sound's preset. If several have its name, the one that it
    /// was loaded from.
    fn loaded_index(&mut self, model: &Model) -> Option<usize> {
        self.saved(model);
        let (entries, name) = (self.catalog.library().entries(), name(model));
        let named = entries.iter().enumerate().filter(|(_, entry)| entry.name() == name);
        let likeness =
            |entry: &Entry| (entry.preset == self.saved.1.preset, entry.path == self.chosen_file);
        named.max_by_key(|(_, entry)| likeness(entry)).map(|(index, _)| index)
    }

    /// The user's preset that the sound was loaded from or saved as.
    fn own_entry(&mut self, model: &Model) -> Option<Entry> {
        let index = self.loaded_index(model)?;
        Some(&self.catalog.library().entries()[index]).filter(|entry| entry.path.is_some()).cloned()
    }

    /// The sound's tags: the library's while it holds the preset as it was loaded, and otherwise
    /// those that the project keeps.
    fn tags(&mut self, model: &Model) -> &Tags {
        let (index, library) = (self.loaded_index(model), self.catalog.library());
        let index = index.filter(|&index| library.entries()[index].preset == self.saved.1.preset);
        index.map_or(&self.saved.1.tags, |index| library.records()[index].tags())
    }

    /// The sound as it would be saved.
    fn current_file(&mut self, model: &Model) -> PresetFile {
        PresetFile { tags: self.tags(model).clone(), ..PresetFile::new(&current(model)) }
    }

    /// Loads one of the library's presets.
    fn choose(&mut self, model: &mut Model, index: usize) {
        let library = self.catalog.library();
        loaded::load_file(model, &library.file(index));
        self.chosen_file.clone_from(&library.entries()[index].path);
        self.is_new_search = false;
    }
}
