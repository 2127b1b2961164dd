//! The routes, compiled to the few that do something.

use super::knobs::Knobs;
use super::needs::{Needs, needs};
use super::sources::InUse;
use super::stale;
use crate::dsp::approach;
use crate::patch::choices::Source;
use crate::patch::table::{ROUTES, RouteParams};
use crate::patch::{P, Param, Patch};

/// A route that is rewired under a sounding note fades out and in again, each in this many seconds.
const REWIRE_TIME: f32 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wire {
    pub source: Source,
    pub via: Source,
    pub amount: Param,
    target: Param,
}

impl Wire {
    fn read(patch: &Patch, route: &RouteParams) -> Option<Self> {
        let (source, target) =
            (patch.choice(route.source), Param::from_target(patch[route.target])?);
        (source != Source::None).then(|| Self {
            source,
            via: patch.choice(route.via),
            amount: route.amount,
            target,
        })
    }
}

pub struct Route {
    pub wire: Wire,
    pub weight: f32,
    /// An index into [`Matrix::targets`].
    pub place: usize,
}

pub struct Matrix {
    pub routes: Vec<Route>,
    /// Each modulated parameter, with its knob's position.
    pub targets: Vec<(Param, f32)>,
    pub in_use: InUse,
    /// For every voice that the host does not modulate.
    pub needs: Needs,
    /// Whether the last update changed the routes.
    pub rewired: bool,
    /// Counts the updates in which a knob or a route changed.
    pub revision: u64,
    /// The [`stale`] flags of all the targets.
    pub routed: u32,
    /// What the last update did to parameters that are not targets, and their flags.
    pub changes: Vec<(Param, f32)>,
    pub changed: u32,
    wires: [(Option<Wire>, f32); ROUTES],
    /// For each parameter, its index in `targets`.
    places: Vec<Option<u8>>,
    fading: bool,
}

impl Matrix {
    pub fn new() -> Self {
        Self {
            routes: Vec::with_capacity(ROUTES),
            targets: Vec::with_capacity(ROUTES),
            in_use: InUse::default(),
            needs: Needs::default(),
            rewired: false,
            revision: 0,
            routed: 0,
            changes: Vec::with_capacity(Param::all().len() + ROUTES),
            changed: 0,
            wires: [(None, 0.0); ROUTES],
            places: vec![None; Param::all().len()],
            fading: true,
        }
    }

    pub fn place(&self, param: Param) -> Option<usize> {
        self.places[param.index()].map(usize::from)
    }

    /// Follows the knobs through a block of `seconds`, or with `None` at once.
    pub fn update(&mut self, knobs: &Knobs, seconds: Option<f32>) {
        let (patch, moved) = (knobs.now(), knobs.moved());
        self.rewired = self.fading || knobs.has_stepped();
        self.revision += u64::from(self.rewired || !moved.is_empty());
        self.changes.clear();
        if self.rewired {
            self.fade(patch, seconds);
            self.compile(patch);
        }
        for &param in moved {
            match self.place(param) {
                Some(place) => self.targets[place].1 = param.spec().range.normalize(patch[param]),
                None => self.changes.push((param, patch[param])),
            }
        }
        self.changed = stale::flags(self.changes.iter().map(|change| change.0));
        if self.rewired || self.changed & stale::NEEDS != 0 {
            let needs = self.needs_of(patch);
            if std::mem::replace(&mut self.needs, needs) == needs {
                self.changed &= !stale::NEEDS;
            }
        }
    }

    /// An oscillator whose level is routed keeps running through zero, so that it keeps its phase.
    pub fn needs_of(&self, patch: &Patch) -> Needs {
        needs(|param| patch[param] > 0.0 || self.place(param).is_some())
    }

    fn fade(&mut self, patch: &Patch, seconds: Option<f32>) {
        let step = seconds.map_or(1.0, |seconds| seconds / REWIRE_TIME);
        self.fading = false;
        for ((wire, weight), route) in self.wires.iter_mut().zip(&P.routes) {
            let wanted = Wire::read(patch, route);
            if *wire != wanted && (wire.is_none() || *weight == 0.0 || seconds.is_none()) {
                (*wire, *weight) = (wanted, 0.0);
            }
            *weight = approach(*weight, f32::from(*wire == wanted), step);
            self.fading |= *wire != wanted || (wire.is_some() && *weight < 1.0);
        }
    }

    fn compile(&mut self, patch: &Patch) {
        for (param, _) in self.targets.drain(..) {
            self.places[param.index()] = None;
            self.changes.push((param, patch[param]));
        }
        self.routes.clear();
        self.in_use = InUse::default();
        self.in_use.add(Source::Envelope(0));
        for (wire, weight) in self.wires {
            let Some(wire) = wire else { continue };
            let place = *self.places[wire.target.index()].get_or_insert_with(|| {
                self.targets
                    .push((wire.target, wire.target.spec().range.normalize(patch[wire.target])));
                self.targets.len() as u8 - 1
            });
            self.routes.push(Route { wire, weight, place: place.into() });
            self.in_use.add(wire.source);
            self.in_use.add(wire.via);
        }
        self.in_use.add_chains(patch);
        self.routed = stale::flags(self.targets.iter().map(|target| target.0));
        // Only former targets go back to their knobs.
        self.changes.retain(|(param, _)| self.places[param.index()].is_none());
    }
}
