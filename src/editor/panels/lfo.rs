//! The LFOs' panel: a tab for each, with its chart, switches and knobs.

use egui::{Rect, Ui};

use super::pids;
use crate::editor::files;
use crate::editor::graphs::cycle::CycleChart;
use crate::editor::model::Model;
use crate::editor::paint::layout::{Cut, GAP, KNOB_ROW};
use crate::editor::paint::theme::source_colour;
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{choice, control, knob};
use crate::patch::P;
use crate::patch::choices::Source;
use crate::patch::table::{LFOS, Section};

#[derive(Default)]
pub struct Lfos {
    pub selected: usize,
    snap: bool,
}

impl Lfos {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) {
        let mut panel = Panel::new(ui, rect, "LFO");
        let tabs: [_; LFOS] =
            std::array::from_fn(Source::Lfo).map(|source| (source.name(), source_colour(source)));
        panel.tabs(&tabs, 47.0, &mut self.selected, model.dragged_source.is_some());
        let Panel { mut ui, mut bar, mut body } = panel;
        let (ui, lfo, colour) = (&mut ui, &P.lfo[self.selected], tabs[self.selected].1);
        let (shape, section) = (&lfo.pids, Section::Lfo(self.selected));
        files::section_menu(ui, model, bar.cut_right(22.0), section);
        bar.cut_right(2.0);
        pids::artist(ui, model, bar, shape, colour);

        let mut knobs = body.take_bottom(KNOB_ROW);
        let [mode, switches @ ..] = body.take_right(88.0).rows::<6>(3.0);
        let actuator = body.take_right(78.0).rows::<2>(GAP);
        let wave = model.previews.lfo(&model.modulated, self.selected);
        let playhead =
            model.live.is_sounding().then(|| model.live.snapshot.lfo_phases[self.selected]);
        let chart = CycleChart { pids: shape, wave: &wave, colour, output: "Output", playhead };
        let canvas = chart.show(ui, model, body, &mut self.snap);
        control::context_menu(ui, &canvas, |ui| files::section_items(ui, model, section));

        choice::segments(ui, model, mode, lfo.mode, colour);
        let params = [lfo.sync, lfo.retrigger, lfo.one_shot, lfo.unipolar, shape.gains.guard];
        for (cell, param) in switches.into_iter().zip(params) {
            choice::switch(ui, model, cell, param, colour);
        }
        for (cell, param) in actuator.into_iter().zip([lfo.slew, lfo.stiction]) {
            knob::row(ui, model, cell, &[param], colour);
        }
        let rate = if model.patch().is_on(lfo.sync) { lfo.division } else { lfo.rate };
        let gains = knobs.take_right(0.32 * knobs.width());
        let params =
            [rate, lfo.fade, shape.amplitude, shape.phase, shape.headroom, shape.integral_limit];
        knob::row(ui, model, knobs, &params, colour);
        pids::gains(ui, model, gains, &shape.gains, colour);
    }
}
