//! Chorus, echo and reverb.

use egui::{Painter, Rect, Ui};

use crate::editor::graphs::effects;
use crate::editor::model::Model;
use crate::editor::paint::layout::{Cut, GAP, KNOB_ROW};
use crate::editor::paint::theme::{ACCENT, DIMMED};
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{choice, knob};
use crate::patch::{P, Param, Patch};

struct Effect<'a> {
    on: Param,
    /// Each with its width.
    switches: &'a [(Param, f32)],
    knobs: &'a [Param],
    diagram: fn(&Painter, Rect, &Patch),
}

pub fn show(ui: &mut Ui, model: &mut Model, rect: Rect) {
    let (chorus, echo, reverb) = (&P.chorus, &P.echo, &P.reverb);
    let time = if model.patch().is_on(echo.sync) { echo.division } else { echo.time };
    let chain = [
        Effect {
            on: chorus.on,
            switches: &[],
            knobs: &[chorus.rate, chorus.depth, chorus.mix],
            diagram: effects::chorus,
        },
        Effect {
            on: echo.on,
            switches: &[(echo.ping_pong, 82.0), (echo.sync, 54.0)],
            knobs: &[time, echo.feedback, echo.damping, echo.mix],
            diagram: effects::echo,
        },
        Effect {
            on: reverb.on,
            switches: &[],
            knobs: &[reverb.predelay, reverb.decay, reverb.size, reverb.damping, reverb.mix],
            diagram: effects::reverb,
        },
    ];
    for (rect, effect) in rect.columns::<3>(GAP).into_iter().zip(chain) {
        let Panel { mut ui, mut bar, mut body } = Panel::titled(ui, rect, &effect.on.spec().group);
        choice::switch(&ui, model, bar.take_left(44.0), effect.on, ACCENT);
        for &(param, width) in effect.switches {
            choice::switch(&ui, model, bar.take_right(width), param, ACCENT);
        }
        knob::row(&mut ui, model, body.take_bottom(KNOB_ROW), effect.knobs, ACCENT);
        let mut painter = ui.painter().clone();
        if !model.patch().is_on(effect.on) {
            painter.multiply_opacity(DIMMED);
        }
        (effect.diagram)(&painter, body, &model.modulated);
    }
}
