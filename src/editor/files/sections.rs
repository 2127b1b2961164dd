//! The menu that copies, pastes, swaps and resets an oscillator, envelope, LFO or effect.

use egui::{Button, Rect, Ui};

use crate::editor::model::Model;
use crate::editor::paint::icons::Icon;
use crate::editor::widgets::{button, menus};
use crate::patch::Patch;
use crate::patch::sections::{self, LeftOut};
use crate::patch::table::{ROUTES, Section};

/// A small button that opens the section's menu.
pub fn section_menu(ui: &mut Ui, model: &mut Model, rect: Rect, section: Section) {
    let name = format!("{} menu", section.title());
    let response = button::flat_icon(ui, rect, Icon::More, &name, true);
    menus::drop_down(&response, |ui| section_items(ui, model, section));
}

/// Adds the section's commands to an open menu.
pub fn section_items(ui: &mut Ui, model: &mut Model, section: Section) {
    let title = section.title();
    if ui.button(format!("Copy {title}")).clicked() {
        let patch = model.patch().clone();
        model.sound.copies.retain(|(from, _)| !from.fits(section));
        model.sound.copies.push((section, patch));
    }
    let copy = model.sound.copies.iter().find(|(from, _)| from.fits(section)).cloned();
    let label = copy.as_ref().map_or("Paste".into(), |(from, _)| format!("Paste {}", from.title()));
    if let (true, Some((from, copied))) =
        (ui.add_enabled(copy.is_some(), Button::new(label)).clicked(), copy)
    {
        edit(model, |patch| sections::paste(patch, section, &copied, from));
    }
    let siblings = section.siblings();
    if !siblings.is_empty() {
        let is_effect = matches!(section, Section::Effect(_));
        ui.menu_button(if is_effect { "Swap places with" } else { "Swap with" }, |ui| {
            let entries: Vec<_> = siblings.iter().map(|&it| (it, it.title().into())).collect();
            if let Some(other) = menus::list(ui, &entries, None) {
                edit(model, |patch| sections::swap(patch, section, other));
            }
        });
    }
    if ui.button(format!("Reset {title}")).clicked() {
        edit(model, |patch| {
            sections::reset(patch, section);
            LeftOut::default()
        });
    }
}

/// Makes `change` one undo step, and says what it left out.
fn edit(model: &mut Model, change: impl FnOnce(&mut Patch) -> LeftOut) {
    let mut patch = model.patch().clone();
    let LeftOut { routes, params } = change(&mut patch);
    model.sound.finish();
    model.sound.set_all(&patch);

    let mut sentences = Vec::new();
    if routes > 0 {
        let count =
            if routes == 1 { "1 route was".into() } else { format!("{routes} routes were") };
        sentences.push(format!("All {ROUTES} routes are in use, so {count} not pasted."));
    }
    if !params.is_empty() {
        let names: Vec<_> = params.iter().map(|param| &*param.spec().name).collect();
        sentences.push(format!(
            "Not carried over, as the last oscillator has no next one to take from: {}.",
            names.join(", ")
        ));
    }
    if !sentences.is_empty() {
        model.notice = Some(sentences.join(" "));
    }
}
