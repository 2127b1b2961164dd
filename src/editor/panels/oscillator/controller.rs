//! An oscillator's controller: the loop map, the ring read-out, the gains and Shift.

use egui::{Align2, Rect, Ui, vec2};

use crate::dsp::gains::Response;
use crate::editor::graphs::loop_map::{LoopMap, ResponseGrid};
use crate::editor::model::{Cached, Model, loop_rate, response};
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
        knob::row(ui, model, knobs, &[gains.kp, gains.ki, gains.kd, osc.plant.shift], ACCENT);
    }
}

/// The frequency at which an oscillator rings on the newest note, if it rings.
pub fn ring(model: &Model, osc: &OscParams) -> Option<f32> {
    match behaviour(model, osc).0 {
        Response::Ringing { ring_hz, .. } => Some(ring_hz),
        _ => None,
    }
}

fn rate(model: &Model, osc: &OscParams) -> f32 {
    loop_rate(&model.modulated, osc, model.live.pitch)
}

fn behaviour(model: &Model, osc: &OscParams) -> (Response, bool) {
    response(&model.modulated, &osc.pids.gains, rate(model, osc))
}

fn describe(ui: &Ui, model: &Model, osc: &OscParams, heading: Rect, status: Rect) {
    const AUDIBLE: f32 = 20_000.0;
    let (response, guarded) = behaviour(model, osc);
    let invitation = match model.modulated[osc.pids.gains.ki] {
        0.0 => "Turn Ki up to ring".to_owned(),
        _ => "More Ki or less Kp rings".to_owned(),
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
