//! Controls that oscillators, envelopes and LFOs share.

use egui::{Color32, Rect, Ui};

use crate::editor::model::Model;
use crate::editor::model::shapes::SHAPES;
use crate::editor::paint::icons::Icon;
use crate::editor::paint::layout::Cut;
use crate::editor::widgets::{button, choice, knob, panel};
use crate::patch::table::{GainParams, PidsParams};

/// An icon for each of [`SHAPES`].
const ICONS: [Icon; SHAPES.len()] = [
    Icon::Sine,
    Icon::Wave(&[[-1.0, 0.0], [-0.5, 1.0], [0.5, -1.0], [1.0, 0.0]]),
    Icon::Wave(&[[-0.9, -1.0], [0.8, 1.0], [0.8, -1.0]]),
    Icon::Wave(&[[-0.9, -1.0], [-0.9, 1.0], [0.0, 1.0], [0.0, -1.0], [0.9, -1.0], [0.9, 1.0]]),
    Icon::Wave(&[[-0.9, -1.0], [-0.9, 1.0], [-0.4, 1.0], [-0.4, -1.0], [1.0, -1.0]]),
    Icon::Wave(&[[-1.0, 0.0], [-0.3, 0.0], [-0.3, 1.0], [0.3, 1.0], [0.3, -1.0], [1.0, -1.0]]),
];

/// The artist's list and the one-click shapes, at the right of `rect`.
pub fn artist(ui: &Ui, model: &mut Model, mut rect: Rect, pids: &PidsParams, colour: Color32) {
    let cells = rect.take_right(166.0).columns::<{ SHAPES.len() }>(2.0);
    choice::list(ui, model, rect.cut_right(92.0), pids.artist);
    for ((shape, icon), cell) in SHAPES.iter().zip(ICONS).zip(cells) {
        let lit = shape.is_drawn(model.patch(), pids).then_some(colour);
        let name = format!("{} {} shape", pids.artist.spec().group, shape.name);
        if button::icon(ui, cell, icon, &name, lit).clicked() {
            shape.apply(&mut model.sound, pids);
        }
    }
}

/// Knobs for the three gains, on a darker background.
pub fn gains(ui: &mut Ui, model: &mut Model, rect: Rect, gains: &GainParams, colour: Color32) {
    panel::inset(ui.painter(), rect.expand2(egui::vec2(0.0, 2.0)));
    knob::row(ui, model, rect, &[gains.kp, gains.ki, gains.kd], colour);
}
