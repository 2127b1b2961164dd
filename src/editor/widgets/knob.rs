//! Knobs and sliders, with the range and the live value of their modulation.

use std::f32::consts::PI;

use egui::{
    Color32, CursorIcon, Key, Painter, Pos2, Rect, Response, Role, Sense, Stroke, Ui, UiBuilder,
    pos2, vec2,
};

use super::{adjust, button, control, entry};
use crate::editor::model::Model;
use crate::editor::model::routing::Route;
use crate::editor::paint::icons::{arc, direction};
use crate::editor::paint::layout::{Cut, KNOB_ROW};
use crate::editor::paint::text;
use crate::editor::paint::theme::{BACKGROUND, BORDER, MUTED, RAISED, TEXT, source_colour};
use crate::patch::table::Section;
use crate::patch::{P, Param};

const SWEEP: f32 = 1.5 * PI;
const CAPTION: f32 = 13.0;
/// How many of a knob's routes get a ring and a handle. The table shows them all.
const SHOWN_ROUTES: usize = 3;

fn angle(position: f32) -> f32 {
    (position.clamp(0.0, 1.0) - 0.5) * SWEEP
}

/// Where the value's arc starts: in the middle for a range about zero.
fn origin(param: Param) -> f32 {
    let (min, max) = param.spec().range.bounds();
    if min == -max { 0.5 } else { 0.0 }
}

/// A parameter's label, abbreviated where the table's is too wide for a knob.
fn short_label(param: Param) -> &'static str {
    match param.section() {
        Section::Oscillator(index) if param == P.osc[index].pids.integral_limit => "I Limit",
        Section::Lfo(index) if param == P.lfo[index].pids.integral_limit => "I Limit",
        _ if param == P.voice.mpe_bend_range => "MPE Range",
        _ => &param.spec().label,
    }
}

/// Knobs side by side, under the labels that the table gives them.
pub fn row(ui: &mut Ui, model: &mut Model, rect: Rect, params: &[Param], colour: Color32) {
    for (index, &param) in params.iter().enumerate() {
        let label = short_label(param);
        knob(ui, model, rect.cell(params.len(), 1, 0.0, index), param, label, colour);
    }
}

/// A knob with its label above and its value below. An empty `label` takes no room.
pub fn knob(
    ui: &mut Ui,
    model: &mut Model,
    rect: Rect,
    param: Param,
    label: &str,
    colour: Color32,
) {
    let size = vec2(rect.width().min(78.0), rect.height().min(KNOB_ROW + 14.0));
    let rect = Rect::from_center_size(rect.center(), size);
    let mut dial_area = rect;
    let caption = dial_area.cut_top(if label.is_empty() { 0.0 } else { CAPTION });
    let reading = dial_area.cut_bottom(CAPTION);
    let response = control::interact(ui, rect, param, Sense::click_and_drag());
    adjust::turn(ui, &mut model.sound, &response, param);

    let painter = control::painter(ui, model, param);
    let (centre, radius) =
        (dial_area.center() + vec2(0.0, 2.0), dial_area.size().min_elem() / 2.0 - 5.0);
    let lit = response.hovered() || response.dragged();
    dial(&painter, centre, radius, [origin(param), model.sound.position(param)], colour, lit);
    text::caption(&painter, caption.expand2(vec2(3.0, 0.0)), label, if lit { TEXT } else { MUTED });
    text::centred(&painter, reading, &model.sound.display(param), 11.0, TEXT);

    let routes = model.routes_to(param);
    let rings = routes.len().min(SHOWN_ROUTES) as f32;
    for (ring, route) in routes.iter().take(SHOWN_ROUTES).enumerate() {
        let [low, high] =
            route.reach(model.patch()).map(|end| angle(model.sound.position(param) + end));
        let width = (3.6 / rings).min(2.0);
        let points = arc(centre, radius + 2.4 + width * (ring as f32 + 0.5), low, high);
        painter.line(points, Stroke::new(width, source_colour(route.source)));
    }
    if let Some(position) = live_position(model, param) {
        let at = centre + direction(angle(position)) * (radius + 3.4);
        painter.circle(at, 2.4, Color32::WHITE, Stroke::new(1.0, BACKGROUND));
    }
    decorate_knob(ui, model, &response, param, reading.expand2(vec2(0.0, 2.0)));
    for (index, route) in routes.iter().take(SHOWN_ROUTES).enumerate() {
        let x = (centre.x + radius + 12.0).min(rect.right() - 3.0);
        depth_handle(ui, model, pos2(x, dial_area.top() + 7.0 + 12.0 * index as f32), route);
    }
}

