//! The envelopes' panel: a tab for each, with its chart, loop map and knobs.

use egui::{Rect, Ui, vec2};

use super::pids;
use crate::dsp::gains::{ENVELOPE_RATE, Response};
use crate::dsp::leader::LeaderKind;
use crate::editor::files;
use crate::editor::graphs::contour;
use crate::editor::graphs::loop_map::{LoopMap, ResponseGrid};
use crate::editor::model::{Cached, Model, response, times};
use crate::editor::paint::layout::{Cut, KNOB_ROW};
use crate::editor::paint::theme::{ALARM, MUTED, source_colour};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{choice, control, knob};
use crate::patch::P;
use crate::patch::choices::Source;
use crate::patch::table::{ENVELOPES, GainParams, Section};

const RINGS: [(f32, &str); 3] = [(2.0, "2 Hz"), (10.0, "10 Hz"), (50.0, "50 Hz")];

#[derive(Default)]
pub struct Envelopes {
    pub selected: usize,
    responses: Cached<ResponseGrid>,
}

impl Envelopes {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) {
        let mut panel = Panel::new(ui, rect, "Envelope");
        let tabs: [_; ENVELOPES] = std::array::from_fn(Source::Envelope)
            .map(|source| (source.name(), source_colour(source)));
        panel.tabs(&tabs, 47.0, &mut self.selected, model.dragged_source.is_some());
        let Panel { mut ui, mut bar, mut body } = panel;
        let (ui, env, colour) = (&mut ui, &P.env[self.selected], tabs[self.selected].1);

        let section = Section::Envelope(self.selected);
        files::section_menu(ui, model, bar.cut_right(22.0), section);
        bar.cut_right(2.0);
        let [guard, windup] = [56.0, 66.0].map(|width| bar.take_right(width));
        choice::list(ui, model, bar.take_right(92.0), env.leader);
        text::caption(ui.painter(), bar.cut_right(74.0), "Leader: shape", MUTED);
        choice::switch(ui, model, windup, env.windup, colour);
        choice::switch(ui, model, guard, env.gains.guard, colour);

        let mut knobs = body.take_bottom(KNOB_ROW);
        let mut side = body.take_right(142.0);
        let (chart, mut heading) = contour::show(ui, model, body, self.selected, colour);
        control::context_menu(ui, &chart, |ui| files::section_items(ui, model, section));
        let extra = heading.cut_right(70.0).translate(vec2(5.0, 2.0)).band(18.0);
        match model.patch().choice(env.leader) {
            LeaderKind::External => choice::list(ui, model, extra, env.source),
            LeaderKind::Staircase => knob::slider(ui, model, extra, env.steps, "Steps", colour),
            _ => {}
        }
        describe(ui, model, side.cut_bottom(18.0), &env.gains);
        let map = LoopMap { params: &env.gains, rate: ENVELOPE_RATE, rings: &RINGS, colour };
        map.show(ui, model, side, &mut self.responses);

        let gains = knobs.take_right(knobs.width() * 0.38);
        let [attack, decay, release] = times::stages(model.patch(), env);
        knob::row(ui, model, knobs, &[attack, decay, env.sustain, release, env.tail], colour);
        pids::gains(ui, model, gains, &env.gains, colour);
    }
}

fn describe(ui: &Ui, model: &Model, rect: Rect, gains: &GainParams) {
    let (words, colour) = match response(&model.modulated, gains, ENVELOPE_RATE) {
        (_, true) => ("The guard is acting".into(), ALARM),
        (Response::Unstable, _) => ("Unstable".into(), ALARM),
        (Response::Adrift, _) => ("Adrift: raise Kp or Ki".into(), MUTED),
        (Response::Smooth { .. }, _) => ("No bounce".into(), MUTED),
        (Response::Ringing { ring_hz, .. }, _) => {
            (format!("Bounces at {}", text::hertz(ring_hz)), MUTED)
        }
    };
    text::line(ui.painter(), rect, egui::Align2::CENTER_BOTTOM, &words, fonts::plain(11.0), colour);
    control::readout(ui, rect, "Envelope response", || words.clone());
}
