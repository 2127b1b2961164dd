//! The modulation matrix: the route parameters, compiled to a list of the active routes.

use crate::dsp::approach;
use crate::engine::dirty::DirtyFlags;
use crate::engine::modulation::smoothing::SmoothedParams;
use crate::engine::modulation::sources::InUse;
use crate::engine::oscillator::usage::{OscillatorUsage, usage};
use crate::engine::settings::FILTER_ENVELOPE;
use crate::patch::choices::Source;
use crate::patch::table::{ROUTES, RouteParams};
use crate::patch::{P, Param, Patch};

/// A route that is rewired under a sounding note fades out and in again, each in this many seconds.
const REWIRE_TIME: f32 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Connection {
    pub source: Source,
    pub via: Source,
    pub amount: Param,
    pub curve: Param,
    target: Param,
}

impl Connection {
    fn read(patch: &Patch, route: &RouteParams) -> Option<Self> {
        let (source, target) =
            (patch.choice(route.source), Param::from_target(patch[route.target])?);
        (source != Source::None).then(|| Self {
            source,
            via: patch.choice(route.via),
            amount: route.amount,
            curve: route.curve,
            target,
        })
    }
}

pub struct Route {
    pub connection: Connection,
    pub weight: f32,
    /// An index into [`Matrix::targets`].
    pub place: usize,
}

pub struct Matrix {
    pub routes: Vec<Route>,
    /// Each modulated parameter, with its knob's position.
    pub targets: Vec<(Param, f32)>,
    pub in_use: InUse,
    /// The oscillators that a voice must run, unless the host modulates that voice.
    pub usage: OscillatorUsage,
    /// Whether the last update changed the routes.
    pub rewired: bool,
    /// Counts the updates in which a knob or a route changed.
    pub revision: u64,
    /// The dirty flags of all the targets.
    pub routed: DirtyFlags,
    /// The unmodulated parameters that the last update changed, and below, their dirty flags.
    pub changes: Vec<(Param, f32)>,
    pub changed: DirtyFlags,
    connections: [(Option<Connection>, f32); ROUTES],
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
            usage: OscillatorUsage::default(),
            rewired: false,
            revision: 0,
            routed: DirtyFlags::NONE,
            changes: Vec::with_capacity(Param::all().len() + ROUTES),
            changed: DirtyFlags::NONE,
            connections: [(None, 0.0); ROUTES],
            places: vec![None; Param::all().len()],
            fading: true,
        }
    }

    pub fn place(&self, param: Param) -> Option<usize> {
        self.places[param.index()].map(usize::from)
    }

    /// Whether the routes have stayed as they are since the update before the last.
    pub fn is_settled(&self) -> bool {
        !self.rewired && !self.fading
    }

    /// Takes in one block's parameter changes. Rewired routes fade on by `seconds`, or with `None`
    /// switch at once.
    pub fn update(&mut self, params: &SmoothedParams, seconds: Option<f32>) {
        let (patch, moved) = (params.now(), params.moved());
        self.rewired = self.fading || params.has_stepped();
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
        self.changed = DirtyFlags::of(self.changes.iter().map(|change| change.0));
        if self.rewired || self.changed.intersects(DirtyFlags::FILTER) {
            self.in_use = self.sources_in_use(patch);
        }
        if self.rewired || self.changed.intersects(DirtyFlags::USAGE) {
            let usage = self.usage_of(patch);
            if std::mem::replace(&mut self.usage, usage) == usage {
                self.changed.remove(DirtyFlags::USAGE);
            }
        }
    }

    /// An oscillator whose level is routed keeps running through zero, so that it keeps its phase.
    pub fn usage_of(&self, patch: &Patch) -> OscillatorUsage {
        usage(|param| patch[param] > 0.0 || self.place(param).is_some())
    }

    fn sources_in_use(&self, patch: &Patch) -> InUse {
        let mut in_use = InUse::default();
        in_use.add(Source::Envelope(0));
        if patch[P.filter.envelope] != 0.0 || self.place(P.filter.envelope).is_some() {
            in_use.add(Source::Envelope(FILTER_ENVELOPE));
        }
        for route in &self.routes {
            in_use.add(route.connection.source);
            in_use.add(route.connection.via);
        }
        in_use.add_chains(patch);
        in_use
    }

    fn fade(&mut self, patch: &Patch, seconds: Option<f32>) {
        let step = seconds.map_or(1.0, |seconds| seconds / REWIRE_TIME);
        self.fading = false;
        for ((connection, weight), route) in self.connections.iter_mut().zip(&P.routes) {
            let wanted = Connection::read(patch, route);
            if *connection != wanted
                && (connection.is_none() || *weight == 0.0 || seconds.is_none())
            {
                (*connection, *weight) = (wanted, 0.0);
            }
            *weight = approach(*weight, f32::from(*connection == wanted), step);
            self.fading |= *connection != wanted || (connection.is_some() && *weight < 1.0);
        }
    }

    fn compile(&mut self, patch: &Patch) {
        for (param, _) in self.targets.drain(..) {
            self.places[param.index()] = None;
            self.changes.push((param, patch[param]));
        }
        self.routes.clear();
        for (connection, weight) in self.connections {
            let Some(connection) = connection else { continue };
            let place = *self.places[connection.target.index()].get_or_insert_with(|| {
                self.targets.push((
                    connection.target,
                    connection.target.spec().range.normalize(patch[connection.target]),
                ));
                self.targets.len() as u8 - 1
            });
            self.routes.push(Route { connection, weight, place: place.into() });
        }
        self.routed = DirtyFlags::of(self.targets.iter().map(|target| target.0));
        // A parameter that is no longer a target returns to its unmodulated value.
        self.changes.retain(|(param, _)| self.places[param.index()].is_none());
    }
}
