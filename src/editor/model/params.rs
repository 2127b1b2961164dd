//! Reading and setting related parameters.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::sound::Sound;
use crate::dsp::gains::{Gains, OSCILLATOR_RATE, REFERENCE_PITCH, Response};
use crate::patch::choices::Choice;
use crate::patch::table::{GainParams, OscParams, Section};
use crate::patch::{P, Param, Patch};

/// Sets a list to `choice`.
pub fn choose<T: Choice + PartialEq>(sound: &mut Sound, param: Param, choice: T) {
    sound.set(param, T::ALL.iter().position(|&other| other == choice).unwrap_or(0) as f32);
}

pub fn gains(patch: &Patch, params: &GainParams) -> Gains {
    Gains { kp: patch[params.kp], ki: patch[params.ki], kd: patch[params.kd] }
}

/// How a loop behaves after the guard, and whether the guard changed its gains.
pub fn response(patch: &Patch, params: &GainParams, rate: f32) -> (Response, bool) {
    let raw = gains(patch, params);
    let acting = if patch.is_on(params.guard) { raw.guarded() } else { raw };
    (acting.response(rate), acting != raw)
}

/// An oscillator's effective steps per second on a note of `pitch` Hz, which Shift and key
/// tracking scale.
pub fn loop_rate(patch: &Patch, osc: &OscParams, pitch: f32) -> f32 {
    let semitones = patch[osc.semitones] + patch[osc.cents] / 100.0;
    let hertz = pitch * patch[osc.ratio] * (semitones / 12.0).exp2();
    let tracking = (hertz / REFERENCE_PITCH).powf(patch[osc.keytrack]);
    OSCILLATOR_RATE * tracking * (patch[osc.plant.shift] / 12.0).exp2()
}

/// Every parameter in the same section as `member`, in the table's order.
pub fn group(member: Param) -> impl Iterator<Item = Param> {
    static SECTIONS: LazyLock<HashMap<Section, Vec<Param>>> = LazyLock::new(|| {
        let mut sections = HashMap::<_, Vec<_>>::new();
        for param in Param::in_table_order() {
            sections.entry(param.section()).or_default().push(param);
        }
        sections
    });
    SECTIONS[&member.section()].iter().copied()
}

/// Whether `param` is the x or y of a breakpoint.
pub fn is_breakpoint(param: Param) -> bool {
    let pids = match param.section() {
        Section::Oscillator(index) => &P.osc[index].pids,
        Section::Lfo(index) => &P.lfo[index].pids,
        _ => return false,
    };
    pids.x.contains(&Some(param)) || pids.y.contains(&param)
}
