//! The envelopes' panel: a tab for each, with its chart, loop map and knobs.

use egui::{Rect, Ui};

use super::pids;
use crate::dsp::gains::{ENVELOPE_RATE, Response};
use crate::dsp::leader::LeaderKind;
use crate::editor::graphs::contour;
use crate::editor::graphs::loop_map::{self, LoopMap, ResponseGrid};
use crate::editor::model::{Cached, Model};
use crate::editor::paint::layout::{Cut, KNOB_ROW};
use crate::editor::paint::theme::{ALARM, MUTED, source_colour};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{choice, control, knob};
use crate::patch::P;
use crate::patch::choices::Source;
use crate::patch::table::{ENVELOPES, GainParams};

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
        panel.tabs(&tabs, 52.0, &mut self.selected, model.dragged_source.is_some());
        let Panel { mut ui, mut bar, mut body } = panel;
        let (ui, env, colour) = (&mut ui, &P.env[self.selected], tabs[self.selected].1);

        let leader: LeaderKind = model.patch().choice(env.leader);
        let [windup, guard] = bar.take_right(142.0).columns(4.0);
        let extra = matches!(leader, LeaderKind::Staircase | LeaderKind::External)
            .then(|| bar.take_right(70.0));
        choice::list(ui, model, bar.cut_right(96.0), env.leader);
        match extra {
            Some(rect) if leader == LeaderKind::External => {
                choice::list(ui, model, rect, env.source)
            }
            Some(rect) => knob::slider(ui, model, rect, env.steps, "Steps", colour),
            None => {}
        }
        choice::switch(ui, model, windup, env.windup, colour);
        choice::switch(ui, model, guard, env.gains.guard, colour);

        let mut knobs = body.take_bottom(KNOB_ROW);
        let mut side = body.take_right(142.0);
        let snapshot = &model.live.snapshot;
        let dots: Vec<_> =
            snapshot.dots.iter().take(snapshot.voices).map(|voice| voice[self.selected]).collect();
        let curve = model.previews.envelope(model.sound.patch(), self.selected);
        contour::show(ui.painter(), body, &curve, &dots, colour);
        control::readout(ui, body, "Envelope chart", || format!("{} voices", dots.len()));
        describe(ui, model, side.cut_bottom(18.0), &env.gains);
        let map = LoopMap { params: &env.gains, rate: ENVELOPE_RATE, rings: &RINGS, colour };
        map.show(ui, model, side, &mut self.responses);

        let gains = knobs.take_right(knobs.width() * 0.4);
        let [rise, fall] = match leader {
            LeaderKind::Adsr => [(env.attack, "Attack"), (env.release, "Release")],
            _ => [(env.kr, "Kr: rise"), (env.kf, "Kf: fall")],
        };
        let shape =
            [rise, (env.decay, "Decay"), (env.sustain, "Sustain"), fall, (env.tail, "Tail")];
        for (cell, (param, label)) in knobs.columns::<5>(0.0).into_iter().zip(shape) {
            knob::knob(ui, model, cell, param, label, colour);
        }
        pids::gains(ui, model, gains, &env.gains, ["Kp: follow", "Ki: bounce", "Kd: kick"], colour);
    }
}

fn describe(ui: &Ui, model: &Model, rect: Rect, gains: &GainParams) {
    let (words, colour) = match loop_map::behaviour(&model.modulated, gains, ENVELOPE_RATE) {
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
