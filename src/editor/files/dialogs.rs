//! Saving, renaming, deleting and choosing files, each in a dialog over the window.

use std::path::{Path, PathBuf};

use egui::{Align2, Color32, Frame, Id, Key, Modal, Rect, Ui, vec2};

use super::folder::{FolderReader, has_extension};
use super::loaded::{current, name};
use super::picker::{AudioUse, Picker, Purpose};
use super::{Files, Scala};
use crate::editor::model::Model;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ACCENT, ALARM, TEXT};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::{button, control, entry, panel};
use crate::patch::preset::{self, Preset};
use crate::patch::session::Labels;
use crate::storage::library::{self, CATEGORIES, Entry, Existing, SaveError, name_key};

pub enum DialogKind {
    Save(Labels),
    Rename(String, Entry),
    Delete(Entry),
    Pick(Picker),
}

pub struct Dialog {
    kind: DialogKind,
    /// Why the last attempt failed.
    error: Option<SaveError>,
    /// Whether the first field still needs the keyboard focus.
    needs_focus: bool,
}

impl Dialog {
    pub fn new(kind: DialogKind) -> Self {
        Self { kind, error: None, needs_focus: true }
    }

    /// The dialog's title, main button and height.
    fn appearance(&self) -> (&'static str, &'static str, f32) {
        match &self.kind {
            DialogKind::Save(_) => ("Save preset", "Save", 240.0),
            DialogKind::Rename(..) => ("Rename preset", "Rename it", 116.0),
            DialogKind::Delete(_) => ("Delete preset", "Delete it", 116.0),
            DialogKind::Pick(picker) => match picker.purpose {
                Purpose::Import => ("Import a preset", "Open", 470.0),
                Purpose::Export => ("Export the preset", "Save", 470.0),
                Purpose::Audio(AudioUse::Match) => ("Match a recording", "Open", 470.0),
                Purpose::Audio(AudioUse::Cycle(_)) => ("Import a single cycle", "Open", 470.0),
                Purpose::Scala(_) => ("Load a Scala file", "Open", 470.0),
            },
        }
    }

    /// Whether the main button now overwrites something.
    fn replaces(&self) -> bool {
        matches!(self.error, Some(SaveError::Exists(_)))
            && !matches!(self.kind, DialogKind::Rename(..))
    }

    /// The name or path that the dialog would write to. Changing it withdraws an offer to replace.
    fn destination(&self) -> PathBuf {
        match &self.kind {
            DialogKind::Save(Labels { name, .. }) | DialogKind::Rename(name, _) => name.into(),
            DialogKind::Delete(_) => PathBuf::new(),
            DialogKind::Pick(picker) => picker.path(),
        }
    }

    /// Draws the dialog. Returns `Some(true)` if confirmed and `Some(false)` if cancelled.
    fn show(&mut self, ui: &mut Ui, reader: &mut FolderReader) -> Option<bool> {
        let (title, action, height) = self.appearance();
        let error_height = if self.error.is_some() { 52.0 } else { 0.0 };
        let (_, mut rect) = ui.allocate_space(vec2(500.0, height + error_height));
        let ui = &mut panel::scope(ui, rect, title);
        text::line(
            ui.painter(),
            rect.take_top(30.0),
            Align2::LEFT_TOP,
            title,
            fonts::strong(16.0),
            TEXT,
        );
        let mut buttons = rect.take_bottom(28.0);
        let message = rect.take_bottom(error_height);

        let destination = self.destination();
        let needs_focus = self.needs_focus && !ui.is_sizing_pass();
        self.needs_focus &= !needs_focus;
        let submitted = match &mut self.kind {
            DialogKind::Save(labels) => save_form(ui, rect, labels, needs_focus),
            DialogKind::Rename(name, _) => {
                entry::labelled(ui, &mut rect, "Name", name, needs_focus)
            }
            DialogKind::Delete(entry) => {
                let words = format!(
                    "Delete \"{}\" from your presets? This cannot be undone.",
                    entry.name()
                );
                text::paragraph(ui.painter(), rect.with_max_y(rect.top() + 36.0), &words, TEXT);
                false
            }
            DialogKind::Pick(picker) => picker.show(ui, rect, reader, needs_focus),
        };
        if self.destination() != destination {
            self.error = None;
        }
        if let Some(error) = self.error.as_ref().filter(|_| error_height > 0.0) {
            let words = format!("{error}.{}", if self.replaces() { " Replace it?" } else { "" });
            text::paragraph(ui.painter(), message, &words, ALARM);
            control::readout(ui, message, "Problem", || words.clone()).on_hover_text(&words);
        }
        let (action, colour) = match self.kind {
            _ if self.replaces() => ("Replace", ALARM),
            DialogKind::Delete(_) => (action, ALARM),
            _ => (action, ACCENT),
        };
        let [cancel, confirm] = buttons.cut_right(200.0).columns(8.0);
        let cancelled = button::text(ui, cancel, "Cancel").clicked();
        // Enter never confirms a replacement: a double press would overwrite a file unasked.
        let confirmed =
            button::primary(ui, confirm, action, colour).clicked() || submitted && !self.replaces();
        (cancelled || confirmed).then_some(confirmed)
    }
}

