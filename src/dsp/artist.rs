//! The setpoint of an oscillator or LFO.

pub const MAX_POINTS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Artist {
    Linear,
    Step,
    Sine,
    Exponential,
    Parabolic,
    Noise,
}
