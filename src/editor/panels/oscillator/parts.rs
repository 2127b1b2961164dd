//! The process diagram, and under it the knobs of the part that is chosen.

use egui::{Rect, Ui, vec2};

use crate::editor::graphs::process::{self, ProcessDiagram};
use crate::editor::model::Model;
use crate::editor::model::plant::Part;
use crate::editor::model::wave::Wave;
use crate::editor::paint::layout::{CONTROL, Cut, KNOB_ROW};
use crate::editor::paint::text;
use crate::editor::paint::theme::ACCENT;
use crate::editor::widgets::{choice, knob, panel};
use crate::patch::P;

const KNOB_WIDTH: f32 = 58.0;
/// For the parts whose knobs have long labels.
const WIDE_KNOB: f32 = 74.0;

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

    let always = [osc.level, osc.semitones, osc.unison, osc.detune];
    knob::row(ui, model, knobs.take_left(4.0 * KNOB_WIDTH - 4.0), &always, ACCENT);
    process::highlight(ui.painter(), knobs.expand2(vec2(0.0, 2.0)), 5);
    let params = part.knobs(osc);
    knobs.cut_left(4.0);
    let is_narrow = matches!(part, Part::Artist | Part::Controller | Part::Recycle);
    let width = if is_narrow { KNOB_WIDTH } else { WIDE_KNOB };
    let cells = knobs.cut_left(params.len() as f32 * width);
    let mut help = knobs.shrink2(vec2(6.0, 0.0));
    knob::row(ui, model, cells, &params, ACCENT);
    if *part == Part::Recycle {
        help.cut_top(5.0);
        choice::segments(ui, model, help.cut_top(CONTROL + 2.0), osc.plant.recycle, ACCENT);
    }
    text::hint(ui.painter(), help, part.help());
}
