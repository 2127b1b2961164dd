//! Presets and tuning files: the preset bar, the browser, and their dialogs.

mod bar;
mod browser;
mod dialogs;
mod loaded;
mod picker;
mod scala;

use std::path::PathBuf;

use browser::Filter;
use dialogs::Dialog;
use loaded::{current, name};
use picker::{Picker, Purpose};
pub use scala::Scala;

use super::model::{Model, Previews};
use crate::patch::Param;
use crate::patch::library::{self, Entry, Library};
use crate::patch::preset::Preset;

pub struct Files {
    library: Library,
    browsing: bool,
    /// Whether the browser is to scroll to the loaded preset.
    scroll_to_loaded: bool,
    filter: Filter,
    dialog: Option<Dialog>,
    /// Where the file picker was last.
    folder: PathBuf,
    /// The session's saved text, and the preset parsed from it.
    saved: (String, Preset),
    previews: Previews,
}

impl Files {
    pub fn new(presets: PathBuf) -> Self {
        Self {
            library: Library::open(presets),
            browsing: false,
            scroll_to_loaded: false,
            filter: Filter::default(),
            dialog: None,
            folder: dirs::home_dir().unwrap_or_else(|| ".".into()),
            saved: (String::new(), Preset::default()),
            previews: Previews::default(),
        }
    }

    pub fn is_browsing(&self) -> bool {
        self.browsing
    }

    pub fn pick_scala(&mut self, kind: Scala) {
        self.pick(Purpose::Scala(kind), String::new());
    }

    fn save_as(&mut self, model: &Model) {
        self.open(dialogs::DialogKind::Save(current(model).labels));
    }

    fn export(&mut self, model: &Model) {
        self.pick(Purpose::Export, library::file_name(name(model)));
    }

    fn pick(&mut self, purpose: Purpose, name: String) {
        self.open(dialogs::DialogKind::Pick(Picker::new(purpose, self.folder.clone(), name)));
    }

    fn open(&mut self, kind: dialogs::DialogKind) {
        self.dialog = Some(Dialog::new(kind));
    }

    /// The preset as last loaded or saved.
    fn saved(&mut self, model: &Model) -> &Preset {
        let text = &model.sound.session().saved;
        if *text != self.saved.0 {
            self.saved = (text.clone(), Preset::parse(text).unwrap_or_default());
        }
        &self.saved.1
    }

    fn has_changes(&mut self, model: &Model) -> bool {
        let (saved, sound) = (self.saved(model), &model.sound);
        // A value that has been through a host as a knob position may differ in its last digit.
        let moved = |param: Param| {
            let value = saved.patch[param];
            value != sound.patch()[param]
                && (param.spec().range.normalize(value) - sound.position(param)).abs() > 1e-6
        };
        Param::all().any(moved) || saved.labels.macros != sound.session().labels.macros
    }

    /// The library's entry for the sound. Of two with its name, the one that it was loaded from.
    fn entry(&mut self, model: &Model) -> Option<Entry> {
        self.saved(model);
        let named = self.library.entries().iter().filter(|entry| entry.name() == name(model));
        named.max_by_key(|entry| entry.preset == self.saved.1).cloned()
    }
}
