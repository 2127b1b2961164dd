//! Controls for switches and lists.

use egui::{Color32, Rect, Response, RichText, Role, Sense, Ui, vec2};

use super::{adjust, button, control, labels, menus};
use crate::editor::model::{Model, companions};
use crate::editor::paint::icons::{self, Icon};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::text;
use crate::editor::paint::theme::{CHART_FILL, MUTED, PANEL, TEXT};
use crate::patch::Param;
use crate::patch::range::Range;

fn names(param: Param) -> &'static [&'static str] {
    match param.spec().range {
        Range::Choice { names, .. } => names,
        _ => &[],
    }
}

pub fn switch(ui: &Ui, model: &mut Model, rect: Rect, param: Param, colour: Color32) {
    labelled_switch(ui, model, rect, param, &param.spec().label, colour);
}

pub fn labelled_switch(
    ui: &Ui,
    model: &mut Model,
    rect: Rect,
    param: Param,
    label: &str,
    colour: Color32,
) {
    let response = control::interact(ui, rect, param, Sense::click());
    if response.clicked() {
        model.sound.set(param, f32::from(!model.patch().is_on(param)));
    }
    adjust::keys(ui, &mut model.sound, &response, param);
    let lit = model.patch().is_on(param).then_some(colour);
    let label = if label == "On" && lit.is_none() { "Off" } else { label };
    button::led(&control::painter(ui, model, param), &response, label, lit);
    control::decorate(ui, model, &response, param, Role::Switch, &model.sound.display(param));
}

/// A segmented control, with every choice side by side.
pub fn segments(ui: &Ui, model: &mut Model, rect: Rect, param: Param, colour: Color32) {
    let response = control::interact(ui, rect, param, Sense::click());
    let before = model.patch()[param];
    adjust::keys(ui, &mut model.sound, &response, param);
    let (painter, names) = (control::painter(ui, model, param), names(param));
    painter.rect_filled(rect, 4, CHART_FILL);
    let pointer = response.interact_pointer_pos().or(response.hover_pos());
    for (index, name) in names.iter().enumerate() {
        let cell = rect.cell(names.len(), 1, 0.0, index);
        let under = pointer.is_some_and(|pointer| cell.x_range().contains(pointer.x));
        if under && response.clicked_by(egui::PointerButton::Primary) {
            model.sound.set(param, index as f32);
        }
        let chosen = model.patch()[param] == index as f32;
        if chosen {
            painter.rect_filled(cell.shrink(1.5), 3, PANEL.lerp_to_gamma(colour, 0.22));
        }
        text::centred(&painter, cell, name, 11.0, if chosen || under { TEXT } else { MUTED });
    }
    control::decorate(ui, model, &response, param, Role::ComboBox, &model.sound.display(param));
    companions::follow(&mut model.sound, param, before);
}

/// A drop-down list of the choices.
pub fn list(ui: &Ui, model: &mut Model, rect: Rect, param: Param) {
    let before = model.patch()[param];
    let response = closed_list(ui, model, rect, param, &model.sound.display(param), TEXT);
    menus::drop_down(&response, |ui| {
        let mut entries: Vec<_> =
            names(param).iter().map(|&name| RichText::new(name)).enumerate().collect();
        entries.sort_by_key(|&(index, _)| !labels::is_listed_first(param, index));
        let note = |index| labels::of_choice(param, index);
        if let Some(index) = menus::noted_list(ui, &entries, Some(before as usize), note) {
            model.sound.set(param, index as f32);
        }
    });
    companions::follow(&mut model.sound, param, before);
}

/// A drop-down list's button, for a caller that supplies the menu.
pub fn closed_list(
    ui: &Ui,
    model: &mut Model,
    rect: Rect,
    param: Param,
    shown: &str,
    colour: Color32,
) -> Response {
    let response = control::interact(ui, rect, param, Sense::click());
    if !egui::Popup::is_any_open(ui.ctx()) {
        adjust::keys(ui, &mut model.sound, &response, param);
    }
    let painter = control::painter(ui, model, param);
    button::background(&painter, &response, None);
    let mut inner = rect;
    icons::paint(&painter, inner.cut_right(16.0).center() - vec2(2.0, 0.0), Icon::Down, MUTED);
    inner.cut_left(7.0);
    text::left(&painter, inner, shown, 11.5, colour);
    control::decorate(ui, model, &response, param, Role::ComboBox, shown);
    response
}
