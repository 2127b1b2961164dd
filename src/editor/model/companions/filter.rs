//! The filter's companion edits. With Cutoff at the top, none of its other controls is heard.

use super::give_decay;
use crate::dsp::filter::{FilterKind, MAX_CUTOFF};
use crate::editor::model::routing::{self, Route};
use crate::editor::model::sound::Sound;
use crate::patch::choices::Choice;
use crate::patch::table::Section;
use crate::patch::{P, Param};

/// The index of the envelope that moves the cutoff.
pub const ENVELOPE: usize = 1;
/// A cutoff in Hz at which every type leaves much of a note, with room to sweep either way.
const WORKING_CUTOFF: f32 = 1000.0;

/// Lowers a cutoff that is at the top when another control is first used.
pub fn follow(sound: &mut Sound, param: Param, before: f32) {
    let (params, now) = (&P.filter, sound.patch()[param]);
    let is_first_use = if param == params.kind {
        FilterKind::from_value(before).is_low_pass() && !FilterKind::from_value(now).is_low_pass()
    } else {
        [params.resonance, params.keytrack, params.envelope].contains(&param) && before == 0.0
    };
    if is_first_use && is_at_top(sound, None) {
        sound.set(params.cutoff, WORKING_CUTOFF);
    }
    if is_first_use && param == params.envelope {
        give_decay(sound, ENVELOPE, None);
    }
}

pub fn adapt_to_route(sound: &mut Sound, route: &Route) {
    let params = &P.filter;
    if route.target == params.envelope {
        give_decay(sound, ENVELOPE, Some(route));
    }
    if route.target.section() != Section::Filter || !is_at_top(sound, Some(route)) {
        return;
    }
    sound.set(params.cutoff, WORKING_CUTOFF);
    // A source that swings both ways keeps its first amount. Any other opens the filter again.
    if route.target == params.cutoff && !routing::is_bipolar(sound.patch(), route.source) {
        let room = 1.0 - sound.position(params.cutoff);
        sound.set(route.params.amount, (100.0 * room).round() / 100.0);
    }
}

/// Whether Cutoff is at the top, with no route but `new` to bring it down.
fn is_at_top(sound: &Sound, new: Option<&Route>) -> bool {
    let (patch, cutoff) = (sound.patch(), P.filter.cutoff);
    let is_new = |route: &Route| new.is_some_and(|new| new.params.source == route.params.source);
    patch[cutoff] == MAX_CUTOFF
        && !routing::routes(patch).any(|route| route.target == cutoff && !is_new(&route))
}
