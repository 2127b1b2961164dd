//! Buttons that are not tied to a parameter.

use egui::{
    Align2, Color32, Painter, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2,
};

use super::control;
use crate::editor::paint::icons::{self, Icon};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::text;
use crate::editor::paint::theme::{ACCENT, BACKGROUND, BORDER, DIMMED, MUTED, PANEL, RAISED, TEXT};

/// A clickable area with an accessible name, which must be unique in its panel.
pub fn area(ui: &Ui, rect: Rect, name: &str, role: Role, selected: Option<bool>) -> Response {
    indexed_area(ui, rect, 0, name, role, selected)
}

/// As [`area`], in a list whose names may repeat.
pub fn indexed_area(
    ui: &Ui,
    rect: Rect,
    index: usize,
    name: &str,
    role: Role,
    selected: Option<bool>,
) -> Response {
    let response = ui.interact(rect, ui.scope_id().with((name, index, role as u8)), Sense::click());
    response.widget_info(|| WidgetInfo { selected, ..WidgetInfo::labeled(role, true, name) });
    response
}

/// The background of a button, tinted while it is `lit`.
pub fn background(painter: &Painter, response: &Response, lit: Option<Color32>) {
    let unlit = if response.hovered() { BORDER } else { RAISED };
    let fill = lit.map_or(unlit, |colour| {
        PANEL.lerp_to_gamma(colour, if response.hovered() { 0.28 } else { 0.18 })
    });
    painter.rect_filled(response.rect, 4, fill);
}

pub fn text(ui: &Ui, rect: Rect, label: &str) -> Response {
    let response = area(ui, rect, label, Role::Button, None);
    background(ui.painter(), &response, None);
    text::centred(ui.painter(), rect, label, 12.0, TEXT);
    control::focus_ring(ui, &response);
    response
}

/// A dialog's default button.
pub fn primary(ui: &Ui, rect: Rect, label: &str, colour: Color32) -> Response {
    let response = area(ui, rect, label, Role::Button, None);
    let fill = colour.lerp_to_gamma(TEXT, if response.hovered() { 0.3 } else { 0.0 });
    ui.painter().rect_filled(rect, 4, fill);
    text::centred(ui.painter(), rect, label, 12.0, BACKGROUND);
    control::focus_ring(ui, &response);
    response
}

/// An icon, with its name as the tooltip.
pub fn icon(ui: &Ui, rect: Rect, icon: Icon, name: &str, lit: Option<Color32>) -> Response {
    let response = area(ui, rect, name, Role::Button, None);
    background(ui.painter(), &response, lit);
    icons::paint(ui.painter(), rect.center(), icon, lit.unwrap_or(TEXT));
    control::focus_ring(ui, &response);
    response.on_hover_text(name)
}

/// An icon button with no background, dimmed unless it is `enabled`.
pub fn flat_icon(ui: &Ui, rect: Rect, icon: Icon, name: &str, enabled: bool) -> Response {
    let response = area(ui, rect, name, Role::Button, None);
    if response.hovered() {
        background(ui.painter(), &response, None);
    }
    let colour = if enabled { TEXT } else { TEXT.gamma_multiply(DIMMED) };
    icons::paint(ui.painter(), rect.center(), icon, colour);
    control::focus_ring(ui, &response);
    response.on_hover_text(name)
}

/// A label beside an LED, which is a filled disc when on and a ring when off.
pub fn led(painter: &Painter, response: &Response, label: &str, lit: Option<Color32>) {
    background(painter, response, lit);
    let mut rect = response.rect;
    let centre = rect.cut_left(18.0).center() + vec2(1.0, 0.0);
    match lit {
        Some(colour) => painter.circle_filled(centre, 3.5, colour),
        None => painter.circle_stroke(centre, 3.0, Stroke::new(1.0, MUTED)),
    };
    text::left(painter, rect, label, 11.0, if lit.is_some() { TEXT } else { MUTED });
}

/// A switch for a setting of the editor, not a parameter.
pub fn toggle(
    ui: &Ui,
    rect: Rect,
    label: &str,
    name: &str,
    on: &mut bool,
    colour: Color32,
) -> Response {
    let response = area(ui, rect, name, Role::Switch, Some(*on));
    *on ^= response.clicked();
    led(ui.painter(), &response, label, on.then_some(colour));
    control::focus_ring(ui, &response);
    response
}

/// A tab. Returns whether it was chosen: by a click, or by holding a dragged source over it.
pub fn tab(
    ui: &Ui,
    rect: Rect,
    label: &str,
    selected: bool,
    colour: Color32,
    dragging_source: bool,
) -> bool {
    let response = area(ui, rect, &format!("Show {label}"), Role::Tab, Some(selected));
    let text_colour = match (selected, response.hovered()) {
        (true, _) => colour,
        (false, true) => TEXT,
        (false, false) => MUTED,
    };
    text::heading(ui.painter(), rect, Align2::CENTER_CENTER, label, text_colour);
    if selected {
        let bar = Rect::from_min_max(
            pos2(rect.left() + 4.0, rect.bottom() - 1.0),
            rect.max + vec2(-4.0, 1.0),
        );
        ui.painter().rect_filled(bar, 1, colour);
    }
    control::focus_ring(ui, &response);
    opens_tab(ui, &response, dragging_source && !selected)
}

/// Whether a tab was clicked or, with `on_drag`, the pointer has come to rest on it.
pub fn opens_tab(ui: &Ui, response: &Response, on_drag: bool) -> bool {
    let source_hovers = on_drag && response.contains_pointer();
    if source_hovers {
        ui.ctx().request_repaint();
    }
    response.clicked()
        || source_hovers && ui.input(|input| input.pointer.time_since_last_movement() > 0.25)
}

/// A selectable row of a list.
pub fn row(ui: &Ui, rect: Rect, index: usize, name: &str, selected: bool) -> Response {
    let response = indexed_area(ui, rect, index, name, Role::ListBoxOption, Some(selected));
    if selected || response.hovered() {
        background(ui.painter(), &response, selected.then_some(ACCENT));
    }
    control::focus_ring(ui, &response);
    response
}
