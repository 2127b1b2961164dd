//! Copying, swapping and resetting one section of a sound, together with its routes.
//!
//! A section's routes are those that move one of its parameters, those that have it as their source
//! or via, and those that move the amount or curve of any of these.

use super::choices::{Chain, Choice, Source};
use super::table::effects::EFFECTS;
use super::table::{ENVELOPES, LFOS, OSCILLATORS, ROUTES, Section};
use super::{P, Param, Patch};
use crate::dsp::leader::LeaderKind;

/// What a paste or swap could not carry over.
#[derive(Default)]
pub(crate) struct LeftOut {
    /// How many routes found no free slot.
    pub routes: usize,
    /// Parameters in use that the other section lacks: the last oscillator has no FM, AM or cascade.
    pub params: Vec<Param>,
}

impl Section {
    /// The section's own parameters. An effect's position belongs to the chain.
    pub(crate) fn params(self) -> impl Iterator<Item = Param> {
        Param::in_table_order()
            .filter(move |param| param.section() == self && !P.effects.positions.contains(param))
    }

    /// The name that the editor shows, such as "Osc 1".
    pub(crate) fn title(self) -> &'static str {
        self.params().next().map_or("", |param| &param.spec().group)
    }

    /// Whether a copy of this section can be pasted over `other`.
    pub(crate) fn fits(self, other: Self) -> bool {
        match self {
            Self::Effect(_) => self == other,
            _ => std::mem::discriminant(&self) == std::mem::discriminant(&other),
        }
    }

    /// The sections that this one can be swapped with.
    pub(crate) fn siblings(self) -> Vec<Self> {
        let all: Vec<_> = match self {
            Self::Oscillator(_) => (0..OSCILLATORS).map(Self::Oscillator).collect(),
            Self::Envelope(_) => (0..ENVELOPES).map(Self::Envelope).collect(),
            Self::Lfo(_) => (0..LFOS).map(Self::Lfo).collect(),
            Self::Effect(_) => P.effects.positions.map(Param::section).into(),
            _ => Vec::new(),
        };
        all.into_iter().filter(|&other| other != self).collect()
    }

    /// This section's parameter with the same meaning as `param` has in its own.
    fn counterpart(self, param: Param) -> Option<Param> {
        let name = |param: Param| param.spec().id.split_once('.').map(|(_, name)| name);
        self.params().find(|&own| name(own) == name(param))
    }

    /// This section's output of the same kind as `source`.
    fn counterpart_source(self, source: Source) -> Source {
        match (source, self) {
            (Source::Lfo(_), Self::Lfo(index)) => Source::Lfo(index),
            (Source::Envelope(_), Self::Envelope(index)) => Source::Envelope(index),
            (Source::Error(_), Self::Envelope(index)) => Source::Error(index),
            _ => source,
        }
    }

    /// The section that `source` is an output of.
    pub(crate) fn of_source(source: Source) -> Option<Self> {
        match source {
            Source::Lfo(index) => Some(Self::Lfo(index)),
            Source::Envelope(index) | Source::Error(index) => Some(Self::Envelope(index)),
            _ => None,
        }
    }
}

/// Gives `section` its defaults, and removes its routes. An effect that is on stays on.
pub(crate) fn reset(patch: &mut Patch, section: Section) {
    let routes = routes_of(patch, section).into_iter().map(Section::Route);
    let is_switch = |param: Param| P.effects.controls.iter().any(|effect| effect.on == param);
    for param in routes.chain([section]).flat_map(Section::params).filter(|&it| !is_switch(it)) {
        patch.set(param, param.spec().default);
    }
}

