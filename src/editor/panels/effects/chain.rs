//! The list of effects, in which each is switched, chosen and dragged to its place.

use egui::{Align2, CursorIcon, PointerButton, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};

use crate::editor::files;
use crate::editor::model::Model;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::text;
use crate::editor::paint::theme::{ACCENT, MUTED, PANEL, TEXT};
use crate::editor::widgets::{arrow_keys, button, choice, control, labels, panel};
use crate::patch::table::effects::EFFECTS;
use crate::patch::{P, Param};

const SPACING: f32 = 3.0;
const HELP: &str = "The sound passes the effects from top to bottom. Drag one to move it.";

pub fn show(ui: &mut Ui, model: &mut Model, rect: Rect, selected: &mut usize) {
    ui.painter().rect_filled(rect, 7, PANEL);
    let (ui, list) = (&panel::scope(ui, rect, "Effect Order"), rect.shrink(6.0));
    let order = P.effects.order(model.patch());
    // While an effect is dragged the list shows where it would land. The sound changes on the drop.
    let dragged = order.into_iter().find_map(|effect| {
        let id = ui.scope_id().with(P.effects.positions[effect]);
        let held = ui.ctx().is_being_dragged(id) || ui.ctx().drag_stopped_id() == Some(id);
        let pointer = ui.ctx().pointer_interact_pos().filter(|_| held)?;
        Some((effect, ((pointer.y - list.top()) / list.height() * EFFECTS as f32) as usize))
    });
    let shown = dragged.map_or(order, |(effect, place)| moved(order, effect, place));

    for (place, effect) in shown.into_iter().enumerate() {
        let (on, position) = (P.effects.controls[effect].on, P.effects.positions[effect]);
        let mut row = list.cell(1, EFFECTS, SPACING, place);
        let switch = row.cut_right(44.0);
        row.cut_right(SPACING);
        let response = control::interact(ui, row, position, Sense::click_and_drag());
        let arrows = arrow_keys(ui, &response);
        if response.drag_stopped_by(PointerButton::Primary) && shown != order {
            store(model, shown);
        } else if arrows.y != 0.0 {
            store(model, moved(order, effect, (place as f32 - arrows.y) as usize));
        }
        let dragging_source = model.dragged_source.is_some();
        if button::opens_tab(ui, &response, dragging_source && *selected != effect)
            || response.drag_started()
        {
            *selected = effect;
        }
        paint(ui, &response, on, *selected == effect, model.patch().is_on(on));
        response.widget_info(|| WidgetInfo {
            current_text_value: Some((place + 1).to_string()),
            selected: Some(*selected == effect),
            ..WidgetInfo::labeled(Role::Tab, true, &position.spec().name)
        });
        control::focus_ring(ui, &response);
        let section = on.section();
        control::context_menu(ui, &response, |ui| files::section_items(ui, model, section));
        if response.dragged() {
            ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
        } else if !dragging_source {
            response.on_hover_text(HELP);
        }
        let was_on = model.patch().is_on(on);
        choice::switch(ui, model, switch, on, ACCENT);
        if !was_on && model.patch().is_on(on) {
            *selected = effect;
        }
    }
}

/// `order` with `effect` taken out and put in at `place`.
fn moved(mut order: [usize; EFFECTS], effect: usize, place: usize) -> [usize; EFFECTS] {
    let (from, to) =
        (order.iter().position(|&other| other == effect).unwrap_or(0), place.min(EFFECTS - 1));
    if from < to {
        order[from..=to].rotate_left(1)
    } else {
        order[to..=from].rotate_right(1)
    }
    order
}

fn store(model: &mut Model, order: [usize; EFFECTS]) {
    for (place, effect) in order.into_iter().enumerate() {
        model.sound.set(P.effects.positions[effect], (place + 1) as f32);
    }
}

/// Draws the row of the effect that `switch` turns on.
fn paint(ui: &Ui, response: &Response, switch: Param, selected: bool, on: bool) {
    let (painter, mut rect) = (ui.painter(), response.rect);
    button::background(painter, response, selected.then_some(ACCENT));
    let grip = rect.cut_left(20.0).center();
    for dot in 0..6u8 {
        let offset = vec2(f32::from(dot % 2) - 0.5, f32::from(dot / 2) - 1.0);
        painter.circle_filled(grip + 4.0 * offset, 1.1, MUTED);
    }
    let colour = match (selected, on) {
        (true, _) => ACCENT,
        (false, true) => TEXT,
        (false, false) => MUTED,
    };
    let used = text::heading(painter, rect, Align2::LEFT_CENTER, &switch.spec().group, colour);
    text::left(
        painter,
        rect.with_min_x(used.right() + 5.0),
        labels::of_effect(switch),
        11.0,
        MUTED,
    );
}
