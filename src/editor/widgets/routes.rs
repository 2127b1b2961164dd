//! A route's curve, and the list of a control's routes.

use egui::{
    CursorIcon, Id, Popup, PopupCloseBehavior, Rect, RichText, Role, Sense, Stroke, Ui, vec2,
};

use super::control::{self, RouteList};
use super::{adjust, button, entry, knob, panel};
use crate::dsp::curve::bend;
use crate::editor::model::Model;
use crate::editor::model::routing::{self, Route};
use crate::editor::paint::icons::Icon;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{BORDER, CHART_FILL, MAJOR_GRID, MUTED, TEXT, source_colour};
use crate::editor::paint::{chart, text};
use crate::patch::table::RouteParams;

const LIST_WIDTH: f32 = 310.0;
const LIST_ROW: f32 = 48.0;
/// The most rows that the list shows without scrolling.
const LIST_ROWS: usize = 6;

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
    entry::type_value(ui, model, &response, param, rect.band(rect.height().min(23.0)), false);
}

/// While it is open, a list under a control with the amount and the curve of each of its routes.
pub fn list(ui: &Ui, model: &mut Model) {
    let Some(list @ RouteList { anchor, param }) = RouteList::take(ui.ctx()) else { return };
    let routes = model.routes_of(param);
    let Some(last) = routes.last() else { return };
    let title = routes.iter().find(|route| route.params.amount == param).unwrap_or(last).target;
    let mut is_open = true;
    let popup =
        Popup::new(Id::unique(("route list", param)), ui.ctx().clone(), anchor, ui.layer_id())
            .open_bool(&mut is_open);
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
        list.keep_open(ui.ctx());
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
