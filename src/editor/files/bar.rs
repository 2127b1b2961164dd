//! The preset bar.

use std::hash::{BuildHasher, RandomState};

use egui::{
    Align2, Button, Event, Key, KeyboardShortcut, Modifiers, Rect, Role, Ui, WidgetInfo, vec2,
};

use super::dialogs::DialogKind;
use super::listing::Filter;
use super::loaded::{load, name};
use super::picker::Purpose;
use super::{Files, clipboard};
use crate::editor::model::Model;
use crate::editor::paint::icons::{self, Icon};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ACCENT, MUTED, PANEL, RAISED, TEXT};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::{button, control, menus};
use crate::patch::preset::{Preset, PresetFile};
use crate::patch::randomize;

const SAVE: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::S);
const SAVE_AS: KeyboardShortcut =
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::S);
const COPY: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::C);
/// For how many seconds "Saved" or "Copied" is shown.
const CONFIRMATION_SECONDS: f64 = 1.5;

impl Files {
    pub fn bar(&mut self, ui: &Ui, model: &mut Model, mut rect: Rect) {
        self.catalog.poll();
        if self.catalog.is_reading() {
            ui.ctx().request_repaint_after_secs(0.05);
        }
        self.shortcuts(ui, model);
        let mut buttons = rect.take_right(146.0);
        ui.painter().rect_filled(rect, 5, PANEL);
        let (previous, next) = (rect.cut_left(28.0), rect.cut_right(28.0));
        if button::flat_icon(ui, previous, Icon::Left, "Previous preset", true).clicked() {
            self.step(model, -1);
        }
        let is_narrowed = self.filter_chip(ui, &mut rect);
        self.title(ui, model, rect, !is_narrowed);
        if button::flat_icon(ui, next, Icon::Right, "Next preset", true).clicked() {
            self.step(model, 1);
        }
        if button::flat_icon(ui, buttons.cut_left(30.0), Icon::Save, "Save preset", true).clicked()
        {
            self.save_and_confirm(ui, model);
        }
        if button::flat_icon(ui, buttons.cut_left(30.0), Icon::Dice, "Randomise", true).clicked() {
            load(model, &randomize(RandomState::new().hash_one(0)));
        }
        self.variation.buttons(ui, model, buttons.cut_left(56.0));
        let more = button::flat_icon(ui, buttons, Icon::Menu, "Preset menu", true);
        menus::drop_down(&more, |ui| self.menu(ui, model));
    }

    fn shortcuts(&mut self, ui: &Ui, model: &mut Model) {
        if self.dialog.is_some() {
            return;
        }
        let pressed = |shortcut| ui.input_mut(|input| input.consume_shortcut(&shortcut));
        if pressed(SAVE_AS) {
            self.save_as(model);
        } else if pressed(SAVE) {
            self.save_and_confirm(ui, model);
        }
        // A text field keeps the clipboard's keys, but a whole preset is never meant for it.
        let is_typing = ui.ctx().text_edit_focused();
        let is_wanted = |text: &str| !is_typing || PresetFile::find_in(text).is_some();
        if let Some(text) = clipboard::take_pasted(ui, is_wanted) {
            model.notice = clipboard::paste(model, &text).err().map(|cause| format!("{cause}."));
        }
        let has_no_text = !is_typing || self.browsing && self.listing.filter.query.is_empty();
        if has_no_text && ui.input(|input| input.events.contains(&Event::Copy)) {
            let file = self.current_file(model);
            self.copy(ui, &file);
        }
    }

    fn save_and_confirm(&mut self, ui: &Ui, model: &mut Model) {
        if self.save(model) {
            self.confirm_with(ui, "Saved");
        }
    }

    pub(super) fn copy(&mut self, ui: &Ui, file: &PresetFile) {
        ui.ctx().copy_text(file.to_text());
        self.confirm_with(ui, "Copied");
    }

    fn confirm_with(&mut self, ui: &Ui, word: &'static str) {
        self.confirmation = Some((word, ui.input(|input| input.time)));
        ui.ctx().request_repaint();
    }

