//! The browser under the computer's keyboard.
//!
//! The search field keeps the focus, so that typing searches and a plugin's window gets every key.

use std::mem;

use egui::{Event, FocusDirection, Key, Modifiers, Popup, Rect, Ui};

use super::Files;
use crate::editor::model::{Direction, Model};
use crate::editor::widgets::entry;

/// How many rows Page Up and Page Down move.
const PAGE: isize = 10;

impl Files {
    /// Draws the search field, and first takes the keys that are not for its text.
    pub(super) fn search_field(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) {
        let id = ui.scope_id().with("Search");
        let focused = ui.memory(|memory| memory.focused());
        let is_elsewhere = focused.is_some_and(|focused| focused != id);
        // The first knows of a menu that has just closed, the second of one still to be drawn.
        let has_menu = ui.ctx().any_popup_open() || Popup::is_any_open(ui.ctx());
        let is_active =
            self.dialog.is_none() && !has_menu && !(is_elsewhere && ui.ctx().text_edit_focused());
        let mut is_accepted = false;
        if is_active {
            // Tab may take the focus to a button or a knob. Typing or a click brings it back.
            let is_text = |event: &Event| matches!(event, Event::Text(_));
            let is_recalled =
                ui.input(|input| input.events.iter().any(is_text) || input.pointer.any_click());
            if focused != Some(id) && (focused.is_none() || is_recalled) {
                ui.memory_mut(|memory| memory.request_focus(id));
            }
            if ui.memory(|memory| memory.has_focus(id)) {
                self.keys(ui, model);
                is_accepted = ui.input_mut(|it| it.consume_key(Modifiers::NONE, Key::Enter));
            }
            self.browsing &= !ui.input(|input| input.key_pressed(Key::Escape));
        }
        let before = self.listing.filter.query.clone();
        let hint = "Search names, tags, descriptions and folders";
        let response = entry::field(ui, rect, "Search", hint, &mut self.listing.filter.query);
        if is_active && mem::take(&mut self.needs_focus) {
            entry::select_all(ui, &response);
        }
        if self.listing.filter.query != before {
            self.is_new_search = !self.listing.filter.query.trim().is_empty();
            self.needs_scroll = true;
        }
        // Last, as the search's final letters may have come in the same frame as Enter.
        if is_accepted {
            self.accept(model);
        }
    }

    fn keys(&mut self, ui: &Ui, model: &mut Model) {
        let count = |modifiers, key| ui.input_mut(|it| it.count_and_consume_key(modifiers, key));
        let mut moves = vec![
            (Key::ArrowUp, -1),
            (Key::ArrowDown, 1),
            (Key::PageUp, -PAGE),
            (Key::PageDown, PAGE),
        ];
        if self.listing.filter.query.is_empty() {
            moves.extend([(Key::ArrowLeft, -1), (Key::ArrowRight, 1)]);
        }
        for (key, distance) in moves {
            for _ in 0..count(Modifiers::NONE, key) {
                self.move_in_list(model, distance);
                ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
            }
        }
        // Undo is for the sound here as everywhere, not for the search's text.
        for (modifiers, key, direction) in [
            (Modifiers::COMMAND | Modifiers::SHIFT, Key::Z, Direction::Redo),
            (Modifiers::COMMAND, Key::Y, Direction::Redo),
            (Modifiers::COMMAND, Key::Z, Direction::Undo),
        ] {
            (0..count(modifiers, key)).for_each(|_| model.sound.undo_or_redo(direction));
        }
    }

    /// Enter in the search field loads the marked preset, and closes the browser.
    fn accept(&mut self, model: &mut Model) {
        if let Some(index) = self.marked(model) {
            self.choose(model, index);
        }
        self.browsing &= self.listing.rows.is_empty();
    }

    /// The preset that Enter would load: the list's first, after a new search or while the loaded
    /// one is not listed.
    pub(super) fn marked(&mut self, model: &Model) -> Option<usize> {
        self.listing.update(&self.catalog);
        let (loaded, rows) = (self.loaded_index(model), &self.listing.rows);
        let is_listed = loaded.is_some_and(|loaded| rows.contains(&loaded));
        let first = rows.first().copied().filter(|&first| Some(first) != loaded);
        first.filter(|_| self.is_new_search && self.browsing || !is_listed)
    }

    /// Loads the preset `distance` rows on. One step wraps at the list's ends, and a page stops.
    pub(super) fn move_in_list(&mut self, model: &mut Model, distance: isize) {
        let (is_marked, loaded) = (self.marked(model).is_some(), self.loaded_index(model));
        let rows = &self.listing.rows;
        let Some(last) = rows.len().checked_sub(1) else { return };
        let place = match rows.iter().position(|&index| Some(index) == loaded) {
            Some(place) if !is_marked && distance.abs() > 1 => {
                place.saturating_add_signed(distance).min(last)
            }
            Some(place) if !is_marked => {
                (place + rows.len()).wrapping_add_signed(distance) % rows.len()
            }
            _ if distance > 0 => 0,
            _ => last,
        };
        if Some(rows[place]) != loaded {
            self.choose(model, rows[place]);
        }
        self.needs_scroll = true;
    }
}
