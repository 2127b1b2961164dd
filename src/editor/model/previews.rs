//! The engine's preview curves, kept until what they depend on changes.

use std::sync::Arc;

use super::params::{gains, group};
use super::wave::Wave;
use crate::dsp::gains::{ENVELOPE_RATE, Response};
use crate::dsp::leader::LeaderKind;
use crate::engine::preview::{self, Contour};
use crate::patch::table::{ENVELOPES, EnvParams, LFOS, OSCILLATORS};
use crate::patch::{P, Param, Patch};

/// A cached value, keyed by the numbers that it was computed from.
pub struct Cached<T>(Option<(Vec<f32>, Arc<T>)>);

impl<T> Default for Cached<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Cached<T> {
    pub fn get(&mut self, key: Vec<f32>, compute: impl FnOnce() -> T) -> Arc<T> {
        self.0.take_if(|(known, _)| *known != key);
        self.0.get_or_insert_with(|| (key, Arc::new(compute()))).1.clone()
    }
}

#[derive(Default)]
pub struct Previews {
    oscillators: [Cached<Wave>; OSCILLATORS],
    lfos: [Cached<Wave>; LFOS],
    envelopes: [Cached<Contour>; ENVELOPES],
}

impl Previews {
    pub fn oscillator(&mut self, patch: &Patch, index: usize, hertz: f32) -> Arc<Wave> {
        let mut key = values(patch, [P.osc[index].level]);
        key.extend([hertz, patch[P.main.oversampling]]);
        self.oscillators[index].get(key, || preview::oscillator(patch, index, hertz).into())
    }

    pub fn lfo(&mut self, patch: &Patch, index: usize) -> Arc<Wave> {
        self.lfos[index]
            .get(values(patch, [P.lfo[index].rate]), || preview::lfo(patch, index).into())
    }

    pub fn envelope(&mut self, patch: &Patch, index: usize) -> Arc<Contour> {
        let env = &P.env[index];
        let key = if patch.choice::<LeaderKind>(env.leader) == LeaderKind::External {
            values(patch, P.env.iter().map(|env| env.kr).chain(P.lfo.iter().map(|lfo| lfo.rate)))
        } else {
            values(patch, [env.kr])
        };
        self.envelopes[index].get(key, || preview::envelope(patch, index, hold(patch, env)))
    }
}

/// Every value in the groups of these parameters.
fn values(patch: &Patch, members: impl IntoIterator<Item = Param>) -> Vec<f32> {
    members.into_iter().flat_map(group).map(|param| patch[param]).collect()
}

/// Seconds to hold the key to show the rise, the decay and some bounces. The time is quantised, so
/// that turning a knob changes the curve and not only the axis.
fn hold(patch: &Patch, env: &EnvParams) -> f32 {
    let leader = patch.choice(env.leader);
    let rise = match leader {
        LeaderKind::Exponential => 5.0 / patch[env.kr],
        LeaderKind::Trapezoid | LeaderKind::Staircase => 1.0 / patch[env.kr],
        LeaderKind::Adsr => patch[env.attack],
        LeaderKind::Boxcar => 0.0,
        LeaderKind::External => 1.5,
    };
    let decay = if patch[env.sustain] < 1.0 { patch[env.decay] } else { 0.0 };
    let settling = match gains(patch, &env.gains).guarded().response(ENVELOPE_RATE) {
        Response::Smooth { corner_hz } => 0.6 / corner_hz,
        Response::Ringing { ring_hz, .. } => (3.0 / ring_hz).min(4.0),
        Response::Adrift | Response::Unstable => 0.0,
    };
    let needed = 1.1 * (rise + decay).max(settling);
    [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0]
        .into_iter()
        .find(|&hold| hold >= needed)
        .unwrap_or(32.0)
}
