//! Reading and editing the modulation routes.

use super::sound::Sound;
use super::times;
use crate::patch::choices::Source;
use crate::patch::range::{Range, Unit};
use crate::patch::table::{ROUTES, RouteParams};
use crate::patch::{P, Param, Patch};

/// A route that has both a source and a target.
#[derive(Clone, Copy)]
pub struct Route {
    pub params: RouteParams,
    pub source: Source,
    pub target: Param,
    pub via: Source,
    pub amount: f32,
}

impl Route {
    /// The range over which this route moves its target, as text.
    pub fn span(&self, sound: &Sound) -> String {
        let range = &self.target.spec().range;
        let ends = self.reach(sound.patch()).map(|end| sound.position(self.target) + end);
        let mut ends = ends.map(|end| times::display(sound.patch(), self.target, range.plain(end)));
        if times::is_rate(self.target) {
            ends.reverse();
        }
        ends.join(" to ")
    }

    /// The least and the most that this route can add to its target's knob position.
    pub fn reach(&self, patch: &Patch) -> [f32; 2] {
        if is_bipolar(patch, self.source) || is_bipolar(patch, self.via) {
            [-self.amount.abs(), self.amount.abs()]
        } else {
            [self.amount.min(0.0), self.amount.max(0.0)]
        }
    }
}

pub fn is_bipolar(patch: &Patch, source: Source) -> bool {
    match source {
        Source::Lfo(index) => !patch.is_on(P.lfo[index].unipolar),
        _ => matches!(source, Source::Error(_) | Source::Key | Source::Bend | Source::Random),
    }
}

pub fn routes(patch: &Patch) -> impl Iterator<Item = Route> {
    P.routes.iter().filter_map(|&params| {
        let target = Param::from_target(patch[params.target])?;
        let (source, via) = (patch.choice(params.source), patch.choice(params.via));
        let amount = patch[params.amount];
        (source != Source::None).then_some(Route { params, source, target, via, amount })
    })
}

pub fn is_free(patch: &Patch, slot: &RouteParams) -> bool {
    patch.choice::<Source>(slot.source) == Source::None
        && Param::from_target(patch[slot.target]).is_none()
}

/// Routes `source` to `target`, unless it already is. Returns the route if it is new.
pub fn connect(sound: &mut Sound, source: Source, target: Param) -> Result<Option<Route>, String> {
    if routes(sound.patch()).any(|route| route.source == source && route.target == target) {
        return Ok(None);
    }
    let value = target.as_target().ok_or(format!("{} cannot be modulated.", target.spec().name))?;
    let slot = P.routes.iter().find(|slot| is_free(sound.patch(), slot));
    let slot = slot.ok_or(format!("All {ROUTES} routes are in use. Remove one first."))?;
    let amount = first_amount(sound, source, target);
    sound.set(slot.amount, amount);
    sound.reset(slot.via);
    sound.reset(slot.curve);
    sound.set(slot.source, source.value());
    sound.set(slot.target, value);
    Ok(Some(Route { params: *slot, source, target, via: Source::None, amount }))
}

/// A new route's amount: enough to hear, and toward the side where the knob has room.
fn first_amount(sound: &Sound, source: Source, target: Param) -> f32 {
    match target.spec().range {
        Range::Continuous { unit: Unit::Semitones, min, max, .. } => 12.0 / (max - min),
        _ if sound.position(target) > 0.75 && !is_bipolar(sound.patch(), source) => -0.25,
        _ => 0.25,
    }
}

pub fn remove(sound: &mut Sound, slot: RouteParams) {
    for param in [slot.source, slot.target, slot.amount, slot.via, slot.curve] {
        sound.reset(param);
    }
}

/// Points the routes to `from` at `to`, or removes them.
pub fn retarget(sound: &mut Sound, from: Param, to: Option<Param>) {
    let moved: Vec<_> = routes(sound.patch()).filter(|route| route.target == from).collect();
    for route in moved {
        match to.and_then(Param::as_target) {
            Some(value) => sound.set(route.params.target, value),
            None => remove(sound, route.params),
        }
    }
}
