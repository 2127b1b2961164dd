//! Ki's companion edits. At its default Kp a loop is too damped to ring, and at its default
//! Headroom the rails clip what overshoot there is.

use super::KP_FOR_SHIFT;
use crate::dsp::plant::recycle::Recycle;
use crate::editor::model::routing::{self, Route};
use crate::editor::model::sound::Sound;
use crate::patch::table::{GainParams, Section};
use crate::patch::{P, Param, Patch};

/// The ring's Q is `sqrt(Ki) / Kp`: about 3 with Ki half way up, and 16 at four fifths.
const KP: f32 = 0.02;
const HEADROOM: f32 = 8.0;
/// An oscillator's highest ring is 29 kHz. An octave lower, it can be heard.
const SHIFT: f32 = -12.0;

/// The parameters of the loop that a Ki belongs to.
struct Loop {
    gains: GainParams,
    headroom: Option<Param>,
    shift: Option<Param>,
}

impl Loop {
    /// `None` if `ki` is no Ki. Nor is a string's, which a low Kp would choke.
    fn of(patch: &Patch, ki: Param) -> Option<Self> {
        let (gains, headroom, shift) = match ki.section() {
            Section::Oscillator(index) => {
                let (pids, plant) = (&P.osc[index].pids, &P.osc[index].plant);
                if patch.choice::<Recycle>(plant.recycle) != Recycle::Off {
                    return None;
                }
                (pids.gains, Some(pids.headroom), Some(plant.shift))
            }
            Section::Lfo(index) => {
                (P.lfo[index].pids.gains, Some(P.lfo[index].pids.headroom), None)
            }
            Section::Envelope(index) => (P.env[index].gains, None, None),
            _ => return None,
        };
        (gains.ki == ki).then_some(Self { gains, headroom, shift })
    }

    /// Whether Kp is still its default, or what the editor made it for Shift.
    fn has_spare_kp(&self, patch: &Patch) -> bool {
        let kp = self.gains.kp;
        let is_for_shift = self.shift.is_some() && patch[kp] == KP_FOR_SHIFT;
        (patch[kp] == kp.spec().default || is_for_shift) && !is_routed(patch, kp)
    }
}

/// Lets an untouched loop ring when its Ki leaves 0. When Ki returns to 0, edits that are all still
/// in place are taken back.
pub fn follow(sound: &mut Sound, ki: Param, before: f32) {
    let Some(pid) = Loop::of(sound.patch(), ki) else { return };
    let edits = [(Some(pid.gains.kp), KP), (pid.headroom, HEADROOM), (pid.shift, SHIFT)];
    let edits = edits.into_iter().filter_map(|(param, value)| Some((param?, value)));
    if before == 0.0 && pid.has_spare_kp(sound.patch()) {
        sound.set(pid.gains.kp, KP);
        edits.for_each(|(param, value)| set_if_untouched(sound, param, value));
    } else if before == 0.0 {
        make_room_for_ring(sound, ki);
    } else if sound.patch()[ki] == 0.0
        // An envelope has only Kp to go by, and the user may have chosen that.
        && pid.headroom.is_some()
        && edits.clone().all(|(param, value)| sound.patch()[param] == value)
    {
        edits.for_each(|(param, _)| sound.reset(param));
    }
}

/// Moves the rails of the loop of `ki` out of its ring's way, unless they have been set.
pub fn make_room_for_ring(sound: &mut Sound, ki: Param) {
    if let Some(headroom) = Loop::of(sound.patch(), ki).and_then(|pid| pid.headroom) {
        set_if_untouched(sound, headroom, HEADROOM);
    }
}

/// Turns an untouched loop's Ki half way up for a new route, which from 0 would not reach a ring.
pub fn adapt_to_route(sound: &mut Sound, route: &Route) {
    let (patch, ki) = (sound.patch(), route.target);
    if patch[ki] == 0.0 && Loop::of(patch, ki).is_some_and(|pid| pid.has_spare_kp(patch)) {
        sound.turn(ki, 0.5);
        follow(sound, ki, 0.0);
    }
}

fn set_if_untouched(sound: &mut Sound, param: Param, value: f32) {
    if sound.patch()[param] == param.spec().default && !is_routed(sound.patch(), param) {
        sound.set(param, value);
    }
}

fn is_routed(patch: &Patch, param: Param) -> bool {
    routing::routes(patch).any(|route| route.target == param)
}
