//! The engine's preview curves, kept until what they depend on changes.

use std::sync::Arc;

use super::params::group;
use super::wave::Wave;
use crate::dsp::leader::LeaderKind;
use crate::dsp::plant::recycle::Recycle;
use crate::engine::preview::{self, Contour};
use crate::patch::table::{ENVELOPES, LFOS, OSCILLATORS, OscParams};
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

/// A cached wave that is not computed again on every frame of a drag.
#[derive(Default)]
struct ThrottledWave {
    key: Vec<f32>,
    wave: Arc<Wave>,
    /// Frames until it may be computed again.
    wait: usize,
}

impl ThrottledWave {
    fn get(&mut self, key: Vec<f32>, interval: usize, compute: impl FnOnce() -> Wave) -> Arc<Wave> {
        self.wait = self.wait.min(interval).saturating_sub(1);
        let is_outdated = key != self.key;
        if is_outdated && self.wait == 0 {
            *self = Self { key, wave: Arc::new(compute()), wait: interval };
        } else {
            Arc::make_mut(&mut self.wave).is_outdated = is_outdated;
        }
        self.wave.clone()
    }
}

#[derive(Default)]
pub struct Previews {
    oscillators: [ThrottledWave; OSCILLATORS],
    lfos: [Cached<Wave>; LFOS],
    envelopes: [Cached<Contour>; ENVELOPES],
}

impl Previews {
    /// An oscillator's wave. Call it once a frame: while the patch keeps changing, a costly wave is
    /// recomputed only every few calls.
    pub fn oscillator(&mut self, patch: &Patch, index: usize, hertz: f32) -> Arc<Wave> {
        let chain = cascade_chain(patch, index);
        let shaping = |osc: &'static OscParams| {
            // The wave is drawn before these apply, so modulating them need not redraw it.
            let ignored = [osc.level, osc.pan, osc.detune, osc.spread];
            group(osc.level).filter(move |param| !ignored.contains(param))
        };
        let mut key: Vec<_> = chain.iter().flat_map(shaping).map(|param| patch[param]).collect();
        key.push(hertz);
        let interval = chain.iter().map(|osc| frames_between_updates(patch, osc)).sum();
        self.oscillators[index].get(key, interval, || Wave::of_oscillator(patch, index, hertz))
    }

    pub fn lfo(&mut self, patch: &Patch, index: usize) -> Arc<Wave> {
        self.lfos[index]
            .get(values(patch, [P.lfo[index].rate]), || preview::lfo(patch, index).into())
    }

    /// An envelope with the key held for `hold` seconds.
    pub fn envelope(&mut self, patch: &Patch, index: usize, hold: f32) -> Arc<Contour> {
        let env = &P.env[index];
        let mut key = if patch.choice::<LeaderKind>(env.leader) == LeaderKind::External {
            values(patch, P.env.iter().map(|env| env.kr).chain(P.lfo.iter().map(|lfo| lfo.rate)))
        } else {
            values(patch, [env.kr])
        };
        key.push(hold);
        self.envelopes[index].get(key, || preview::envelope(patch, index, hold))
    }
}

/// Oscillator `index`, and those that are cascaded into it.
fn cascade_chain(patch: &Patch, index: usize) -> &'static [OscParams] {
    let takes_next =
        |osc: &&OscParams| osc.plant.cascade.is_some_and(|cascade| patch[cascade] > 0.0);
    let upstream = P.osc[index..].iter().take_while(takes_next).count();
    &P.osc[index..=index + upstream]
}

/// Roughly what an oscillator's preview costs, as a multiple of a plain one's.
fn frames_between_updates(patch: &Patch, osc: &OscParams) -> usize {
    let plant = &osc.plant;
    if patch.choice::<Recycle>(plant.recycle) != Recycle::Off {
        6
    } else if [plant.slew, plant.stiction, plant.burst].iter().any(|&param| patch[param] > 0.0) {
        2
    } else {
        1
    }
}

/// The values of all parameters in the same sections as `members`, as a cache key.
fn values(patch: &Patch, members: impl IntoIterator<Item = Param>) -> Vec<f32> {
    members.into_iter().flat_map(group).map(|param| patch[param]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_costly_wave_is_computed_on_few_frames_of_a_drag_and_then_catches_up() {
        let (mut throttled, mut computed) = (ThrottledWave::default(), Vec::new());
        let mut frame = |value: f32| {
            let compute = || {
                computed.push(value);
                Wave::default()
            };
            throttled.get(vec![value], 4, compute).is_outdated
        };
        let outdated = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 5.0, 5.0, 5.0, 5.0].map(&mut frame);
        assert_eq!(outdated, [false, true, true, true, false, true, true, true, false, false]);
        assert_eq!(computed, [0.0, 4.0, 5.0]);
    }
}