/// A bar with its label and value inside.
pub fn slider(
    ui: &mut Ui,
    model: &mut Model,
    rect: Rect,
    param: Param,
    label: &str,
    colour: Color32,
) {
    let response = control::interact(ui, rect, param, Sense::click_and_drag());
    adjust::turn(ui, &mut model.sound, &response, param);

    let painter = control::painter(ui, model, param);
    button::background(&painter, &response, None);
    let track = rect.shrink2(vec2(3.0, 0.0));
    let x = |position: f32| track.left() + track.width() * position.clamp(0.0, 1.0);
    let position = model.sound.position(param);
    let [from, to] = [origin(param).min(position), origin(param).max(position)].map(x);
    let filled = Rect::from_x_y_ranges(from..=to, rect.y_range());
    painter.rect_filled(filled, 0, colour.gamma_multiply(0.09));
    painter.hline(from..=to, rect.bottom() - 1.0, Stroke::new(2.0, colour));
    for route in model.routes_to(param) {
        let [low, high] = route.reach(model.patch()).map(|end| x(position + end));
        painter.hline(low..=high, rect.top() + 1.0, Stroke::new(2.0, source_colour(route.source)));
    }
    if let Some(position) = live_position(model, param) {
        painter.circle_filled(pos2(x(position), rect.top() + 1.0), 2.4, Color32::WHITE);
    }
    let (inner, shown) = (rect.shrink2(vec2(6.0, 0.0)), model.sound.display(param));
    if label.is_empty() {
        text::centred(&painter, inner, &shown, 11.0, TEXT);
    } else {
        text::left(&painter, inner, label, 11.0, MUTED);
        text::right(&painter, inner, &shown, 11.0, TEXT);
    }
    control::decorate(ui, model, &response, param, Role::Slider, &shown);
    type_value(ui, model, &response, param, rect, false);
}

fn live_position(model: &Model, param: Param) -> Option<f32> {
    model.live.modulated(param).map(|value| param.spec().range.normalize(value))
}

fn dial(
    painter: &Painter,
    centre: Pos2,
    radius: f32,
    [from, to]: [f32; 2],
    colour: Color32,
    lit: bool,
) {
    painter.line(
        arc(centre, radius, angle(0.0), angle(1.0)),
        Stroke::new(3.0, Color32::from_black_alpha(190)),
    );
    if (to - from).abs() > 0.004 {
        painter.line(arc(centre, radius, angle(from), angle(to)), Stroke::new(3.0, colour));
    }
    let cap = radius - 4.0;
    painter.circle_filled(centre + vec2(0.0, 1.5), cap + 0.5, Color32::from_black_alpha(110));
    painter.circle(centre, cap, if lit { BORDER } else { RAISED }, Stroke::new(1.0, BORDER));
    let needle = [0.25, 1.0].map(|reach| centre + direction(angle(to)) * cap * reach);
    painter.line_segment(needle, Stroke::new(2.0, TEXT));
}

fn decorate_knob(ui: &mut Ui, model: &mut Model, response: &Response, param: Param, reading: Rect) {
    let over = response.interact_pointer_pos().or(response.hover_pos());
    let on_reading = over.is_some_and(|pointer| reading.contains(pointer));
    if response.hovered() && model.dragged_source.is_none() {
        let cursor = if on_reading { CursorIcon::Text } else { CursorIcon::ResizeVertical };
        ui.ctx().set_cursor_icon(cursor);
    }
    control::decorate(ui, model, response, param, Role::Slider, &model.sound.display(param));
    type_value(ui, model, response, param, reading, on_reading && response.clicked());
}

/// Shows a field at `rect` for typing the value, once that is `clicked` or Enter is pressed.
pub(super) fn type_value(
    ui: &mut Ui,
    model: &mut Model,
    response: &Response,
    param: Param,
    rect: Rect,
    clicked: bool,
) {
    let shown = model.sound.display(param);
    if clicked || response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
        entry::open(ui, response.id, shown.clone());
    }
    // The text shown is rounded, so parsing it unchanged would move the value.
    if let Some(typed) = entry::overlay(ui, response.id, rect, &param.spec().name)
        && typed != shown
        && let Some(value) = param.spec().range.parse_typed(&typed)
    {
        model.sound.set(param, value);
    }
}

/// A small dial beside a knob that sets one route's amount.
fn depth_handle(ui: &mut Ui, model: &mut Model, centre: Pos2, route: &Route) {
    let (param, colour) = (route.params.amount, source_colour(route.source));
    let ui = &mut ui.new_child(UiBuilder::new().scope_id(ui.scope_id().with(("depth", param))));
    let rect = Rect::from_center_size(centre, vec2(12.0, 12.0));
    let response = control::interact(ui, rect, param, Sense::click_and_drag());
    adjust::turn(ui, &mut model.sound, &response, param);
    ui.painter().circle(centre, 4.6, BACKGROUND, Stroke::new(1.2, colour));
    ui.painter().line(arc(centre, 2.2, 0.0, route.amount * 2.0 * PI), Stroke::new(4.0, colour));
    let shown = model.sound.display(param);
    if response.dragged() {
        response.show_tooltip_text(format!(
            "{}: {}",
            model.source_name(route.source),
            route.span(&model.sound)
        ));
    }
    control::decorate(ui, model, &response, param, Role::Slider, &shown);
    let field = Rect::from_center_size(centre, vec2(52.0, 17.0));
    type_value(ui, model, &response, param, field, false);
}
