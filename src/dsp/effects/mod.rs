//! Effects on the stereo sum. They work a control block at a time.

pub mod chorus;
mod delay;
pub mod drive;
pub mod echo;
pub mod equalizer;
mod insert;
pub mod limiter;
mod oversampler;
pub mod phaser;
pub mod regulator;
pub mod reverb;
pub mod servo;
mod servo_loop;
mod smoother;
mod tempo_follower;
pub mod waveshaper;

use std::f32::consts::LOG2_10;

pub use insert::{Insert, Routing};

use super::MAX_FRAMES;

/// -120 dB: a tail under this is cut to exact silence.
const SILENCE: f32 = 1e-6;
/// Time constants in which a loud signal, at +36 dB, decays to [`SILENCE`].
const TIME_CONSTANTS_TO_SILENCE: f32 = 18.0;

/// Adding 1.5 × 2²³ rounds to a whole number, and leaves that in the low bits. Unlike `round` and
/// casts, it vectorises on every processor.
const ROUND: f32 = 12_582_912.0;

/// One block of left and right. Only its first frames are in use at low sample rates, and the rest
/// stay zero.
pub type Stereo = [[f32; MAX_FRAMES]; 2];
pub const SILENT: Stereo = [[0.0; MAX_FRAMES]; 2];

/// How an effect's wet signal is mixed with the dry one.
#[derive(Clone, Copy, PartialEq)]
pub enum Blend {
    /// For a wet signal that comes later than the dry one, so that their powers add.
    EqualPower,
    /// For a wet signal that is the dry one reshaped, so that their amplitudes add.
    Linear,
}

pub trait Effect {
    type Settings;
    const BLEND: Blend;

    /// `frames` is the length of every block. Only this may allocate.
    fn new(sample_rate: f32, frames: usize) -> Self;
    /// Chooses the instruction set, in an effect that has a SIMD kernel.
    fn set_simd(&mut self, _level: fearless_simd::Level) {}
    /// Forgets all past input, in constant time.
    fn clear(&mut self);
    /// Returns the wet signal for one block, and the peak of what went into the effect's state.
    fn process(&mut self, settings: &Self::Settings, dry: &Stereo) -> (Stereo, f32);
    /// Seconds for which that peak must stay under [`SILENCE`] before the effect may be cleared.
    fn memory(settings: &Self::Settings) -> f32;
    /// Seconds from a loud input to silence.
    fn tail(settings: &Self::Settings) -> f32;
}

/// Applies a gain that moves linearly over `frames`.
pub fn ramp_gain(audio: &mut Stereo, [from, to]: [f32; 2], frames: usize) {
    let step = (to - from) / frames as f32;
    for side in audio {
        side.iter_mut()
            .zip(0i32..)
            .for_each(|(sample, frame)| *sample *= from + step * frame as f32);
    }
}

/// The largest magnitude in a block.
pub fn peak(block: &[f32; MAX_FRAMES]) -> f32 {
    // Magnitudes order as their bits do, and comparing integers vectorises.
    f32::from_bits(
        block.iter().fold(0, |peak, sample| peak.max(sample.abs().to_bits() as i32)) as u32
    )
}

fn stereo_peak([left, right]: &Stereo) -> f32 {
    peak(left).max(peak(right))
}

pub fn decibels_to_gain(decibels: f32) -> f32 {
    (decibels * (LOG2_10 / 20.0)).exp2()
}

/// The corner of the high-pass after an effect that can make DC, in Hz.
const DC_CORNER: f32 = 5.0;
const DC_TAIL: f32 = TIME_CONSTANTS_TO_SILENCE / (std::f32::consts::TAU * DC_CORNER);

/// The `c` in a one-pole low-pass `y += c (x - y)` with its corner at `hertz`.
fn one_pole_coefficient(hertz: f32, sample_rate: f32) -> f32 {
    1.0 - (-std::f32::consts::TAU * hertz / sample_rate).exp()
}

/// Added inside feedback paths, so that a dying signal never reaches the slow subnormal numbers.
const DENORMAL_GUARD: f32 = 1e-20;

/// Zeroes filter states that are on their way to the subnormal numbers. It is for states that a
/// constant [`DENORMAL_GUARD`] does not reach, such as a band-pass's.
fn flush_denormals(states: &mut [f32]) {
    states.iter_mut().filter(|state| state.abs() < DENORMAL_GUARD).for_each(|state| *state = 0.0);
}

#[cfg(test)]
mod tests;
