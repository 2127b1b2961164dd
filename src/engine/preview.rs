//! Curves for display, computed by the code that makes the sound. These functions allocate.

use crate::patch::Patch;

/// One settled cycle, evenly sampled from x = 0 to x = 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cycle {
    pub setpoint: Vec<f32>,
    pub output: Vec<f32>,
    /// The rails stand at plus and minus this.
    pub rail: f32,
    pub hits_rail: bool,
    pub hits_integral_limit: bool,
}

/// An envelope through key-down and key-up, one value per millisecond, until it has ended.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contour {
    pub leader: Vec<f32>,
    /// The envelope's output, from 0 to 1.
    pub follower: Vec<f32>,
    /// The index at which the key comes up.
    pub key_up: usize,
    /// The index at which the closing fade begins, if the follower does not settle before.
    pub takeover: Option<usize>,
}

/// Oscillator `index` on a note of `hertz`, before FM, AM and DC removal.
pub fn oscillator(_patch: &Patch, _index: usize, _hertz: f32) -> Cycle {
    Cycle::default()
}

/// LFO `index`, before it is faded in or made unipolar.
pub fn lfo(_patch: &Patch, _index: usize) -> Cycle {
    Cycle::default()
}

/// Envelope `index`, with the key held for `hold` seconds.
pub fn envelope(_patch: &Patch, _index: usize, _hold: f32) -> Contour {
    Contour::default()
}
