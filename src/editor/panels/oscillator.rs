//! An oscillator: its cycle, its loop map, and the knobs that shape them.

use egui::{Align2, Rect, Ui};

use super::pids;
use crate::dsp::gains::{OSCILLATOR_RATE, REFERENCE_PITCH, Response};
use crate::editor::graphs::cycle::CycleChart;
use crate::editor::graphs::loop_map::{self, LoopMap, ResponseGrid};
use crate::editor::model::{Cached, Model};
use crate::editor::paint::layout::{CONTROL, Cut, KNOB_ROW};
use crate::editor::paint::theme::{ACCENT, ALARM, MUTED, TEXT};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{button, choice, control, knob};
use crate::patch::P;

const RINGS: [(f32, &str); 4] =
    [(300.0, "300 Hz"), (1e3, "1 kHz"), (3e3, "3 kHz"), (1e4, "10 kHz")];

#[derive(Default)]
pub struct Oscillators {
    selected: usize,
    snap: bool,
    responses: Cached<ResponseGrid>,
}

impl Oscillators {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) {
        let mut panel = Panel::new(ui, rect, "Oscillator");
        let side = (0.31 * panel.body.width()).min(340.0);
        let heading = panel.bar.take_right(side);
        let tabs = [("Osc 1", ACCENT), ("Osc 2", ACCENT), ("Osc 3", ACCENT)];
        panel.tabs(&tabs, 58.0, &mut self.selected, model.dragged_source.is_some());
        let Panel { mut ui, bar, mut body } = panel;
        let (ui, osc) = (&mut ui, &P.osc[self.selected]);
        let shape = &osc.pids;
        pids::artist(ui, model, bar, shape, ACCENT);

        let mut side = body.take_right(side);
        let knobs = body.take_bottom(KNOB_ROW);
        let cycle = model.previews.oscillator(&model.modulated, self.selected, model.live.pitch);
        let output = format!("Output at {}", text::hertz(model.live.pitch));
        let chart = CycleChart {
            pids: shape,
            cycle: &cycle,
            colour: ACCENT,
            output: &output,
            playhead: None,
        };
        chart.show(ui, model, body, &mut self.snap);
        self.offer_level(ui, model, body);
        let params = [
            osc.level,
            osc.semitones,
            osc.unison,
            shape.amplitude,
            shape.phase,
            shape.headroom,
            shape.integral_limit,
            osc.keytrack,
        ];
        knob::row(ui, model, knobs, &params, ACCENT);

        let gains = side.take_bottom(KNOB_ROW);
        let mut status = side.take_bottom(CONTROL);
        let map =
            LoopMap { params: &shape.gains, rate: self.rate(model), rings: &RINGS, colour: ACCENT };
        map.show(ui, model, side, &mut self.responses);
        choice::switch(ui, model, status.take_right(58.0), shape.gains.guard, ACCENT);
        self.describe(ui, model, heading, status);
        pids::gains(ui, model, gains, &shape.gains, ["Kp: follow", "Ki: ring", "Kd: bite"], ACCENT);
    }

    /// Where the oscillator on show rings, if it does.
    pub fn ring(&self, model: &Model) -> Option<f32> {
        match self.behaviour(model).0 {
            Response::Ringing { ring_hz, .. } => Some(ring_hz),
            _ => None,
        }
    }

    /// The loop's effective steps per second, which key tracking raises on higher notes.
    fn rate(&self, model: &Model) -> f32 {
        let (osc, heard) = (&P.osc[self.selected], &model.modulated);
        let semitones = heard[osc.semitones] + heard[osc.cents] / 100.0;
        let hertz = model.live.pitch * heard[osc.ratio] * (semitones / 12.0).exp2();
        OSCILLATOR_RATE * (hertz / REFERENCE_PITCH).powf(heard[osc.keytrack])
    }

    fn behaviour(&self, model: &Model) -> (Response, bool) {
        loop_map::behaviour(&model.modulated, &P.osc[self.selected].pids.gains, self.rate(model))
    }

    fn describe(&self, ui: &Ui, model: &Model, heading: Rect, status: Rect) {
        const AUDIBLE: f32 = 20_000.0;
        let (response, guarded) = self.behaviour(model);
        let invitation = match model.modulated[P.osc[self.selected].pids.gains.ki] {
            0.0 => "Drag up and left to ring".to_owned(),
            _ => "Lower Kp to let Ki ring".to_owned(),
        };
        let (title, detail) = match response {
            Response::Adrift => ("Adrift".into(), "Raise Kp or Ki".into()),
            Response::Unstable => ("Unstable".into(), "Rattles between the rails".into()),
            Response::Smooth { corner_hz: AUDIBLE.. } => {
                ("Follows the setpoint".into(), invitation)
            }
            Response::Smooth { corner_hz } => {
                (format!("Dark above {}", text::hertz(corner_hz)), invitation)
            }
            Response::Ringing { ring_hz, damping } => (
                match ring_hz {
                    AUDIBLE.. => format!("Rings above hearing, {}", text::hertz(ring_hz)),
                    _ => format!("Rings at {}", text::pitch(ring_hz)),
                },
                format!("Damping {:.0} %", 100.0 * damping),
            ),
        };
        let detail = if guarded { "The guard is acting".to_owned() } else { detail };
        let alarmed = guarded || response == Response::Unstable;
        let painter = ui.painter();
        text::line(painter, heading, Align2::CENTER_CENTER, &title, fonts::strong(13.5), TEXT);
        text::left(
            painter,
            status.shrink2(egui::vec2(4.0, 0.0)),
            &detail,
            11.5,
            if alarmed { ALARM } else { MUTED },
        );
        control::readout(ui, heading, "Loop response", || format!("{title}. {detail}."));
    }

    /// Offers to turn up an oscillator that cannot be heard.
    fn offer_level(&self, ui: &Ui, model: &mut Model, chart: Rect) {
        if !model.activity.is_heard(model.patch(), self.selected) {
            let rect = Rect::from_center_size(
                chart.lerp_inside(egui::vec2(0.5, 0.8)),
                egui::vec2(150.0, 24.0),
            );
            if button::text(ui, rect, "Silent: turn it up").clicked() {
                model.sound.set(P.osc[self.selected].level, 0.7);
            }
        }
    }
}
