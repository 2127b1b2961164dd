//! Saving, renaming, tagging, deleting, pasting and choosing files, each in a dialog over the window.

use std::path::PathBuf;

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Color32, Frame, Id, Key, Modal, Modifiers, Rect, TextEdit, Ui, vec2};

use super::folder::FolderReader;
use super::picker::{AudioUse, Picker, Purpose};
use super::{Files, clipboard};
use crate::editor::model::Model;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ACCENT, ALARM, MUTED, TEXT};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::{button, control, entry, panel};
use crate::patch::preset::Tags;
use crate::patch::session::Labels;
use crate::storage::library::{CATEGORIES, Entry, Existing, SaveError};

pub enum DialogKind {
    /// With the tags as they are typed.
    Save(Labels, String),
    Rename(String, Entry),
    Tags(String, Entry),
    Delete(Entry),
    /// Waits for the paste key, and then holds the clipboard's text.
    Paste(String),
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

    /// The dialog's title, its main button if it has one, and its height.
    fn appearance(&self) -> (&'static str, &'static str, f32) {
        match &self.kind {
            DialogKind::Save(..) => ("Save preset", "Save", 274.0),
            DialogKind::Tags(..) => ("Edit tags", "Save", 142.0),
            DialogKind::Paste(_) => ("Paste a sound", "", 116.0),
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
            DialogKind::Save(Labels { name, .. }, _) | DialogKind::Rename(name, _) => name.into(),
            DialogKind::Tags(..) | DialogKind::Delete(_) | DialogKind::Paste(_) => PathBuf::new(),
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
            DialogKind::Save(labels, tags) => save_form(ui, rect, labels, tags, needs_focus),
            DialogKind::Tags(tags, entry) => {
                let words = format!("Words to find \"{}\" by, with commas between.", entry.name());
                text::left(ui.painter(), rect.take_top(20.0), &words, 12.0, TEXT);
                tags_field(ui, &mut rect, tags, needs_focus)
            }
            DialogKind::Paste(text) => {
                clipboard::prompt(ui, rect.take_top(28.0), text, needs_focus)
            }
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
        if action.is_empty() {
            let cancelled = button::text(ui, confirm, "Cancel").clicked();
            return (cancelled || submitted).then_some(submitted);
        }
        let cancelled = button::text(ui, cancel, "Cancel").clicked();
        // Enter never confirms a replacement: a double press would overwrite a file unasked.
        let confirmed =
            button::primary(ui, confirm, action, colour).clicked() || submitted && !self.replaces();
        (cancelled || confirmed).then_some(confirmed)
    }
}

/// Takes the keyboard with the cursor after the last tag, so that typing adds one.
fn tags_field(ui: &mut Ui, rect: &mut Rect, tags: &mut String, needs_focus: bool) -> bool {
    let mut row = rect.take_top(28.0);
    text::left(ui.painter(), row.cut_left(84.0), "Tags", 12.0, MUTED);
    let response = entry::field(ui, row, "Tags", "808, dark, for the chorus", tags);
    if needs_focus {
        let mut state = TextEdit::load_state(ui.ctx(), response.id).unwrap_or_default();
        state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(tags.chars().count()))));
        state.store(ui.ctx(), response.id);
        response.request_focus();
    }
    response.lost_focus() && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter))
}

fn save_form(
    ui: &mut Ui,
    mut rect: Rect,
    labels: &mut Labels,
    tags: &mut String,
    needs_focus: bool,
) -> bool {
    let mut submitted = entry::labelled(ui, &mut rect, "Name", &mut labels.name, needs_focus);
    submitted |= entry::labelled(ui, &mut rect, "Description", &mut labels.description, false);
    submitted |= tags_field(ui, &mut rect, tags, false);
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
            DialogKind::Save(labels, tags) => {
                self.save_under(model, labels.clone(), Tags::parse(tags), existing)
            }
            DialogKind::Rename(name, entry) => {
                self.change(model, entry, |library| library.rename(entry, name).map(Some)).map(drop)
            }
            DialogKind::Tags(tags, entry) => {
                let tags = Tags::parse(tags);
                self.change(model, entry, |it| it.set_tags(entry, tags).map(Some)).map(drop)
            }
            DialogKind::Delete(entry) => self
                .change(model, entry, |library| Ok(library.delete(entry).map(|()| None)?))
                .map(drop),
            DialogKind::Paste(text) => Ok(clipboard::paste(model, text)?),
            DialogKind::Pick(picker) => {
                self.use_file(model, picker.purpose, &picker.chosen()?, existing)
            }
        }
    }
}
