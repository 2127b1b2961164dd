//! The top line: the name, the preset bar, undo, and the output level.

use egui::{Align2, Painter, Rect, Ui, pos2, vec2};

use crate::editor::files::Files;
use crate::editor::graphs::output;
use crate::editor::model::{Direction, Model};
use crate::editor::paint::icons::Icon;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ACCENT, ALARM, BACKGROUND, MUTED, RAISED, SETPOINT, TEXT};
use crate::editor::paint::{chart, fonts, text};
use crate::editor::size::Size;
use crate::editor::widgets::{button, control, knob, panel};
use crate::patch::P;

const BUTTON: f32 = 30.0;

pub fn show(
    ui: &mut Ui,
    model: &mut Model,
    files: &mut Files,
    size: &mut Size,
    rect: Rect,
    side: f32,
) {
    let ui = &mut panel::scope(ui, rect, "Header");
    let mut rect = rect.band(30.0);
    logo(ui.painter(), rect.take_left(side));
    let level = rect.take_right(320.0);
    let zoom = rect.take_right(52.0).band(24.0);
    let history = rect.take_right(2.0 * BUTTON).columns::<2>(0.0);
    files.bar(ui, model, rect.with_max_x(rect.right().min(rect.left() + 770.0)));
    let steps = [(Direction::Undo, Icon::Undo, "Undo"), (Direction::Redo, Icon::Redo, "Redo")];
    for (cell, (direction, icon, name)) in history.into_iter().zip(steps) {
        if button::flat_icon(ui, cell, icon, name, model.sound.can(direction)).clicked() {
            model.sound.undo_or_redo(direction);
        }
    }
    size.menu(ui, zoom);
    levels(ui, model, level.band(24.0));
}

/// The logo: a step response that overshoots and settles.
fn logo(painter: &Painter, mut rect: Rect) {
    rect.cut_left(6.0);
    let mark = rect.take_left(38.0).shrink2(vec2(0.0, 3.0));
    let at = |x: f32, y: f32| {
        pos2(mark.left() + x * mark.width(), mark.bottom() - 0.62 * y * mark.height())
    };
    chart::dashed(painter, &[at(0.0, 1.0), at(1.0, 1.0)], SETPOINT);
    let response = |step: u8| {
        let x = f32::from(step) / 48.0;
        let time = (x - 0.1).max(0.0);
        at(x, 1.0 - (-3.2 * time).exp() * (16.0 * time).cos())
    };
    chart::line(painter, &(0..=48).map(response).collect::<Vec<_>>(), 2.2, ACCENT);
    rect.cut_left(3.0);
    text::line(painter, rect, Align2::LEFT_CENTER, "Setpoint", fonts::strong(21.0), TEXT);
}

fn levels(ui: &mut Ui, model: &mut Model, mut rect: Rect) {
    knob::slider(ui, model, rect.take_right(112.0), P.main.volume, "Volume", ACCENT);
    let (painter, live) = (ui.painter(), &model.live);
    let light = rect.take_right(42.0);
    let (fill, colour) =
        if live.is_limiting() { (ALARM, BACKGROUND) } else { (RAISED.gamma_multiply(0.6), MUTED) };
    painter.rect_filled(light, 4, fill);
    text::centred(painter, light, "Limit", 11.0, colour);
    control::readout(ui, light, "Limiter light", || {
        if live.is_limiting() { "on" } else { "off" }.into()
    })
    .on_hover_text("Lights while the limiter holds the level down.");

    let count = rect.take_left(62.0);
    let voices = live.snapshot.voices;
    let words = format!("{voices} voice{}", if voices == 1 { "" } else { "s" });
    text::right(painter, count, &words, 11.0, if voices > 0 { TEXT } else { MUTED });
    control::readout(ui, count, "Voices", || voices.to_string());
    output::meter(painter, rect, live);
    control::readout(ui, rect, "Level", || format!("{:.0} dB", live.meters[0].max(live.meters[1])));
}
