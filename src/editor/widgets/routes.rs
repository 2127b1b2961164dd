//! The controls of a route: the dials beside its target's knob, its curve, and the list that opens
//! from them.

use std::f32::consts::TAU;

use egui::{
    CursorIcon, PointerButton, Popup, PopupCloseBehavior, Pos2, Rect, Response, RichText, Role,
    Sense, Stroke, Ui, UiBuilder, Vec2, vec2,
};

use super::{adjust, button, control, knob, panel};
use crate::dsp::curve::bend;
use crate::editor::model::Model;
use crate::editor::model::routing::{self, Route};
use crate::editor::paint::icons::{Icon, arc};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{
    BACKGROUND, BORDER, CHART_FILL, MAJOR_GRID, MUTED, TEXT, source_colour,
};
use crate::editor::paint::{chart, text};
use crate::patch::Param;
use crate::patch::table::RouteParams;

/// How many dials fit beside a knob.
pub const DIALS: usize = 3;
const DIAL_SIZE: f32 = 12.0;
const LIST_WIDTH: f32 = 310.0;
const LIST_ROW: f32 = 48.0;
/// The most rows that the list shows without scrolling.
const LIST_ROWS: usize = 6;

/// A dial for each route to `knob`, downward from `top`. If they do not fit, the last place counts
/// the rest, and opens the list of all.
pub fn dials(ui: &mut Ui, model: &mut Model, knob: &Response, param: Param, top: Pos2) {
    let routes = model.routes_to(param);
    let shown = if routes.len() > DIALS { DIALS - 1 } else { routes.len() };
    let place = |index: usize| top + vec2(0.0, DIAL_SIZE * index as f32);
    for (index, route) in routes[..shown].iter().enumerate() {
        dial(ui, model, place(index), route);
    }
    if shown < routes.len() {
        let rect = Rect::from_center_size(place(shown) + vec2(1.0, 0.5), vec2(17.0, DIAL_SIZE));
        let (name, more) = (&param.spec().name, format!("+{}", routes.len() - shown));
        let response = button::area(ui, rect, &format!("Route list of {name}"), Role::Button, None);
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_value(more.as_str()));
        ui.painter().rect_filled(rect, 4, BORDER);
        text::centred(ui.painter(), rect.expand(3.0), &more, 9.0, TEXT);
        control::focus_ring(ui, &response);
        if response.on_hover_text(format!("Show all {} routes", routes.len())).clicked() {
            open_list(ui, knob);
        }
    }
}

/// A small dial that sets one route's amount. A click brings up its curve.
fn dial(ui: &mut Ui, model: &mut Model, centre: Pos2, route: &Route) {
    let (param, colour) = (route.params.amount, source_colour(route.source));
    let ui = &mut ui.new_child(UiBuilder::new().scope_id(ui.scope_id().with(("depth", param))));
    let rect = Rect::from_center_size(centre, Vec2::splat(DIAL_SIZE));
    let response = control::interact(ui, rect, param, Sense::click_and_drag());
    adjust::turn(ui, &mut model.sound, &response, param);
    ui.painter().circle(centre, 4.6, BACKGROUND, Stroke::new(1.2, colour));
    ui.painter().line(arc(centre, 2.2, 0.0, route.amount * TAU), Stroke::new(4.0, colour));
    if response.dragged() {
        response.show_tooltip_text(model.describe(route));
    } else if response.clicked_by(PointerButton::Primary) && !response.double_clicked() {
        open_list(ui, &response);
    }
    control::decorate(ui, model, &response, param, Role::Slider, &model.display(param));
    let field = Rect::from_center_size(centre, vec2(52.0, 17.0));
    knob::type_value(ui, model, &response, param, field, false);
}

/// Whether a control is one of the dials beside a knob.
pub fn is_dial(control: &Response) -> bool {
    control.rect.width() < DIAL_SIZE + 1.0
}

