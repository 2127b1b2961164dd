//! The contents of menus.

use egui::{Atom, Button, FocusDirection, Popup, Response, RichText, Ui};

use super::labels;
use crate::editor::model::{Model, group, is_breakpoint};
use crate::editor::paint::theme::source_colour;
use crate::patch::Param;
use crate::patch::choices::{Choice, Source};
use crate::patch::table::Section;

/// The most entries in one column, so that a menu fits the window.
const COLUMN: usize = 15;

/// A menu that drops from a button.
pub fn drop_down(response: &Response, contents: impl FnOnce(&mut Ui)) {
    let by_key = response.clicked() && response.has_focus();
    Popup::menu(response).show(|ui| {
        ui.set_min_width(response.rect.width() - 16.0);
        take_focus(ui, by_key);
        contents(ui);
    });
}

/// Hands the keyboard to the first entry of a menu that a key has opened.
pub fn take_focus(ui: &Ui, opened_by_key: bool) {
    let id = ui.scope_id().with("focus");
    // A menu's first pass only measures it, and nothing can take the focus then.
    if opened_by_key {
        ui.data_mut(|data| data.insert_temp(id, true));
    } else if !ui.is_sizing_pass() && ui.data_mut(|data| data.remove_temp(id)) == Some(true) {
        ui.memory_mut(|memory| {
            memory.stop_text_input();
            memory.move_focus(FocusDirection::Next);
        });
    }
}

/// Entries in as many columns as they need. Returns the one clicked.
pub fn list<T: Copy + PartialEq>(
    ui: &mut Ui,
    entries: &[(T, RichText)],
    current: Option<T>,
) -> Option<T> {
    noted_list(ui, entries, current, |_| "")
}

/// As [`list`], with the usual word that `note` gives beside each entry.
pub fn noted_list<T: Copy + PartialEq>(
    ui: &mut Ui,
    entries: &[(T, RichText)],
    current: Option<T>,
    note: impl Fn(T) -> &'static str,
) -> Option<T> {
    let rows = entries.len().div_ceil(entries.len().div_ceil(COLUMN).max(1)).max(1);
    let mut picked = None;
    let mut column = |ui: &mut Ui, entries: &[(T, RichText)], width: f32| {
        for (value, text) in entries {
            let words = (text.clone(), RichText::new(note(*value)).size(11.0).weak(), Atom::grow());
            let entry =
                Button::selectable(current == Some(*value), words).min_size(egui::vec2(width, 0.0));
            if ui.add(entry).accessible_name(text.text()).clicked() {
                picked = Some(*value);
            }
        }
    };
    if entries.len() <= COLUMN {
        column(ui, entries, 0.0);
    } else {
        ui.horizontal_top(|ui| {
            for part in entries.chunks(rows) {
                ui.vertical(|ui| {
                    ui.set_width(124.0);
                    column(ui, part, 124.0);
                });
            }
        });
    }
    picked
}

/// Lists the modulation sources, and None too if there is a `current` one.
pub fn sources(ui: &mut Ui, model: &Model, current: Option<Source>) -> Option<Source> {
    let entry = |&source: &Source| {
        (source, RichText::new(model.source_name(source)).color(source_colour(source)))
    };
    let entries: Vec<_> = Source::ALL[usize::from(current.is_none())..].iter().map(entry).collect();
    list(ui, &entries, current)
}

/// Lists the modulation targets, in a submenu for each section.
pub fn targets(ui: &mut Ui, current: Option<Param>) -> Option<Param> {
    let is_target = |param: &Param| param.as_target().is_some();
    let is_amount =
        |param: &Param| is_target(param) && matches!(param.section(), Section::Route(_));
    let mut heads: Vec<Param> =
        Param::in_table_order().filter(is_target).filter(|p| !is_amount(p)).collect();
    heads.dedup_by_key(|param| param.section());
    let mut picked = None;
    let mut submenu =
        |ui: &mut Ui, title: &str, note, entries: &dyn Fn() -> Vec<(Param, RichText)>| {
            let menu = ui.menu_button((title, RichText::new(note).size(11.0).weak()), |ui| {
                picked = picked.or(noted_list(ui, &entries(), current, labels::of_param));
            });
            menu.response.accessible_name(format!("{title} ⏵"));
        };
    for head in heads {
        let entry = |param: Param| (param, RichText::new(&param.spec().label));
        submenu(ui, &head.spec().group, labels::of_effect(head), &|| {
            let mut params: Vec<_> = group(head).filter(is_target).collect();
            params.sort_by_key(|&param| is_breakpoint(param));
            params.into_iter().map(entry).collect()
        });
    }
    let entry = |param: Param| (param, RichText::new(&param.spec().name));
    submenu(ui, "Routes", "", &|| Param::all().filter(is_amount).map(entry).collect());
    picked
}
