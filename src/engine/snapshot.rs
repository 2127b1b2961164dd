//! What the engine is doing, for display.

use crate::patch::Param;
use crate::patch::choices::{Choice, Source};
use crate::patch::table::{ENVELOPES, LFOS, MAX_POLYPHONY, ROUTES};

/// Where one voice stands on one envelope.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EnvelopeDot {
    pub gate: bool,
    /// Since the gate last changed.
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