/// A route's curve, with the source across and its effect up. Dragging bends it.
pub fn curve(ui: &mut Ui, model: &mut Model, rect: Rect, slot: &RouteParams) {
    const STEPS: u8 = 32;
    let param = slot.curve;
    let response = control::interact(ui, rect, param, Sense::click_and_drag());
    adjust::turn(ui, &mut model.sound, &response, param);

    let (painter, patch) = (control::painter(ui, model, param), model.patch());
    let (source, plot) = (patch.choice(slot.source), rect.shrink2(vec2(5.0, 4.0)));
    let least = if routing::is_bipolar(patch, source) { -1.0 } else { 0.0 };
    let at = |value: f32, curve: f32| {
        let [x, y] = [value, bend(value, curve)].map(|value| (value - least) / (1.0 - least));
        plot.lerp_inside(vec2(x, 1.0 - y))
    };
    let outline = if response.hovered() || response.dragged() { BORDER } else { CHART_FILL };
    painter.rect(rect, 4, CHART_FILL, (1.0, outline), egui::StrokeKind::Inside);
    painter.line_segment([plot.left_bottom(), plot.right_top()], Stroke::new(1.0, MAJOR_GRID));
    let value = |step: u8| egui::lerp(least..=1.0, f32::from(step) / f32::from(STEPS));
    let points: Vec<_> = (0..=STEPS).map(|step| at(value(step), patch[param])).collect();
    chart::line(&painter, &points, 1.6, source_colour(source));
    if model.live.is_sounding() && !routing::is_free(patch, slot) {
        let live = at(model.live.source(source).clamp(least, 1.0), model.modulated[param]);
        painter.circle_filled(live, 2.2, TEXT);
    }

    let shown = model.display(param);
    if response.dragged() {
        response.show_tooltip_text(format!("Curve {shown}"));
    }
    let response = response.on_hover_cursor(CursorIcon::ResizeVertical);
    control::decorate(ui, model, &response, param, Role::Slider, &shown);
    knob::type_value(ui, model, &response, param, rect.band(rect.height().min(23.0)), false);
}

/// Opens the list of `control`'s routes, or keeps it open for another frame.
pub fn open_list(ui: &Ui, control: &Response) {
    let pass = ui.ctx().cumulative_pass_nr();
    ui.data_mut(|data| data.insert_temp(control.id.with("routes"), pass));
}

/// While it is open, a list under `control` with the amount and the curve of each of its routes.
pub fn list(ui: &Ui, model: &mut Model, control: &Response, param: Param) {
    // egui remembers one open popup, which the menus of the controls in this one would replace.
    let id = control.id.with("routes");
    let Some(pass) = ui.data_mut(|data| data.remove_temp::<u64>(id)) else { return };
    let routes = model.routes_of(param);
    let Some(last) = routes.last().filter(|_| pass + 1 >= ui.ctx().cumulative_pass_nr()) else {
        return;
    };
    let title = routes.iter().find(|route| route.params.amount == param).unwrap_or(last).target;
    let mut is_open = true;
    let popup = Popup::from_response(control).id(id.with("popup")).open_bool(&mut is_open);
    popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside).gap(4.0).show(|ui| {
        ui.label(RichText::new(&title.spec().name).color(MUTED));
        let height = |rows: usize| LIST_ROW * rows as f32;
        let (_, rect) = ui.allocate_space(vec2(LIST_WIDTH, height(routes.len().min(LIST_ROWS))));
        panel::scrolled(ui, rect, "Route list", height(routes.len()), |ui, whole| {
            for (index, route) in routes.iter().enumerate() {
                row(ui, model, whole.cell(1, routes.len(), 0.0, index).band(LIST_ROW - 4.0), route);
            }
        });
    });
    if is_open {
        open_list(ui, control);
    }
}

fn row(ui: &mut Ui, model: &mut Model, mut rect: Rect, route: &Route) {
    let colour = source_colour(route.source);
    let remove = rect.cut_right(22.0).band(22.0);
    rect.cut_right(2.0);
    curve(ui, model, rect.take_right(66.0), &route.params);
    let amount = rect.cut_bottom(22.0);
    text::left(ui.painter(), rect, &model.describe(route), 11.0, colour);
    knob::slider(ui, model, amount, route.params.amount, "Amount", colour);
    let name = format!("Remove {}", route.params.amount.spec().group.to_lowercase());
    if button::flat_icon(ui, remove, Icon::Cross, &name, true).clicked() {
        routing::remove(&mut model.sound, route.params);
    }
}