/// Replaces section `to` of `patch`, and its routes, with section `from` of `copied`.
pub(crate) fn paste(patch: &mut Patch, to: Section, copied: &Patch, from: Section) -> LeftOut {
    reset(patch, to);
    let mut left_out = LeftOut::default();
    for param in from.params() {
        match to.counterpart(param) {
            Some(own) => patch.set(own, copied[param]),
            None if is_in_use(copied, param) => left_out.params.push(param),
            None => {}
        }
    }
    // A route between the two sections would become one from `to` into itself.
    let between = if from == to { Vec::new() } else { routes_of(copied, to) };
    // The slot in `patch` of each route of `copied` so far.
    let mut placed = [None; ROUTES];
    let routes = routes_of(copied, from);
    for &old in routes.iter().filter(|old| !between.contains(old)) {
        let Some(target) = target_of(copied, old) else { continue };
        let target = match target.section() {
            Section::Route(moved) if routes.contains(&moved) => {
                placed[moved].and_then(|slot| Section::Route(slot).counterpart(target))
            }
            // In another sound, that slot holds an unrelated route.
            Section::Route(moved) if target_of(patch, moved) != target_of(copied, moved) => None,
            section if section == from => to.counterpart(target),
            _ => Some(target),
        };
        let Some(target) = target.and_then(Param::as_target) else { continue };
        // Its old slot comes first, as the host's automation of a route goes by the slot.
        placed[old] = [old].into_iter().chain(0..ROUTES).find(|&slot| is_free(patch, slot));
        let Some(slot) = placed[old] else {
            left_out.routes += 1;
            continue;
        };
        for (own, param) in Section::Route(slot).params().zip(Section::Route(old).params()) {
            patch.set(own, copied[param]);
        }
        let route = P.routes[slot];
        patch.set(route.target, target);
        for param in [route.source, route.via] {
            let source = patch.choice(param);
            if Section::of_source(source) == Some(from) {
                patch.set(param, to.counterpart_source(source).value());
            }
        }
    }
    left_out
}

/// Exchanges two sections, and points their routes at their new places. Two effects exchange their
/// places in the chain.
pub(crate) fn swap(patch: &mut Patch, a: Section, b: Section) -> LeftOut {
    if matches!(a, Section::Effect(_)) {
        swap_effects(patch, a, b);
        return LeftOut::default();
    }
    let other = |section| [(a, b), (b, a)].into_iter().find(|it| it.0 == section).map(|it| it.1);
    let moved = |param: Param| other(param.section())?.counterpart(param);
    let moved_source =
        |source| Some(other(Section::of_source(source)?)?.counterpart_source(source));
    let (before, mut left_out) = (patch.clone(), LeftOut::default());
    for param in a.params().chain(b.params()) {
        match moved(param) {
            Some(counterpart) => patch.set(counterpart, before[param]),
            None if is_in_use(&before, param) => left_out.params.push(param),
            None => {}
        }
    }
    for (slot, route) in P.routes.iter().enumerate() {
        if let Some(target) = target_of(patch, slot).and_then(moved).and_then(Param::as_target) {
            patch.set(route.target, target);
        }
        for param in [route.source, route.via] {
            if let Some(source) = moved_source(patch.choice(param)) {
                patch.set(param, source.value());
            }
        }
    }
    for env in &P.env {
        let followed = moved_source(patch.choice::<Chain>(env.source).0);
        let choice = Chain::ALL.iter().position(|chain| Some(chain.0) == followed);
        if let (LeaderKind::External, Some(choice)) = (patch.choice(env.leader), choice) {
            patch.set(env.source, choice as f32);
        }
    }
    left_out
}

/// Numbers every effect afresh, as several may share one position.
fn swap_effects(patch: &mut Patch, a: Section, b: Section) {
    let mut chain = P.effects.order(patch).map(|effect| P.effects.positions[effect]);
    let place = |section| (0..EFFECTS).find(|&place| chain[place].section() == section);
    if let (Some(a), Some(b)) = (place(a), place(b)) {
        chain.swap(a, b);
    }
    (1u8..).zip(chain).for_each(|(place, position)| patch.set(position, place.into()));
}

/// The slots of the section's routes. Those that move other routes come last.
fn routes_of(patch: &Patch, section: Section) -> Vec<usize> {
    let is_output = |param| Section::of_source(patch.choice(param)) == Some(section);
    let moved = |slot| target_of(patch, slot).map(Param::section);
    let mut found = Vec::new();
    let belongs = |slot: usize, found: &[usize]| match moved(slot) {
        Some(Section::Route(other)) if found.contains(&other) => true,
        Some(target) if target == section => true,
        _ => is_output(P.routes[slot].source) || is_output(P.routes[slot].via),
    };
    while let Some(slot) = (0..ROUTES).find(|slot| !found.contains(slot) && belongs(*slot, &found))
    {
        found.push(slot);
    }
    found.sort_by_key(|&slot| matches!(moved(slot), Some(Section::Route(_))));
    found
}

fn target_of(patch: &Patch, slot: usize) -> Option<Param> {
    Param::from_target(patch[P.routes[slot].target])
}

fn is_free(patch: &Patch, slot: usize) -> bool {
    patch.choice::<Source>(P.routes[slot].source) == Source::None
        && target_of(patch, slot).is_none()
}

fn is_in_use(patch: &Patch, param: Param) -> bool {
    patch[param] != param.spec().default
        || (0..ROUTES).any(|slot| target_of(patch, slot) == Some(param))
}
