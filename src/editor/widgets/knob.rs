//! Knobs and sliders, with the range and the live value of their modulation.

use std::f32::consts::PI;

use egui::{
    Color32, CursorIcon, Painter, Pos2, Rect, Response, Role, Sense, Stroke, Ui, pos2, vec2,
};

use super::{adjust, button, control, dials, entry, labels};
use crate::editor::model::{Model, companions};
use crate::editor::paint::icons::{arc, direction};
use crate::editor::paint::layout::{Cut, KNOB_ROW};
use crate::editor::paint::text;
use crate::editor::paint::theme::{BACKGROUND, BORDER, MUTED, RAISED, TEXT, source_colour};
use crate::patch::Param;

const SWEEP: f32 = 1.5 * PI;
const CAPTION: f32 = 13.0;
/// The least width of the part of a slider that opens its value for typing.
const READING_WIDTH: f32 = 44.0;

/// The angle of the knob of `param` at a position from 0 to 1.
fn angle(param: Param, position: f32) -> f32 {
    (position.clamp(0.0, 1.0) - 0.5) * SWEEP * adjust::direction(param)
}

/// Where the value's arc starts: in the middle for a range about zero.
fn origin(param: Param) -> f32 {
    let (min, max) = param.spec().range.bounds();
    if min == -max { 0.5 } else { f32::from(adjust::direction(param) < 0.0) }
}

/// Knobs side by side, under their usual labels.
pub fn row(ui: &mut Ui, model: &mut Model, rect: Rect, params: &[Param], colour: Color32) {
    for (index, &param) in params.iter().enumerate() {
        let label = labels::caption(param);
        knob(ui, model, rect.cell(params.len(), 1, 0.0, index), param, &label, colour);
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
    let before = model.patch()[param];
    adjust::turn(ui, &mut model.sound, &response, param);

    let painter = control::painter(ui, model, param);
    let (centre, radius) =
        (dial_area.center() + vec2(0.0, 2.0), dial_area.size().min_elem() / 2.0 - 5.0);
    let lit = response.hovered() || response.dragged();
    let (position, angle) = (model.sound.position(param), |position| angle(param, position));
    dial(&painter, centre, radius, [origin(param), position].map(angle), colour, lit);
    text::caption(&painter, caption.expand2(vec2(8.0, 0.0)), label, if lit { TEXT } else { MUTED });
    text::centred(&painter, reading, &model.display(param), 11.0, TEXT);

    let reaches = model.reaches(param);
    let width = (3.6 / reaches.len().min(dials::DIALS) as f32).min(2.0);
    for (ring, (source, reach)) in reaches.into_iter().take(dials::DIALS).enumerate() {
        let [low, high] = reach.map(|end| angle(position + end));
        let points = arc(centre, radius + 2.4 + width * (ring as f32 + 0.5), low, high);
        painter.line(points, Stroke::new(width, source_colour(source)));
    }
    if let Some(position) = live_position(model, param) {
        let at = centre + direction(angle(position)) * (radius + 3.4);
        painter.circle(at, 2.4, Color32::WHITE, Stroke::new(1.0, BACKGROUND));
    }
    let field = reading.expand2(vec2(0.0, 2.0));
    decorate(ui, model, &response, param, [field, field], CursorIcon::ResizeVertical);
    companions::follow(&mut model.sound, param, before);
    let x = (centre.x + radius + 12.0).min(rect.right() - 3.0);
    dials::show(ui, model, &response, param, pos2(x, dial_area.top() + 7.0));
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
    let before = model.patch()[param];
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
    for (source, reach) in model.reaches(param) {
        let [low, high] = reach.map(|end| x(position + end));
        painter.hline(low..=high, rect.top() + 1.0, Stroke::new(2.0, source_colour(source)));
    }
    if let Some(position) = live_position(model, param) {
        painter.circle_filled(pos2(x(position), rect.top() + 1.0), 2.4, Color32::WHITE);
    }
    let (inner, shown) = (rect.shrink2(vec2(6.0, 0.0)), model.display(param));
    let reading = if label.is_empty() {
        let used = text::centred(&painter, inner, &shown, 11.0, TEXT);
        Rect::from_center_size(rect.center(), vec2(used.width().max(READING_WIDTH), rect.height()))
    } else {
        let used = text::left(&painter, inner, label, 11.0, MUTED);
        text::right(&painter, inner, &shown, 11.0, TEXT);
        rect.with_min_x(used.right().max(rect.right() - READING_WIDTH - 6.0))
    };
    decorate(ui, model, &response, param, [reading, rect], CursorIcon::ResizeHorizontal);
    companions::follow(&mut model.sound, param, before);
}

fn live_position(model: &Model, param: Param) -> Option<f32> {
    model.live_value(param).map(|value| param.spec().range.normalize(value))
}

/// A knob's body, with its arc between two angles and its needle at the second.
fn dial(
    painter: &Painter,
    centre: Pos2,
    radius: f32,
    [from, to]: [f32; 2],
    colour: Color32,
    lit: bool,
) {
    painter.line(
        arc(centre, radius, -SWEEP / 2.0, SWEEP / 2.0),
        Stroke::new(3.0, Color32::from_black_alpha(190)),
    );
    if (to - from).abs() > 0.02 {
        painter.line(arc(centre, radius, from, to), Stroke::new(3.0, colour));
    }
    let cap = radius - 4.0;
    painter.circle_filled(centre + vec2(0.0, 1.5), cap + 0.5, Color32::from_black_alpha(110));
    painter.circle(centre, cap, if lit { BORDER } else { RAISED }, Stroke::new(1.0, BORDER));
    let needle = [0.25, 1.0].map(|reach| centre + direction(to) * cap * reach);
    painter.line_segment(needle, Stroke::new(2.0, TEXT));
}

/// Adds what every control has. A click on `reading` opens `field` for typing.
fn decorate(
    ui: &mut Ui,
    model: &mut Model,
    response: &Response,
    param: Param,
    [reading, field]: [Rect; 2],
    cursor: CursorIcon,
) {
    let over = response.interact_pointer_pos().or(response.hover_pos());
    let on_reading = over.is_some_and(|pointer| reading.contains(pointer));
    if response.hovered() && model.dragged_source.is_none() {
        let can_type = on_reading && !response.dragged();
        ui.ctx().set_cursor_icon(if can_type { CursorIcon::Text } else { cursor });
    }
    control::decorate(ui, model, response, param, Role::Slider, &model.display(param));
    entry::type_value(ui, model, response, param, field, on_reading && response.clicked());
}
