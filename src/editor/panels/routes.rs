//! The table of modulation routes.

use egui::{Align2, Rect, Ui, vec2};

use crate::editor::model::{Model, routing};
use crate::editor::paint::icons::Icon;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::text;
use crate::editor::paint::theme::{MUTED, PANEL, TEXT, source_colour};
use crate::editor::widgets::{button, choice, knob, menus, panel, routes};
use crate::patch::choices::Source;
use crate::patch::table::{ROUTES, RouteParams};
use crate::patch::{P, Param};

const ROW: f32 = 28.0;
/// The scroll bar's width.
const SCROLL_BAR: f32 = 12.0;

/// Splits a route's row into number, source, via, curve, amount, target and remove button.
fn cells(mut row: Rect) -> [Rect; 7] {
    let (number, remove) = (row.take_left(16.0), row.cut_right(22.0));
    let width = row.width();
    let shares = [0.2, 0.185, 0.1, 0.135];
    let [source, via, curve, amount] = shares.map(|share| row.take_left(share * width));
    [number, source, via, curve, amount, row, remove]
}

/// Routes run down two columns, a page at a time.
pub fn show(ui: &mut Ui, model: &mut Model, rect: Rect) {
    ui.painter().rect_filled(rect, 7, PANEL);
    let mut body = rect.shrink2(vec2(8.0, 6.0));
    let mut heading = body.cut_top(24.0);
    heading.cut_right(SCROLL_BAR);
    for column in heading.columns::<2>(14.0) {
        let [_, source, via, curve, amount, target, _] = cells(column);
        for (cell, title) in [(source, "Source"), (via, "Via"), (target, "Target")] {
            let cell = cell.shrink2(vec2(6.0, 0.0));
            text::heading(ui.painter(), cell, Align2::LEFT_CENTER, title, MUTED);
        }
        for (cell, title) in [(curve, "Curve"), (amount, "Amount")] {
            text::heading(ui.painter(), cell.expand(3.0), Align2::CENTER_CENTER, title, MUTED);
        }
    }
    let page = ((body.height() / ROW) as usize).clamp(1, ROUTES / 2);
    let pitch = body.height() / page as f32;
    // The last page may be short.
    let place = |index: usize| {
        let first = index / (2 * page) * 2 * page;
        let rows = page.min((ROUTES - first) / 2);
        ((index - first) / rows, first / 2 + (index - first) % rows)
    };
    panel::scrolled(ui, body, "Routes", pitch * (ROUTES / 2) as f32, |ui, whole| {
        let whole = whole.with_max_x(heading.right());
        for (index, slot) in P.routes.iter().enumerate() {
            let (column, row) = place(index);
            let cell = whole.cell(1, ROUTES / 2, 0.0, row).cell(2, 1, 14.0, column);
            route(ui, model, cell.band(23.0), index, slot);
        }
    });
}

fn route(ui: &mut Ui, model: &mut Model, rect: Rect, index: usize, slot: &RouteParams) {
    let [number, source, via, curve, amount, target, remove] = cells(rect);
    let free = routing::is_free(model.patch(), slot);
    text::right(ui.painter(), number, &(index + 1).to_string(), 11.0, MUTED);
    source_list(ui, model, source, slot.source);
    source_list(ui, model, via, slot.via);
    routes::curve(ui, model, curve, slot);
    let colour = source_colour(model.patch().choice(slot.source));
    knob::slider(ui, model, amount, slot.amount, "", colour);

    let current = Param::from_target(model.patch()[slot.target]);
    let (name, colour) = current.map_or(("None", MUTED), |param| (&param.spec().name, TEXT));
    let response = choice::closed_list(ui, model, target, slot.target, name, colour);
    menus::drop_down(&response, |ui| {
        if let Some(value) = menus::targets(ui, current).and_then(Param::as_target) {
            model.sound.set(slot.target, value);
        }
    });
    if !free
        && button::flat_icon(ui, remove, Icon::Cross, &format!("Remove route {}", index + 1), true)
            .clicked()
    {
        routing::remove(&mut model.sound, *slot);
    }
}

fn source_list(ui: &Ui, model: &mut Model, rect: Rect, param: Param) {
    let current: Source = model.patch().choice(param);
    let name = model.short_name(current).to_owned();
    let response = choice::closed_list(ui, model, rect, param, &name, source_colour(current));
    menus::drop_down(&response, |ui| {
        if let Some(source) = menus::sources(ui, model, Some(current)) {
            model.sound.set(param, source.value());
        }
    });
}
