//! How notes are played, their pitch, and the engine's quality.

use egui::{Rect, Ui};

use super::tuning::{self, Cents};
use crate::editor::files::Files;
use crate::editor::model::Model;
use crate::editor::paint::layout::{CONTROL, Cut, GAP};
use crate::editor::paint::text;
use crate::editor::paint::theme::{ACCENT, MUTED, TEXT};
use crate::editor::widgets::panel::{self, Panel};
use crate::editor::widgets::{choice, knob};
use crate::patch::choices::Oversampling;
use crate::patch::{P, Param};

#[derive(Default)]
pub struct Voice(Cents);

impl Voice {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, files: &mut Files, mut rect: Rect) {
        let width = 0.225 * rect.width();
        playing(ui, model, rect.take_left(width));
        pitch(ui, model, rect.take_left(width));
        let quality = rect.take_right(0.7 * width);
        tuning::show(ui, model, files, rect, &mut self.0);
        engine(ui, model, quality);
    }
}

fn playing(ui: &mut Ui, model: &mut Model, rect: Rect) {
    let Panel { mut ui, mut body, .. } = Panel::titled(ui, rect, "Playing");
    let voice = &P.voice;
    captioned(&ui, model, &mut body, voice.mode);
    captioned(&ui, model, &mut body, voice.glide_mode);
    knob::row(&mut ui, model, body, &[P.main.polyphony, voice.glide, voice.velocity], ACCENT);
}

fn pitch(ui: &mut Ui, model: &mut Model, rect: Rect) {
    let Panel { mut ui, body, .. } = Panel::titled(ui, rect, "Pitch");
    let (voice, [top, bottom]) = (&P.voice, body.rows(GAP));
    knob::row(&mut ui, model, top, &[voice.octave, voice.pitch, voice.cents], ACCENT);
    let [bend, mpe, range] = bottom.columns(0.0);
    knob::row(&mut ui, model, bend, &[voice.bend_range], ACCENT);
    choice::switch(&ui, model, mpe.band(CONTROL).shrink2(egui::vec2(8.0, 0.0)), voice.mpe, ACCENT);
    knob::row(&mut ui, model, range, &[voice.mpe_bend_range], ACCENT);
}

fn engine(ui: &mut Ui, model: &mut Model, rect: Rect) {
    let Panel { ui, mut body, .. } = Panel::titled(ui, rect, "Engine");
    captioned(&ui, model, &mut body, P.main.oversampling);
    text::left(ui.painter(), body.cut_top(20.0), "Output", 11.0, MUTED);
    for param in [P.main.dc_block, P.main.limiter] {
        choice::switch(&ui, model, body.take_top(CONTROL + 4.0), param, ACCENT);
    }
    let rate = model.sound.host.sample_rate();
    let steps = model.patch().choice::<Oversampling>(P.main.oversampling).0;
    let [output, loops] = [1.0, steps as f32].map(|factor| text::hertz(rate * factor));
    let inset = body.shrink2(egui::vec2(0.0, 2.0));
    panel::inset(ui.painter(), inset);
    let lines = inset.shrink2(egui::vec2(8.0, 0.0)).band(48.0).rows::<2>(0.0);
    for (line, (name, value)) in
        lines.into_iter().zip([("Sample rate", output), ("Loop rate", loops)])
    {
        text::left(ui.painter(), line, name, 11.0, MUTED);
        text::right(ui.painter(), line, &value, 11.0, TEXT);
    }
}

fn captioned(ui: &Ui, model: &mut Model, rect: &mut Rect, param: Param) {
    text::left(ui.painter(), rect.cut_top(20.0), &param.spec().label, 11.0, MUTED);
    choice::segments(ui, model, rect.take_top(CONTROL + 4.0), param, ACCENT);
}
