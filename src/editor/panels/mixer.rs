//! The oscillators side by side. Each can modulate the one on its left.

use egui::{Rect, Stroke, Ui, vec2};

use crate::editor::graphs::cycle;
use crate::editor::model::{Model, Previews};
use crate::editor::paint::icons::{self, Icon};
use crate::editor::paint::layout::{Cut, GAP, KNOB_ROW};
use crate::editor::paint::text;
use crate::editor::paint::theme::{ACCENT, BORDER, DIMMED, MUTED};
use crate::editor::widgets::panel::{self, Panel};
use crate::editor::widgets::{choice, knob};
use crate::patch::table::{OSCILLATORS, OscParams};
use crate::patch::{P, Param};

const LINK: f32 = 64.0;

/// The mixer. Its thumbnails show the unmodulated patch, so notes do not recompute them.
#[derive(Default)]
pub struct Mixer(Previews);

impl Mixer {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, mut rect: Rect) {
        let sum = rect.take_right(0.155 * rect.width());
        let width = (rect.width() - 2.0 * LINK) / OSCILLATORS as f32;
        for (index, osc) in P.osc.iter().enumerate() {
            self.strip(ui, model, rect.cut_left(width), index, osc);
            if let Some(links) = osc.fm.zip(osc.am) {
                link(ui, model, rect.cut_left(LINK), index, links.into());
            }
        }
        let Panel { mut ui, body, .. } = Panel::titled(ui, sum, "Sum");
        let [top, bottom] = body.shrink2(vec2(4.0, 0.0)).rows(GAP);
        knob::row(&mut ui, model, top, &[P.voice.noise, P.voice.filter], ACCENT);
        knob::row(&mut ui, model, bottom, &[P.voice.level, P.voice.pan], ACCENT);
    }

    fn strip(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect, index: usize, osc: &OscParams) {
        let Panel { mut ui, mut bar, mut body } = Panel::titled(ui, rect, &osc.level.spec().group);
        choice::switch(&ui, model, bar.cut_right(76.0), osc.retrigger, ACCENT);
        let lower = body.cut_bottom(KNOB_ROW);
        let upper = body.cut_bottom(KNOB_ROW + 14.0);
        let mut painter = ui.painter().clone();
        if !model.activity.is_heard(model.patch(), index) {
            painter.multiply_opacity(DIMMED);
        }
        cycle::thumbnail(&painter, body, &self.0.oscillator(model.patch(), index, 220.0), ACCENT);
        knob::row(
            &mut ui,
            model,
            upper.band(KNOB_ROW),
            &[osc.level, osc.ratio, osc.semitones, osc.cents],
            ACCENT,
        );
        knob::row(&mut ui, model, lower, &[osc.pan, osc.unison, osc.detune, osc.spread], ACCENT);
    }
}

/// FM and AM from the strip on the right into oscillator `carrier` on the left.
fn link(ui: &mut Ui, model: &mut Model, rect: Rect, carrier: usize, params: [Param; 2]) {
    panel::inset(ui.painter(), rect.shrink2(vec2(3.0, 0.0)));
    let mut column = rect.shrink2(vec2(3.0, 6.0));
    let lower = column.cut_bottom(KNOB_ROW);
    let upper = column.cut_bottom(KNOB_ROW + 14.0).band(KNOB_ROW);
    column.cut_top(28.0);
    let mut inlets = params.into_iter().chain(P.osc[carrier].plant.cascade);
    let flowing = inlets.any(|param| model.activity.is_up(model.patch(), param));
    let (painter, colour) = (ui.painter(), if flowing { ACCENT } else { BORDER });
    painter.hline(
        column.left() + 8.0..=column.right() - 6.0,
        column.center().y,
        Stroke::new(1.4, colour),
    );
    icons::paint(painter, column.left_center() + vec2(9.0, 0.0), Icon::Left, colour);
    let words = format!("{} into {}", carrier + 2, carrier + 1);
    text::centred(painter, column.band(14.0).translate(vec2(0.0, -14.0)), &words, 11.0, MUTED);
    knob::row(ui, model, upper, &params[..1], ACCENT);
    knob::row(ui, model, lower, &params[1..], ACCENT);
}
