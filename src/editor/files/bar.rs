//! The preset bar.

use std::hash::{BuildHasher, RandomState};

use egui::{Align2, Button, Rect, Role, Ui, WidgetInfo, vec2};

use super::Files;
use super::dialogs::DialogKind;
use super::loaded::{current, load, name};
use super::picker::Purpose;
use crate::editor::model::Model;
use crate::editor::paint::icons::{self, Icon};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ACCENT, MUTED, PANEL, RAISED, TEXT};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::{button, control, menus};
use crate::patch::preset::Preset;
use crate::patch::randomize;

impl Files {
    pub fn bar(&mut self, ui: &Ui, model: &mut Model, mut rect: Rect) {
        self.catalog.poll();
        if self.catalog.is_reading() {
            ui.ctx().request_repaint_after_secs(0.05);
        }
        let [save, dice, more] = rect.take_right(96.0).columns(3.0);
        ui.painter().rect_filled(rect, 5, PANEL);
        let (previous, next) = (rect.cut_left(30.0), rect.cut_right(30.0));
        if button::flat_icon(ui, previous, Icon::Left, "Previous preset", true).clicked() {
            self.step(model, false);
        }
        self.title(ui, model, rect);
        if button::flat_icon(ui, next, Icon::Right, "Next preset", true).clicked() {
            self.step(model, true);
        }
        if button::flat_icon(ui, save, Icon::Save, "Save preset", true).clicked() {
            self.save(model);
        }
        if button::flat_icon(ui, dice, Icon::Dice, "Randomise", true).clicked() {
            load(model, &randomize(RandomState::new().hash_one(0)));
        }
        let more = button::flat_icon(ui, more, Icon::Menu, "Preset menu", true);
        menus::drop_down(&more, |ui| self.menu(ui, model));
    }

    fn title(&mut self, ui: &Ui, model: &Model, rect: Rect) {
        let changed = self.has_changes(model);
        let response = ui.interact(rect, ui.scope_id().with("browse"), egui::Sense::click());
        if response.clicked() {
            self.browsing ^= true;
            if self.browsing {
                self.catalog.refresh();
            }
            self.scroll_to_loaded = true;
        }
        let painter = ui.painter();
        if response.hovered() || self.browsing {
            painter.rect_filled(rect, 4, RAISED);
        }
        let mut inner = rect.shrink2(vec2(10.0, 0.0));
        let (category, mark) = (inner.cut_left(64.0), inner.cut_right(64.0));
        text::left(painter, category, &model.sound.session().labels.category, 11.0, MUTED);
        let inner = inner.shrink2(vec2(14.0, 0.0));
        let title = text::line(
            painter,
            inner,
            Align2::CENTER_CENTER,
            name(model),
            fonts::strong(14.0),
            TEXT,
        );
        icons::paint(painter, title.right_center() + vec2(10.0, 0.5), Icon::Down, MUTED);
        if changed {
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

    /// Loads the next or previous preset of the browser's list, wrapping at its ends.
    fn step(&mut self, model: &mut Model, forward: bool) {
        let loaded = self.loaded_index(model);
        self.listing.update(&self.catalog);
        let mut listed = self.listing.rows.clone();
        if listed.is_empty() {
            listed.extend(0..self.catalog.library().entries().len());
        }
        if !forward {
            listed.reverse();
        }
        let place = listed.iter().position(|&index| Some(index) == loaded);
        if let Some(&index) = place.and_then(|place| listed.get(place + 1)).or(listed.first()) {
            self.choose(model, index);
            self.scroll_to_loaded = true;
        }
    }

    /// Overwrites the user's preset only while the file still holds what was loaded from it.
    fn save(&mut self, model: &mut Model) {
        self.catalog.wait();
        let own = self.own_entry(model).filter(|entry| {
            let on_disk = entry.path.as_deref().and_then(|path| Preset::load(path).ok());
            on_disk.as_ref() == Some(&self.saved.1)
        });
        let Some(own) = own else { return self.save_as(model) };
        match self.catalog.library_mut().overwrite(&own, &current(model)) {
            Ok(entry) => self.saved_as(model, entry),
            Err(cause) => model.notice = Some(cause.to_string()),
        }
    }

    fn menu(&mut self, ui: &mut Ui, model: &mut Model) {
        if ui.button("Init").clicked() {
            load(model, &Preset::default());
        }
        ui.separator();
        if ui.button("Save as…").clicked() {
            self.save_as(model);
        }
        let own = self.own_entry(model);
        let [rename, delete] =
            ["Rename…", "Delete…"].map(|label| ui.add_enabled(own.is_some(), Button::new(label)));
        match own {
            Some(entry) if rename.clicked() => {
                self.open(DialogKind::Rename(entry.name().to_owned(), entry))
            }
            Some(entry) if delete.clicked() => self.open(DialogKind::Delete(entry)),
            _ => {}
        }
        ui.separator();
        if ui.button("Import…").clicked() {
            self.pick(Purpose::Import, String::new());
        }
        if ui.button("Export…").clicked() {
            self.export(model);
        }
    }
}
