//! The filter over each whole note, with its curve over the output's spectrum.

use egui::{Rect, Ui, vec2};

use crate::editor::graphs::filter;
use crate::editor::model::Model;
use crate::editor::paint::layout::{CONTROL, Cut, KNOB_ROW};
use crate::editor::paint::text;
use crate::editor::paint::theme::{ACCENT, MUTED, source_colour};
use crate::editor::widgets::panel::{self, Panel};
use crate::editor::widgets::{choice, knob};
use crate::patch::P;
use crate::patch::choices::Source;
use crate::patch::table::OSCILLATORS;

/// `ring` is the frequency at which the selected oscillator rings.
pub fn show(ui: &mut Ui, model: &mut Model, rect: Rect, ring: Option<f32>) {
    let Panel { mut ui, mut bar, mut body } = Panel::titled(ui, rect, "Filter");
    let (ui, params) = (&mut ui, &P.filter);
    choice::switch(ui, model, bar.take_left(44.0), params.on, ACCENT);
    choice::list(ui, model, bar.cut_right(96.0), params.kind);

    let knobs = body.take_bottom(KNOB_ROW + 14.0);
    let mut line = body.take_bottom(CONTROL);
    filter::show(ui, model, body, ring);

    text::left(ui.painter(), line.cut_left(26.0).translate(vec2(2.0, 0.0)), "Osc", 11.0, MUTED);
    let switches = line.take_left(98.0).columns::<OSCILLATORS>(2.0);
    for ((cell, osc), number) in switches.into_iter().zip(&P.osc).zip(1..) {
        choice::labelled_switch(ui, model, cell, osc.filter, &format!("{number}"), ACCENT);
    }
    knob::slider(ui, model, line, params.keytrack, "Key Track", ACCENT);

    panel::inset(ui.painter(), knobs.expand2(vec2(0.0, 2.0)));
    let [cutoff, resonance, envelope] = knobs.columns(0.0);
    knob::knob(ui, model, cutoff, params.cutoff, "Cutoff", ACCENT);
    knob::knob(ui, model, resonance, params.resonance, "Resonance", ACCENT);
    knob::row(ui, model, envelope, &[params.envelope], source_colour(Source::Envelope(1)));
}
