//! An oscillator's controller: the loop map, the ring read-out, the gains and Shift.

use egui::{Align2, Rect, Ui, vec2};

use crate::dsp::gains::{OSCILLATOR_RATE, REFERENCE_PITCH, Response};
use crate::editor::graphs::loop_map::{self, LoopMap, ResponseGrid};
use crate::editor::model::{Cached, Model, companions};
use crate::editor::paint::layout::{CONTROL, Cut, KNOB_ROW};
use crate::editor::paint::theme::{ACCENT, ALARM, MUTED, TEXT};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::{choice, control, knob, panel};
use crate::patch::table::OscParams;

/// The ring frequencies that may get a line. Shift decides which of them are on the map.
const RINGS: [(f32, &str); 6] = [
    (30.0, "30 Hz"),
    (100.0, "100 Hz"),
    (300.0, "300 Hz"),
    (1e3, "1 kHz"),
    (3e3, "3 kHz"),
    (1e4, "10 kHz"),
];

#[derive(Default)]
pub struct Controller {
    responses: Cached<ResponseGrid>,
}

impl Controller {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        model: &mut Model,
        osc: &OscParams,
        heading: Rect,
        mut rect: Rect,
    ) {
        let gains = &osc.pids.gains;
        let knobs = rect.take_bottom(KNOB_ROW);
        let mut status = rect.take_bottom(CONTROL);
        let map = LoopMap { params: gains, rate: rate(model, osc), rings: &RINGS, colour: ACCENT };
        map.show(ui, model, rect, &mut self.responses);
        choice::switch(ui, model, status.take_right(58.0), gains.guard, ACCENT);
        describe(ui, model, osc, heading, status);

        panel::inset(ui.painter(), knobs.expand2(vec2(0.0, 2.0)));
        let labelled = [
            (gains.kp, "Kp: follow"),
            (gains.ki, "Ki: ring"),
            (gains.kd, "Kd: bite"),
            (osc.plant.shift, "Shift: cutoff"),
        ];
        let shift_before = model.patch()[osc.plant.shift];
        for (cell, (param, label)) in knobs.columns::<4>(0.0).into_iter().zip(labelled) {
            knob::knob(ui, model, cell, param, label, ACCENT);
        }
        // A reset to 0 asks for no cutoff.
        let shift = model.patch()[osc.plant.shift];
        if shift != shift_before && shift != 0.0 {
            companions::prepare_for_shift(&mut model.sound, osc);
        }
    }
}

/// The frequency at which an oscillator rings on the newest note, if it rings.
pub fn ring(model: &Model, osc: &OscParams) -> Option<f32> {
    match behaviour(model, osc).0 {
        Response::Ringing { ring_hz, .. } => Some(ring_hz),
        _ => None,
    }
}

/// The loop's effective steps per second, which Shift and key tracking scale.
fn rate(model: &Model, osc: &OscParams) -> f32 {
    let patch = &model.modulated;
    let semitones = patch[osc.semitones] + patch[osc.cents] / 100.0;
    let hertz = model.live.pitch * patch[osc.ratio] * (semitones / 12.0).exp2();
    let tracking = (hertz / REFERENCE_PITCH).powf(patch[osc.keytrack]);
    OSCILLATOR_RATE * tracking * (patch[osc.plant.shift] / 12.0).exp2()
}

fn behaviour(model: &Model, osc: &OscParams) -> (Response, bool) {
    loop_map::behaviour(&model.modulated, &osc.pids.gains, rate(model, osc))
}

fn describe(ui: &Ui, model: &Model, osc: &OscParams, heading: Rect, status: Rect) {
    const AUDIBLE: f32 = 20_000.0;
    let (response, guarded) = behaviour(model, osc);
    let invitation = match model.modulated[osc.pids.gains.ki] {
        0.0 => "Drag up and left to ring".to_owned(),
        _ => "Lower Kp to let Ki ring".to_owned(),
    };
    let (title, detail) = match response {
        Response::Adrift => ("Adrift".into(), "Raise Kp or Ki".into()),
        Response::Unstable => ("Unstable".into(), "Rattles between the rails".into()),
        Response::Smooth { corner_hz: AUDIBLE.. } => ("Follows the setpoint".into(), invitation),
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
        status.shrink2(vec2(4.0, 0.0)),
        &detail,
        11.5,
        if alarmed { ALARM } else { MUTED },
    );
    control::readout(ui, heading, "Loop response", || format!("{title}. {detail}."));
}
