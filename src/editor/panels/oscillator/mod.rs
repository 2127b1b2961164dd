//! An oscillator: its wave, its process diagram, and its controller.

mod controller;
mod parts;

use controller::Controller;
use egui::{Rect, Ui, vec2};

use super::pids;
use crate::editor::files;
use crate::editor::graphs::cycle::CycleChart;
use crate::editor::graphs::process;
use crate::editor::model::plant::Part;
use crate::editor::model::wave::Wave;
use crate::editor::model::{Model, silence};
use crate::editor::paint::icons::Icon;
use crate::editor::paint::layout::{Cut, KNOB_ROW};
use crate::editor::paint::text;
use crate::editor::paint::theme::{ACCENT, ALARM};
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{button, control, menus};
use crate::patch::P;
use crate::patch::table::Section;

#[derive(Default)]
pub struct Oscillators {
    selected: usize,
    part: Part,
    snap: bool,
    controller: Controller,
}

impl Oscillators {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) {
        let mut panel = Panel::new(ui, rect, "Oscillator");
        let side = (0.335 * panel.body.width()).min(340.0);
        let heading = panel.bar.take_right(side);
        let tabs = [("Osc 1", ACCENT), ("Osc 2", ACCENT), ("Osc 3", ACCENT)];
        panel.tabs(&tabs, 54.0, &mut self.selected, model.dragged_source.is_some());
        let Panel { mut ui, mut bar, mut body } = panel;
        let (ui, index) = (&mut ui, self.selected);
        let osc = &P.osc[index];
        let menu = bar.cut_right(22.0);
        bar.cut_right(2.0);
        pids::artist(ui, model, bar, &osc.pids, ACCENT);
        let menu = button::flat_icon(ui, menu, Icon::More, "Wave menu", true);
        menus::drop_down(&menu, |ui| wave_menu(ui, model, index));

        let side = body.take_right(side);
        let plant = body.take_bottom(process::HEIGHT + KNOB_ROW + 5.0);
        let wave = model.previews.oscillator(&model.modulated, index, model.live.pitch);
        let output = format!("Output, {}", text::hertz(model.live.pitch));
        let chart = CycleChart {
            pids: &osc.pids,
            wave: &wave,
            colour: ACCENT,
            output: &output,
            playhead: None,
        };
        let canvas = chart.show(ui, model, body, &mut self.snap);
        control::context_menu(ui, &canvas, |ui| wave_menu(ui, model, index));
        self.explain_silence(ui, model, body, &wave);
        parts::show(ui, model, plant, index, &wave, &mut self.part);
        self.controller.show(ui, model, osc, heading, side);
    }

    /// The frequency at which the selected oscillator rings, if it does.
    pub fn ring(&self, model: &Model) -> Option<f32> {
        controller::ring(model, &P.osc[self.selected])
    }

    /// Says why the oscillator cannot be heard, and offers to turn it up if its level is the cause.
    fn explain_silence(&self, ui: &Ui, model: &mut Model, chart: Rect, wave: &Wave) {
        let centre = chart.lerp_inside(vec2(0.5, 0.74));
        if !model.activity.is_heard(model.patch(), self.selected) {
            let rect = Rect::from_center_size(centre, vec2(150.0, 24.0));
            if button::text(ui, rect, "Silent: turn it up").clicked() {
                model.sound.set(P.osc[self.selected].level, 0.7);
            }
        } else if let Some(reason) = silence::reason(&model.modulated, self.selected, wave) {
            let rect = text::banner(ui.painter(), centre, &reason, ALARM);
            control::readout(ui, rect, "Silence", || reason.clone());
        }
    }
}

fn wave_menu(ui: &mut Ui, model: &mut Model, index: usize) {
    if ui.button("Import a cycle…").clicked() {
        model.cycle_import = Some(index);
    }
    ui.separator();
    files::section_items(ui, model, Section::Oscillator(index));
}
