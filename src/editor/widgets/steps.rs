//! The arpeggiator's step editor: a bar for each step's velocity, over a button for its kind.

use egui::{Align2, Color32, PointerButton, Rect, Response, Role, Sense, Stroke, Ui, vec2};

use crate::editor::model::Model;
use crate::editor::paint::layout::{CONTROL, Cut};
use crate::editor::paint::theme::{ACCENT, BACKGROUND, MAJOR_GRID, MUTED, TEXT, source_colour};
use crate::editor::paint::{chart, text};
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{adjust, button, control, entry};
use crate::patch::choices::{Choice, StepKind};
use crate::patch::table::ARP_STEPS;
use crate::patch::{P, Param};

/// The space between two steps.
const SPACING: f32 = 3.0;

pub fn show(ui: &mut Ui, model: &mut Model, rect: Rect) {
    let Panel { mut ui, mut bar, mut body } = Panel::titled(ui, rect, "Steps");
    let playing = model.sound.host.arp_step();
    let status = playing.map_or("Stopped".to_owned(), |step| format!("Step {}", step + 1));
    let place = bar.take_right(70.0);
    text::right(ui.painter(), place, &status, 11.0, if playing.is_some() { TEXT } else { MUTED });
    control::readout(&ui, place, "Playing step", || status.clone());
    let hint = "Draw the velocities. Click under a bar for a note, a tie or a rest.";
    text::left(ui.painter(), bar, hint, 10.0, MUTED);

    let kinds = body.take_bottom(CONTROL).shrink2(vec2(4.0, 0.0));
    chart::background(ui.painter(), body);
    let mut bars = body.shrink(4.0);
    let numbers = bars.cut_top(16.0);
    for index in 0..ARP_STEPS {
        let [number, bar, kind] =
            [numbers, bars, kinds].map(|row| row.cell(ARP_STEPS, 1, SPACING, index));
        let is_playing = playing == Some(index);
        if is_playing {
            ui.painter().rect_filled(bar.union(number), 3, ACCENT.gamma_multiply(0.14));
        }
        if index % 4 == 0 && index > 0 {
            let x = bar.left() - SPACING / 2.0;
            ui.painter().vline(x, bar.union(number).y_range(), Stroke::new(1.0, MAJOR_GRID));
        }
        text::tick(ui.painter(), number.center(), Align2::CENTER_CENTER, &(index + 1).to_string());
        velocity_bar(&mut ui, model, bar, bars, index, is_playing);
        kind_button(&ui, model, kind, P.arp.steps[index].kind);
    }
}

/// One step's velocity bar. `row` covers all the bars, as one drag can draw across them.
fn velocity_bar(ui: &mut Ui, model: &mut Model, rect: Rect, row: Rect, index: usize, lit: bool) {
    let param = P.arp.steps[index].velocity;
    let response = control::interact(ui, rect, param, Sense::click_and_drag());
    let clicked = response.clicked_by(PointerButton::Primary) && !response.double_clicked();
    if clicked || response.dragged_by(PointerButton::Primary) {
        draw_stroke(model, &response, row);
    } else {
        adjust::turn(ui, &mut model.sound, &response, param);
    }
    paint_bar(ui, model, rect, index, lit || response.hovered());
    control::decorate(ui, model, &response, param, Role::Slider, &model.sound.display(param));
    entry::type_value(ui, model, &response, param, rect.band(CONTROL), false);
}

/// Sets every step that the pointer has passed since the last frame.
fn draw_stroke(model: &mut Model, response: &Response, row: Rect) {
    let Some(to) = response.interact_pointer_pos() else { return };
    let column =
        |x: f32| (((x - row.left()) / row.width() * ARP_STEPS as f32) as usize).min(ARP_STEPS - 1);
    let (first, last) = (column(to.x - response.drag_delta().x), column(to.x));
    let velocity = ((row.bottom() - to.y) / row.height() * 100.0).round() / 100.0;
    model.sound.keep_edit_open(response.id, 0.0);
    for step in &P.arp.steps[first.min(last)..=first.max(last)] {
        model.sound.set(step.velocity, velocity);
    }
}

/// A bar is as wide as its gate is long, so that tied steps join up.
fn paint_bar(ui: &Ui, model: &Model, rect: Rect, index: usize, lit: bool) {
    let (patch, step) = (model.patch(), P.arp.steps[index]);
    let painter = control::painter(ui, model, step.velocity);
    let y = |velocity: f32| rect.bottom() - rect.height() * velocity.clamp(0.0, 1.0);
    let (top, kind) = (y(patch[step.velocity]), patch.choice(step.kind));
    let next = P.arp.steps[(index + 1) % patch[P.arp.length] as usize];
    let width = match patch.choice(next.kind) {
        StepKind::Tie => rect.width() + SPACING,
        _ => (rect.width() * patch[P.arp.gate]).max(2.0),
    };
    let opacity = match kind {
        StepKind::Note => 0.5,
        StepKind::Tie => 0.25,
        StepKind::Rest => 0.0,
    };
    let bar = Rect::from_x_y_ranges(rect.left()..=rect.left() + width, top..=rect.bottom());
    painter.rect_filled(bar, 0, ACCENT.gamma_multiply(opacity * if lit { 1.6 } else { 1.0 }));
    let cap = if kind == StepKind::Rest { MUTED.gamma_multiply(0.4) } else { ACCENT };
    painter.hline(rect.x_range(), top, Stroke::new(2.0, cap));

    let x = rect.right() - 3.0;
    for route in model.routes_to(step.velocity) {
        let [low, high] = route.reach(patch).map(|end| y(patch[step.velocity] + end));
        painter.vline(x, high..=low, Stroke::new(2.0, source_colour(route.source)));
    }
    if let Some(velocity) = model.live.modulated(step.velocity) {
        let centre = egui::pos2(x, y(velocity));
        painter.circle(centre, 2.4, Color32::WHITE, Stroke::new(1.0, BACKGROUND));
    }
}

/// A step's Note, Tie or Rest button. A click moves on to the next kind.
fn kind_button(ui: &Ui, model: &mut Model, rect: Rect, param: Param) {
    let response = control::interact(ui, rect, param, Sense::click());
    if response.clicked() {
        model.sound.set(param, (model.patch()[param] + 1.0) % StepKind::ALL.len() as f32);
    }
    adjust::keys(ui, &mut model.sound, &response, param);
    let (painter, shown) = (control::painter(ui, model, param), model.sound.display(param));
    let kind: StepKind = model.patch().choice(param);
    button::background(&painter, &response, (kind == StepKind::Note).then_some(ACCENT));
    text::centred(&painter, rect, &shown, 10.5, if kind == StepKind::Rest { MUTED } else { TEXT });
    control::decorate(ui, model, &response, param, Role::ComboBox, &shown);
}
