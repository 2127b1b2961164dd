//! The process diagram, and under it the knobs of the part that is chosen.

use egui::{Rect, Ui, vec2};

use crate::editor::graphs::process::{self, ProcessDiagram};
use crate::editor::model::plant::Part;
use crate::editor::model::wave::Wave;
use crate::editor::model::{Model, companions};
use crate::editor::paint::layout::{CONTROL, Cut, KNOB_ROW};
use crate::editor::paint::text;
use crate::editor::paint::theme::ACCENT;
use crate::editor::widgets::{choice, knob, panel};
use crate::patch::P;

const KNOB_WIDTH: f32 = 60.0;

pub fn show(
    ui: &mut Ui,
    model: &mut Model,
    mut rect: Rect,
    index: usize,
    wave: &Wave,
    part: &mut Part,
) {
    let osc = &P.osc[index];
    if *part == Part::Cascade && osc.plant.cascade.is_none() {
        *part = Part::Artist;
    }
    let mut knobs = rect.cut_bottom(KNOB_ROW);
    rect.cut_bottom(5.0);
    panel::inset(ui.painter(), rect);
    ProcessDiagram { index, wave }.show(ui, model, rect.shrink(3.0), part);

    let always = [osc.level, osc.semitones, osc.unison];
    knob::row(ui, model, knobs.take_left(3.0 * KNOB_WIDTH - 6.0), &always, ACCENT);
    process::highlight(ui.painter(), knobs.expand2(vec2(0.0, 2.0)), 5);
    let params = part.knobs(osc);
    knobs.cut_left(4.0);
    let cells = knobs.cut_left(params.len() as f32 * KNOB_WIDTH);
    let mut help = knobs.shrink2(vec2(8.0, 0.0));
    knob::row(ui, model, cells, &params, ACCENT);
    if *part == Part::Recycle {
        help.cut_top(5.0);
        let before = model.patch().choice(osc.plant.recycle);
        choice::segments(ui, model, help.cut_top(CONTROL + 2.0), osc.plant.recycle, ACCENT);
        companions::adapt_to_recycle(&mut model.sound, osc, before);
    }
    text::hint(ui.painter(), help, part.help());
}
