//! What the engine is doing, for display.

use super::Engine;
use crate::patch::choices::{Choice, LfoMode, Source};
use crate::patch::table::{ENVELOPES, LFOS, MAX_POLYPHONY, ROUTES};
use crate::patch::{P, Param};

/// One voice's position on one envelope, which the editor draws as a dot.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EnvelopeDot {
    pub gate: bool,
    /// The time since the gate last changed.
    pub seconds: f32,
    pub level: f32,
}

/// Plain data, so that it can cross to another thread through a ring buffer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Snapshot {
    /// How many entries of `dots` are sounding voices.
    pub voices: usize,
    pub dots: [[EnvelopeDot; ENVELOPES]; MAX_POLYPHONY],
    /// Bit `k` is set while key `k` is down.
    pub keys: u128,
    /// The frequency of the newest sounding note in Hz.
    pub pitch: Option<f32>,
    /// For the newest note, the value of each source, in the order of [`Source::ALL`].
    pub sources: [f32; Source::ALL.len()],
    /// For the newest note, each LFO's place in its cycle, from 0 to 1.
    pub lfo_phases: [f32; LFOS],
    /// For the newest note, each routed parameter with its modulated plain value.
    pub modulated: [Option<(Param, f32)>; ROUTES],
    /// The limiter's gain: 1 while it does nothing.
    pub limiter_gain: f32,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            voices: 0,
            dots: [[EnvelopeDot::default(); ENVELOPES]; MAX_POLYPHONY],
            keys: 0,
            pitch: None,
            sources: [0.0; Source::ALL.len()],
            lfo_phases: [0.0; LFOS],
            modulated: [None; ROUTES],
            limiter_gain: 1.0,
        }
    }
}

impl Engine {
    pub fn snapshot(&self) -> Snapshot {
        let (pool, patch) = (&self.notes.allocator.pool, self.global.values.patch());
        let newest = pool.live().next_back().map(|slot| &pool.voices[slot]);
        let mut snapshot = Snapshot {
            keys: self.notes.keys_down(),
            pitch: newest.map(|voice| voice.state.hertz).filter(|&hertz| hertz > 0.0),
            sources: std::array::from_fn(|index| {
                self.global.sources.get(Source::ALL[index], patch)
            }),
            lfo_phases: std::array::from_fn(|index| {
                match (newest, patch.choice(P.lfo[index].mode)) {
                    (Some(voice), LfoMode::Voice) => voice.lfos.phase(index),
                    _ => self.global.lfos.phase(index),
                }
            }),
            modulated: std::array::from_fn(|place| {
                self.matrix.targets.get(place).map(|&(param, _)| (param, patch[param]))
            }),
            limiter_gain: self.output.limiter.gain(),
            ..Snapshot::default()
        };
        for (dots, slot) in snapshot.dots.iter_mut().zip(pool.live()) {
            for (dot, envelope) in dots.iter_mut().zip(&pool.voices[slot].state.envelopes.loops) {
                *dot = EnvelopeDot {
                    gate: envelope.gate(),
                    seconds: envelope.seconds(),
                    level: envelope.output(),
                };
            }
            snapshot.voices += 1;
        }
        snapshot
    }
}
