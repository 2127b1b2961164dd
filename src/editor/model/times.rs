//! An envelope's stages as times, whether its leader holds them as times or as the rates Kr and Kf.

use super::params::gains;
use super::sound::Sound;
use crate::dsp::gains::{ENVELOPE_RATE, Response};
use crate::dsp::leader::{LeaderKind, PEAK, TIME_CONSTANTS};
use crate::patch::range::{Range, Taper, Unit};
use crate::patch::table::{EnvParams, Section};
use crate::patch::{P, Param, Patch};

/// Whether `param` is an envelope's Kr or Kf. Their knobs show a time, and so run backward.
pub fn is_rate(param: Param) -> bool {
    envelope_of_rate(param).is_some()
}

fn envelope_of_rate(param: Param) -> Option<&'static EnvParams> {
    let Section::Envelope(index) = param.section() else { return None };
    Some(&P.env[index]).filter(|env| param == env.kr || param == env.kf)
}

/// For Kr or Kf, the rate times the time that it makes. An exponential rise is timed to where the
/// decay begins, and an exponential fall as the ADSR leader's release is.
fn rate_times_time(patch: &Patch, param: Param) -> Option<f32> {
    let env = envelope_of_rate(param)?;
    Some(match patch.choice(env.leader) {
        LeaderKind::Exponential if param == env.kr => -(1.0 - PEAK).ln(),
        LeaderKind::Exponential => TIME_CONSTANTS,
        _ => 1.0,
    })
}

/// Turns a value of Kr or Kf into seconds, or seconds into that value. Any other parameter's value
/// stays as it is.
pub fn convert(patch: &Patch, param: Param, value: f32) -> f32 {
    rate_times_time(patch, param).map_or(value, |product| product / value.max(1e-9))
}

/// The range in which `param` is shown and typed: for Kr and Kf that of their times.
pub fn shown_range(patch: &Patch, param: Param) -> Range {
    let range = &param.spec().range;
    if !is_rate(param) {
        return range.clone();
    }
    let [max, min] = <[f32; 2]>::from(range.bounds()).map(|rate| convert(patch, param, rate));
    Range::Continuous { min, max, taper: Taper::Linear, unit: Unit::Seconds }
}

/// A value of `param` as its control shows it.
pub fn display(patch: &Patch, param: Param, value: f32) -> String {
    shown_range(patch, param).display(convert(patch, param, value))
}

/// Sets the time of the stage that `param` governs.
pub fn set_seconds(sound: &mut Sound, param: Param, seconds: f32) {
    let value = convert(sound.patch(), param, seconds);
    sound.turn(param, param.spec().range.normalize(value));
}

/// The parameters that govern the attack, the decay and the release.
pub fn stages(patch: &Patch, env: &EnvParams) -> [Param; 3] {
    match patch.choice(env.leader) {
        LeaderKind::Adsr => [env.attack, env.decay, env.release],
        _ => [env.kr, env.decay, env.kf],
    }
}

/// The seconds of the attack, the decay and the release, for a leader that has stages.
pub fn seconds(patch: &Patch, env: &EnvParams) -> Option<[f32; 3]> {
    let has_stages = !matches!(patch.choice(env.leader), LeaderKind::Boxcar | LeaderKind::External);
    has_stages.then(|| stages(patch, env).map(|param| convert(patch, param, patch[param])))
}

/// Seconds to hold the key to show the rise, the decay and some bounces. The time is quantised, so
/// that turning a knob changes the curve and not only the axis.
pub fn hold(patch: &Patch, env: &EnvParams) -> f32 {
    let shape = match seconds(patch, env) {
        Some([attack, decay, _]) => attack + decay,
        None if patch.choice::<LeaderKind>(env.leader) == LeaderKind::External => 1.5,
        None => 0.0,
    };
    let settling = match gains(patch, &env.gains).guarded().response(ENVELOPE_RATE) {
        Response::Smooth { corner_hz } => 0.6 / corner_hz,
        Response::Ringing { ring_hz, .. } => (3.0 / ring_hz).min(4.0),
        Response::Adrift | Response::Unstable => 0.0,
    };
    let needed = 1.15 * shape.max(settling);
    [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0]
        .into_iter()
        .find(|&hold| hold >= needed)
        .unwrap_or(32.0)
}
