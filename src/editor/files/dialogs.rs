//! Saving, renaming, deleting and choosing files, each in a dialog over the window.

use std::path::{Path, PathBuf};

use egui::{Align2, Color32, Frame, Id, Key, Modal, Rect, Ui, vec2};

use super::picker::{Picker, Purpose};
use super::{Files, adopt, current, load};
use crate::editor::model::Model;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ALARM, MUTED, PEN, TEXT};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::{button, control, entry, panel};
use crate::patch::library::{self, CATEGORIES, Entry, Existing, SaveError};
use crate::patch::preset::Preset;
use crate::patch::session::Labels;

pub enum Kind {
    Save(Labels),
    Rename(String, Entry),
    Delete(Entry),
    Pick(Picker),
}

pub struct Dialog {
    kind: Kind,
    /// Why the last attempt did not go through.
    refusal: Option<SaveError>,
    /// Whether the first field has yet to be given the keyboard.
    fresh: bool,
}

impl Dialog {
    pub fn new(kind: Kind) -> Self {
        Self { kind, refusal: None, fresh: true }
    }

    /// The title, the main button and the height.
    fn looks(&self) -> (&'static str, &'static str, f32) {
        match &self.kind {
            Kind::Save(_) => ("Save preset", "Save", 240.0),
            Kind::Rename(..) => ("Rename preset", "Rename it", 116.0),
            Kind::Delete(_) => ("Delete preset", "Delete it", 116.0),
            Kind::Pick(picker) => match picker.purpose {
                Purpose::Import => ("Import a preset", "Open", 470.0),
                Purpose::Export => ("Export the preset", "Save", 470.0),
                Purpose::Scala(_) => ("Load a Scala file", "Open", 470.0),
            },
        }
    }

    /// Whether the main button now overwrites something.
    fn replaces(&self) -> bool {
        matches!(self.refusal, Some(SaveError::Exists(_))) && !matches!(self.kind, Kind::Rename(..))
    }

    /// What the dialog would write to. A question about replacing holds only while this stays.
    fn subject(&self) -> PathBuf {
        match &self.kind {
            Kind::Save(Labels { name, .. }) | Kind::Rename(name, _) => name.into(),
            Kind::Delete(_) => PathBuf::new(),
            Kind::Pick(picker) => picker.path(),
        }
    }

    /// Returns whether it was confirmed or cancelled.
    fn show(&mut self, ui: &mut Ui) -> Option<bool> {
        let (title, action, height) = self.looks();
        let room = if self.refusal.is_some() { 52.0 } else { 0.0 };
        let (_, mut rect) = ui.allocate_space(vec2(500.0, height + room));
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
        let message = rect.take_bottom(room);

        let subject = self.subject();
        let fresh = self.fresh && !ui.is_sizing_pass();
        self.fresh &= !fresh;
        let submitted = match &mut self.kind {
            Kind::Save(labels) => save_form(ui, rect, labels, fresh),
            Kind::Rename(name, _) => line(ui, &mut rect, "Name", name, fresh),
            Kind::Delete(entry) => {
                let words = format!(
                    "Delete \"{}\" from your presets? This cannot be undone.",
                    entry.name()
                );
                text::paragraph(ui.painter(), rect.with_max_y(rect.top() + 36.0), &words, TEXT);
                false
            }
            Kind::Pick(picker) => picker.show(ui, rect, fresh),
        };
        if self.subject() != subject {
            self.refusal = None;
        }
        if let Some(refusal) = self.refusal.as_ref().filter(|_| room > 0.0) {
            let words = format!("{refusal}.{}", if self.replaces() { " Replace it?" } else { "" });
            text::paragraph(ui.painter(), message, &words, ALARM);
            control::readout(ui, message, "Problem", || words.clone()).on_hover_text(&words);
        }
        let (action, colour) = match self.kind {
            _ if self.replaces() => ("Replace", ALARM),
            Kind::Delete(_) => (action, ALARM),
            _ => (action, PEN),
        };
        let [cancel, confirm] = buttons.cut_right(200.0).columns(8.0);
        let cancelled = button::text(ui, cancel, "Cancel").clicked();
        // A second Enter must not answer the question unread.
        let confirmed =
            button::primary(ui, confirm, action, colour).clicked() || submitted && !self.replaces();
        (cancelled || confirmed).then_some(confirmed)
    }
}

/// A labelled field. Returns whether Enter was pressed in it.
pub fn line(ui: &mut Ui, rect: &mut Rect, name: &str, value: &mut String, focus: bool) -> bool {
    let mut row = rect.take_top(28.0);
    text::left(ui.painter(), row.cut_left(84.0), name, 12.0, MUTED);
    let response = entry::field(ui, row, name, "", value);
    if focus {
        entry::select_all(ui, &response);
    }
    response.lost_focus()
        && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter))
}

fn save_form(ui: &mut Ui, mut rect: Rect, labels: &mut Labels, fresh: bool) -> bool {
    let mut submitted = line(ui, &mut rect, "Name", &mut labels.name, fresh);
    submitted |= line(ui, &mut rect, "Description", &mut labels.description, false);
    submitted |= line(ui, &mut rect, "Category", &mut labels.category, false);
    rect.cut_left(84.0);
    let grid = rect.cut_top(52.0);
    for (index, category) in CATEGORIES.into_iter().enumerate() {
        let mut chosen = labels.category == category;
        if button::toggle(ui, grid.cell(5, 2, 4.0, index), category, category, &mut chosen, PEN)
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
        let modal = Modal::new(Id::unique(("dialog", dialog.looks().0)));
        let modal = modal.frame(frame).backdrop_color(Color32::from_black_alpha(160));
        let answer = modal.show(ui.ctx(), |ui| dialog.show(ui)).inner;
        if let Kind::Pick(picker) = &dialog.kind {
            self.folder.clone_from(&picker.folder);
        }
        if answer == Some(false) || ui.input(|input| input.key_pressed(Key::Escape)) {
            return;
        }
        if answer == Some(true) {
            let existing = if dialog.replaces() { Existing::Replace } else { Existing::Keep };
            match self.carry_out(model, &dialog.kind, existing) {
                Ok(()) => return,
                Err(refusal) => dialog.refusal = Some(refusal),
            }
        }
        self.dialog = Some(dialog);
    }

    fn carry_out(
        &mut self,
        model: &mut Model,
        kind: &Kind,
        existing: Existing,
    ) -> Result<(), SaveError> {
        match kind {
            Kind::Save(labels) => {
                let preset = Preset { labels: labels.clone(), ..current(model) };
                adopt(model, &self.library.save(&preset, existing)?.preset);
            }
            Kind::Rename(name, entry) => {
                let renamed = self.library.rename(entry, name)?.preset;
                model.sound.edit_session(|session| {
                    session.saved = renamed.to_text();
                    session.labels.name = renamed.labels.name;
                });
            }
            Kind::Delete(entry) => {
                self.library.delete(entry)?;
                // The sound plays on, and now has no file.
                model.sound.edit_session(|session| session.saved.clear());
            }
            Kind::Pick(picker) => {
                self.use_file(model, picker.purpose, &picker.chosen()?, existing)?
            }
        }
        Ok(())
    }

    fn use_file(
        &mut self,
        model: &mut Model,
        purpose: Purpose,
        path: &Path,
        existing: Existing,
    ) -> Result<(), SaveError> {
        match purpose {
            Purpose::Import => load(model, &self.library.import(path, existing)?.preset),
            Purpose::Export => library::export(&current(model), path, existing)?,
            Purpose::Scala(kind) => kind.load(model, path)?,
        }
        Ok(())
    }
}
