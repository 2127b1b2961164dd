//! Companion edits: where a change alone would give silence or do nothing, the editor makes
//! others in the same undo step. Automation and presets never cause them.

mod filter;
mod ring;

pub use ring::make_room_for_ring;

use super::params::{choose, gains, group};
use super::routing::{self, Route};
use super::shapes::{count, insert, point, remove};
use super::sound::Sound;
use super::times;
use crate::dsp::artist::Artist;
use crate::dsp::gains::Gains;
use crate::dsp::leader::LeaderKind;
use crate::dsp::plant::recycle::Recycle;
use crate::patch::choices::{Chain, Choice, Source};
use crate::patch::table::{EnvParams, OscParams, PidsParams, Section};
use crate::patch::{P, Param, Patch};

/// The Kp that gives Shift a corner to move. At 10 kHz it barely changes the tone, and Shift can
/// take it down to 300 Hz.
const KP_FOR_SHIFT: f32 = 0.3;
/// How many stairs the Step artist makes of a ramp.
const STAIRS: usize = 4;

/// Follows the user's change of `param` from the value `before`, if there was one.
pub fn follow(sound: &mut Sound, param: Param, before: f32) {
    let now = sound.patch()[param];
    if now == before {
        return;
    }
    ring::follow(sound, param, before);
    match param.section() {
        Section::Filter => filter::follow(sound, param, before),
        Section::Lfo(index) if param == P.lfo[index].pids.artist => {
            adapt_to_artist(sound, &P.lfo[index].pids, Artist::from_value(before));
        }
        Section::Oscillator(index) => {
            let osc = &P.osc[index];
            if param == osc.pids.artist {
                adapt_to_artist(sound, &osc.pids, Artist::from_value(before));
            } else if param == osc.plant.recycle {
                adapt_to_recycle(sound, osc, Recycle::from_value(before));
            } else if param == osc.plant.shift && now != 0.0 {
                prepare_for_shift(sound, osc);
            }
        }
        _ => {}
    }
}

/// Keeps a two-point ramp audible through a change of artist from `before`. Step holds each
/// point's height, so on two points it is flat: it gets stairs along the ramp, and loses them again
/// on a change to another artist unless they have been edited.
fn adapt_to_artist(sound: &mut Sound, pids: &PidsParams, before: Artist) {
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
    if lacks_corner(sound.patch(), osc) {
        sound.set(osc.pids.gains.kp, KP_FOR_SHIFT);
    }
}

/// Gives a leader that has no stages to drag those of a Trapezoid, in the shape of a Boxcar.
pub fn prepare_for_stages(sound: &mut Sound, env: &EnvParams, decay: f32) {
    if times::seconds(sound.patch(), env).is_none() {
        choose(sound, env.leader, LeaderKind::Trapezoid);
        [env.kr, env.kf, env.sustain].into_iter().for_each(|param| sound.turn(param, 1.0));
        sound.set(env.decay, decay);
    }
}

/// Makes a new route audible, where its source or its target is still as Init has it.
pub fn adapt_to_route(sound: &mut Sound, route: &Route) {
    // Amp is left alone, as it is the note's loudness too.
    if let Source::Envelope(index @ 1..) = route.source
        && (index != filter::ENVELOPE || sound.patch()[P.filter.envelope] == 0.0)
    {
        give_decay(sound, index, Some(route));
    }
    filter::adapt_to_route(sound, route);
    ring::adapt_to_route(sound, route);
    if let Some(osc) = P.osc.iter().find(|osc| osc.plant.shift == route.target) {
        if lacks_corner(sound.patch(), osc) && sound.patch()[route.target] == 0.0 {
            lower_shift_under_route(sound, osc, route);
        }
        prepare_for_shift(sound, osc);
    }
}

/// Makes a spare envelope fall, since at full sustain it only holds its target still.
fn give_decay(sound: &mut Sound, index: usize, new: Option<&Route>) {
    const DECAY_SECONDS: f32 = 1.0;
    if is_spare_envelope(sound.patch(), index, new) {
        sound.set(P.env[index].sustain, 0.0);
        sound.set(P.env[index].decay, DECAY_SECONDS);
    }
}

/// Whether envelope `index` is at its defaults, and no route but `new` uses or modulates it.
fn is_spare_envelope(patch: &Patch, index: usize, new: Option<&Route>) -> bool {
    let is_own = |source| source == Source::Envelope(index) || source == Source::Error(index);
    let involves = |route: Route| {
        is_own(route.source)
            || is_own(route.via)
            || route.target.section() == Section::Envelope(index)
    };
    let follows = |env: &EnvParams| {
        patch.choice::<LeaderKind>(env.leader) == LeaderKind::External
            && is_own(patch.choice::<Chain>(env.source).0)
    };
    group(P.env[index].leader).all(|param| patch[param] == param.spec().default)
        && !routing::routes(patch)
            .filter(|route| new.is_none_or(|new| route.params.source != new.params.source))
            .any(involves)
        && !P.env.iter().any(follows)
}

/// Lowers Shift, and deepens `route` so that its peak brings Shift back to 0. An open loop has
/// nothing to sweep above that.
fn lower_shift_under_route(sound: &mut Sound, osc: &OscParams, route: &Route) {
    // A string is filtered on every round trip, and a deeper sweep would choke it.
    let is_string = sound.patch().choice::<Recycle>(osc.plant.recycle) != Recycle::Off;
    let sweep = if is_string { 24.0 } else { 48.0 };
    let semitones =
        if routing::is_bipolar(sound.patch(), route.source) { sweep / 2.0 } else { sweep };
    let (min, max) = osc.plant.shift.spec().range.bounds();
    sound.set(osc.plant.shift, -semitones);
    sound.set(route.params.amount, semitones / (max - min));
}

/// Follows a change of Recycle from `before`. A new string is plucked with one cycle, because an
/// endless wave only swells slowly in it. Switching off undoes that, as one cycle alone is a click.
fn adapt_to_recycle(sound: &mut Sound, osc: &OscParams, before: Recycle) {
    let (recycle, burst) = (sound.patch().choice::<Recycle>(osc.plant.recycle), osc.plant.burst);
    match (before == Recycle::Off, recycle == Recycle::Off, sound.patch()[burst]) {
        (true, false, 0.0) => sound.set(burst, 1.0),
        (false, true, 1.0) => sound.set(burst, 0.0),
        _ => {}
    }
}
