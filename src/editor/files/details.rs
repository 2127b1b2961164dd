//! The browser's panel for the loaded sound.

use egui::{Align2, Rect, Role, Ui, vec2};

use super::Files;
use super::dialogs::DialogKind;
use super::listing::Filter;
use super::loaded::name;
use super::picker::Purpose;
use crate::editor::graphs::{cycle, output};
use crate::editor::model::Model;
use crate::editor::paint::layout::{Cut, GAP};
use crate::editor::paint::theme::{ACCENT, MUTED, TEXT};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{button, control};
use crate::patch::table::OSCILLATORS;

const TAG_HEIGHT: f32 = 20.0;
const TAG_ROWS: f32 = 3.0;
const TAG_GAP: f32 = 4.0;

impl Files {
    pub(super) fn details(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) {
        let Panel { ui, bar, mut body } = Panel::titled(ui, rect, "Loaded");
        let (painter, labels) = (ui.painter(), &model.sound.session().labels);
        text::right(painter, bar, &labels.category, 11.5, MUTED);
        let words = body.take_top(100.0).shrink2(vec2(2.0, 0.0));
        let (title, description) = words.split_top_bottom_at_y(words.top() + 32.0);
        text::line(painter, title, Align2::LEFT_TOP, name(model), fonts::strong(19.0), TEXT);
        text::paragraph(painter, description, &labels.description, MUTED);

        self.tag_buttons(&ui, model, body.take_top(TAG_ROWS * (TAG_HEIGHT + TAG_GAP)));

        body.cut_bottom(2.0);
        let actions = body.take_bottom(58.0);
        let [wave, scope, spectrum] = body.rows(GAP);
        let heard = (0..OSCILLATORS).find(|&index| model.activity.is_heard(model.patch(), index));
        let cycle = self.previews.oscillator(model.patch(), heard.unwrap_or(0), 220.0);
        cycle::thumbnail(painter, wave, &cycle, ACCENT);
        output::scope(&ui, scope, &model.live);
        output::spectrum(&ui, spectrum, &model.live, None);

        let own = self.own_entry(model);
        let [mut top, bottom] = actions.rows(GAP);
        if let Some(entry) = own {
            let [save, rename, delete] = top.columns(GAP);
            top = save;
            if button::text(&ui, rename, "Rename").clicked() {
                self.open(DialogKind::Rename(entry.name().to_owned(), entry.clone()));
            }
            if button::text(&ui, delete, "Delete").clicked() {
                self.open(DialogKind::Delete(entry));
            }
        }
        if button::text(&ui, top, "Save as").clicked() {
            self.save_as(model);
        }
        let [tags, import, export] = bottom.columns(GAP);
        if button::text(&ui, tags, "Edit tags").clicked() {
            // A sound that is not in the library gets its tags as it is saved.
            match self.loaded_index(model) {
                Some(index) => self.edit_tags(index),
                None => self.save_as(model),
            }
        }
        if button::text(&ui, import, "Import").clicked() {
            self.pick(Purpose::Import, String::new());
        }
        if button::text(&ui, export, "Export").clicked() {
            let file = self.current_file(model);
            self.export(file);
        }
    }

    /// Draws the sound's tags, each a button that searches for it.
    fn tag_buttons(&mut self, ui: &Ui, model: &Model, rect: Rect) {
        let (mut corner, mut clicked) = (rect.min, None);
        for tag in self.tags(model).iter() {
            let galley = ui.painter().layout_no_wrap(tag.to_owned(), fonts::plain(11.0), TEXT);
            let size = vec2((galley.size().x + 14.0).min(rect.width()), TAG_HEIGHT);
            if corner.x + size.x > rect.right() {
                corner = egui::pos2(rect.left(), corner.y + TAG_HEIGHT + TAG_GAP);
            }
            let cell = Rect::from_min_size(corner, size);
            if cell.bottom() > rect.bottom() {
                break;
            }
            let response = button::area(ui, cell, &format!("Search for {tag}"), Role::Button, None);
            button::background(ui.painter(), &response, None);
            text::centred(ui.painter(), cell.shrink2(vec2(4.0, 0.0)), tag, 11.0, TEXT);
            control::focus_ring(ui, &response);
            if response.clicked() {
                clicked = Some(tag.to_owned());
            }
            corner.x += size.x + TAG_GAP;
        }
        if let Some(query) = clicked {
            self.listing.filter = Filter { query, ..Filter::default() };
            (self.needs_scroll, self.needs_focus) = (true, true);
        }
    }
}