    /// While the closed browser narrows what the arrows step through, shows how, in a button that
    /// ends it. Returns whether it does.
    fn filter_chip(&mut self, ui: &Ui, rect: &mut Rect) -> bool {
        let Some(summary) = self.listing.filter.summary().filter(|_| !self.browsing) else {
            return false;
        };
        let mut chip = rect.cut_left(84.0).band(20.0);
        let response = button::area(ui, chip, "Step through all presets", Role::Button, None);
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(summary.clone()),
            ..WidgetInfo::labeled(Role::Button, true, "Step through all presets")
        });
        button::background(ui.painter(), &response, Some(ACCENT));
        icons::paint(ui.painter(), chip.cut_right(18.0).center(), Icon::Cross, ACCENT);
        chip.cut_left(6.0);
        text::left(ui.painter(), chip, &summary, 11.0, ACCENT);
        control::focus_ring(ui, &response);
        let help = format!("The arrows keep to {summary}. Click to step through all presets.");
        if response.on_hover_text(help).clicked() {
            self.listing.filter = Filter::default();
        }
        true
    }

    fn title(&mut self, ui: &Ui, model: &Model, rect: Rect, with_category: bool) {
        let changed = self.has_changes(model);
        let response = ui.interact(rect, ui.scope_id().with("browse"), egui::Sense::click());
        if response.clicked() {
            self.browsing = !self.browsing || response.double_clicked();
            if self.browsing {
                self.catalog.refresh();
            }
            (self.needs_scroll, self.needs_focus, self.is_new_search) = (true, true, false);
        }
        let painter = ui.painter();
        if response.hovered() || self.browsing {
            painter.rect_filled(rect, 4, RAISED);
        }
        let mut inner = rect.shrink2(vec2(6.0, 0.0));
        if with_category {
            let category = &model.sound.session().labels.category;
            text::left(painter, inner.cut_left(54.0), category, 11.0, MUTED);
        }
        let mark = inner.cut_right(48.0);
        inner.cut_left(4.0);
        inner.cut_right(16.0);
        let title = text::line(
            painter,
            inner,
            Align2::CENTER_CENTER,
            name(model),
            fonts::strong(14.0),
            TEXT,
        );
        icons::paint(painter, title.right_center() + vec2(10.0, 0.5), Icon::Down, MUTED);
        let now = ui.input(|input| input.time);
        // A new window's clock starts from zero, which puts an old confirmation far ahead.
        self.confirmation
            .take_if(|&mut (_, since)| !(0.0..CONFIRMATION_SECONDS).contains(&(now - since)));
        if let Some((word, since)) = self.confirmation {
            text::right(painter, mark, word, 11.0, TEXT);
            ui.ctx().request_repaint_after_secs((since + CONFIRMATION_SECONDS - now) as f32);
        } else if changed {
            let word = text::right(painter, mark, "Edited", 11.0, ACCENT);
            painter.circle_filled(word.left_center() - vec2(8.0, 0.0), 3.0, ACCENT);
        }
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(format!(
                "{}{}",
                name(model),
                if changed { ", edited" } else { "" }
            )),
            ..WidgetInfo::selected(Role::Button, true, self.browsing, "Browse presets")
        });
        control::focus_ring(ui, &response);
        response.on_hover_text(match model.sound.session().labels.description.as_str() {
            "" => "Browse presets",
            description => description,
        });
    }

    /// Loads the next or previous preset of the browser's list. A list with no other preset gives
    /// way to the whole library.
    fn step(&mut self, model: &mut Model, distance: isize) {
        let loaded = self.loaded_index(model);
        self.listing.update(&self.catalog);
        if self.listing.rows.iter().all(|&index| Some(index) == loaded) {
            self.listing.filter = Filter::default();
        }
        self.move_in_list(model, distance);
    }

    fn menu(&mut self, ui: &mut Ui, model: &mut Model) {
        let command = |ui: &mut Ui, label: &str, shortcut| {
            let button = Button::new(label).shortcut_text(ui.ctx().format_shortcut(&shortcut));
            ui.add(button).accessible_name(label).clicked()
        };
        if ui.button("Init").clicked() {
            load(model, &Preset::default());
        }
        ui.separator();
        // A DAW keeps the save keys unless the browser is open, so the menu does not promise them.
        if ui.button("Save").clicked() {
            self.save_and_confirm(ui, model);
        }
        if ui.button("Save as…").clicked() {
            self.save_as(model);
        }
        let loaded = self.loaded_index(model);
        self.file_items(ui, loaded);
        ui.separator();
        if command(ui, "Copy sound", COPY) {
            let file = self.current_file(model);
            self.copy(ui, &file);
        }
        if command(ui, "Paste sound…", clipboard::PASTE) {
            self.open(DialogKind::Paste(String::new()));
        }
        ui.separator();
        if ui.button("Import…").clicked() {
            self.pick(Purpose::Import, String::new());
        }
        if ui.button("Export…").clicked() {
            let file = self.current_file(model);
            self.export(file);
        }
    }

    /// The menu entries that change the library's preset with this index.
    pub(super) fn file_items(&mut self, ui: &mut Ui, index: Option<usize>) {
        let entry = index.map(|index| &self.catalog.library().entries()[index]);
        let own = entry.filter(|entry| entry.path.is_some()).cloned();
        let tags = ui.add_enabled(index.is_some(), Button::new("Edit tags…"));
        let [rename, delete] =
            ["Rename…", "Delete…"].map(|label| ui.add_enabled(own.is_some(), Button::new(label)));
        match (index, own) {
            (Some(index), _) if tags.clicked() => self.edit_tags(index),
            (_, Some(entry)) if rename.clicked() => {
                self.open(DialogKind::Rename(entry.name().to_owned(), entry))
            }
            (_, Some(entry)) if delete.clicked() => self.open(DialogKind::Delete(entry)),
            _ => {}
        }
    }
}