fn save_form(ui: &mut Ui, mut rect: Rect, labels: &mut Labels, needs_focus: bool) -> bool {
    let mut submitted = entry::labelled(ui, &mut rect, "Name", &mut labels.name, needs_focus);
    submitted |= entry::labelled(ui, &mut rect, "Description", &mut labels.description, false);
    submitted |= entry::labelled(ui, &mut rect, "Category", &mut labels.category, false);
    rect.cut_left(84.0);
    let grid = rect.cut_top(52.0);
    for (index, category) in CATEGORIES.into_iter().enumerate() {
        let mut chosen = labels.category == category;
        if button::toggle(ui, grid.cell(5, 2, 4.0, index), category, category, &mut chosen, ACCENT)
            .clicked()
        {
            labels.category = if chosen { category } else { "" }.to_owned();
        }
    }
    submitted
}

impl Files {
    pub fn dialog(&mut self, ui: &Ui, model: &mut Model) {
        let Some(mut dialog) = self.dialog.take() else { return };
        let frame = Frame::popup(ui.style()).inner_margin(18).corner_radius(9);
        let modal = Modal::new(Id::unique(("dialog", dialog.appearance().0)));
        let modal = modal.frame(frame).backdrop_color(Color32::from_black_alpha(160));
        let answer = modal.show(ui.ctx(), |ui| dialog.show(ui, &mut self.folder_reader)).inner;
        if let DialogKind::Pick(picker) = &dialog.kind {
            self.folder.clone_from(&picker.folder);
        }
        if answer == Some(false) || ui.input(|input| input.key_pressed(Key::Escape)) {
            return;
        }
        if answer == Some(true) {
            let existing = if dialog.replaces() { Existing::Replace } else { Existing::Keep };
            match self.confirm(model, &dialog.kind, existing) {
                Ok(()) => return,
                Err(error) => (dialog.error, dialog.needs_focus) = (Some(error), true),
            }
        }
        self.dialog = Some(dialog);
    }

    fn confirm(
        &mut self,
        model: &mut Model,
        kind: &DialogKind,
        existing: Existing,
    ) -> Result<(), SaveError> {
        match kind {
            DialogKind::Save(labels) => {
                let preset = Preset { labels: labels.clone(), ..current(model) };
                // If two presets have this name, the one to replace is the one that is loaded.
                let keeps_name = name_key(&labels.name) == name_key(name(model));
                let own = self.own_entry(model).filter(|_| keeps_name);
                let library = self.catalog.library_mut();
                let entry = match (own, existing) {
                    (Some(own), Existing::Replace) => library.overwrite(&own, &preset),
                    _ => library.save(&preset, existing),
                }?;
                self.saved_as(model, entry);
            }
            DialogKind::Rename(name, entry) => {
                let Entry { preset: renamed, path, .. } =
                    self.catalog.library_mut().rename(entry, name)?;
                self.chosen_file = path;
                model.sound.edit_session(|session| {
                    session.saved = renamed.to_text();
                    session.labels.name = renamed.labels.name;
                });
            }
            DialogKind::Delete(entry) => {
                self.catalog.library_mut().delete(entry)?;
                // The sound plays on, and now has no file.
                model.sound.edit_session(|session| session.saved.clear());
            }
            DialogKind::Pick(picker) => {
                self.use_file(model, picker.purpose, &picker.chosen()?, existing)?
            }
        }
        Ok(())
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

    fn use_file(
        &mut self,
        model: &mut Model,
        purpose: Purpose,
        path: &Path,
        existing: Existing,
    ) -> Result<(), SaveError> {
        match purpose {
            Purpose::Import => {
                let entry = self.catalog.library_mut().import(path, existing)?;
                if let Some(index) = self.catalog.library().index_of(&entry) {
                    self.choose(model, index);
                }
            }
            Purpose::Export => library::export(&current(model), path, existing)?,
            Purpose::Audio(purpose) => self.audio = Some((purpose, path.to_owned())),
            Purpose::Scala(kind) => kind.load(model, path)?,
        }
        Ok(())
    }
}
