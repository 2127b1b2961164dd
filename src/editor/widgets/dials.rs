//! The small dials beside a knob, one for each route to it.

use std::f32::consts::TAU;

use egui::{PointerButton, Pos2, Rect, Response, Role, Sense, Stroke, Ui, UiBuilder, Vec2, vec2};

use super::control::{self, DIAL_SIZE};
use super::{adjust, button, entry};
use crate::editor::model::Model;
use crate::editor::model::routing::Route;
use crate::editor::paint::icons::arc;
use crate::editor::paint::text;
use crate::editor::paint::theme::{BACKGROUND, BORDER, TEXT, source_colour};
use crate::patch::Param;

/// How many dials fit beside a knob.
pub const DIALS: usize = 3;

/// A dial for each route to `knob`, downward from `top`. If they do not fit, the last place counts
/// the rest, and opens the list of all.
pub fn show(ui: &mut Ui, model: &mut Model, knob: &Response, param: Param, top: Pos2) {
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
            control::open_route_list(knob, param);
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
        control::open_route_list(&response, param);
    }
    control::decorate(ui, model, &response, param, Role::Slider, &model.display(param));
    let field = Rect::from_center_size(centre, vec2(52.0, 17.0));
    entry::type_value(ui, model, &response, param, field, false);
}
