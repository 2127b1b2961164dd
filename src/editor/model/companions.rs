//! Companion edits: where a change alone would give silence or do nothing, the editor makes a second
//! one in the same undo step. Automation and presets never cause them.

use super::params::gains;
use super::routing;
use super::shapes::{count, insert, point, remove};
use super::sound::Sound;
use crate::dsp::artist::Artist;
use crate::dsp::gains::Gains;
use crate::dsp::recycle::Recycle;
use crate::patch::Patch;
use crate::patch::table::{OscParams, PidsParams};

/// How many stairs the Step artist makes of a ramp.
const STAIRS: usize = 4;

/// Keeps a two-point ramp audible through a change of artist from `before`. Step holds each
/// point's height, so on two points it is flat: it gets stairs along the ramp, and loses them again
/// on a change to another artist unless they have been edited.
pub fn adapt_to_artist(sound: &mut Sound, pids: &PidsParams, before: Artist) {
    let (patch, stairs) = (sound.patch(), 1..STAIRS);
    let (artist, points) = (patch.choice::<Artist>(pids.artist), count(patch, pids));
    let [first, last] = [0, points - 1].map(|index| patch[pids.y[index]]);
    let on_ramp = |index: usize| {
        let x = index as f32 / STAIRS as f32;
        [x, first + (last - first) * x]
    };
    let is_untouched = |index: usize| {
        let ([x, y], [ramp_x, ramp_y]) = (point(patch, pids, index), on_ramp(index));
        let is_own = |param| Some(param) == pids.x[index] || param == pids.y[index];
        (x - ramp_x).hypot(y - ramp_y) < 1e-3
            && !routing::routes(patch).any(|route| is_own(route.target))
    };
    match (before == Artist::Step, artist == Artist::Step) {
        (false, true) if points == 2 => {
            stairs.for_each(|index| _ = insert(sound, pids, on_ramp(index)))
        }
        (true, false) if points == STAIRS + 1 && stairs.clone().all(is_untouched) => {
            stairs.rev().for_each(|index| remove(sound, pids, index));
        }
        _ => {}
    }
}

/// Whether Shift has nothing to move: at Kp 1 alone the output equals the setpoint at any rate.
pub fn lacks_corner(patch: &Patch, osc: &OscParams) -> bool {
    let params = osc.pids.gains;
    let is_gain = |param| [params.kp, params.ki, params.kd].contains(&param);
    gains(patch, &params) == Gains { kp: 1.0, ki: 0.0, kd: 0.0 }
        && !routing::routes(patch).any(|route| is_gain(route.target))
}

/// Gives the loop a corner if it has none. Called when the user moves Shift or routes to it.
pub fn prepare_for_shift(sound: &mut Sound, osc: &OscParams) {
    // A corner at 10 kHz barely changes the tone, and Shift can take it down to 300 Hz.
    const KP: f32 = 0.3;
    if lacks_corner(sound.patch(), osc) {
        sound.set(osc.pids.gains.kp, KP);
    }
}

/// Follows a change of Recycle from `before`. A new string is plucked with one cycle, because an
/// endless wave only swells slowly in it. Switching off undoes that, as one cycle alone is a click.
pub fn adapt_to_recycle(sound: &mut Sound, osc: &OscParams, before: Recycle) {
    let (recycle, burst) = (sound.patch().choice::<Recycle>(osc.plant.recycle), osc.plant.burst);
    match (before == Recycle::Off, recycle == Recycle::Off, sound.patch()[burst]) {
        (true, false, 0.0) => sound.set(burst, 1.0),
        (false, true, 1.0) => sound.set(burst, 0.0),
        _ => {}
    }
}
