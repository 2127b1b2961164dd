//! A chorus: two delayed copies on each side, whose delays a sine moves. The right side's sine is
//! a quarter of a cycle ahead.

use std::f32::consts::{FRAC_1_SQRT_2, TAU};

use super::delay::{DelayLine, History};
use super::{Blend, Effect, SILENT, Stereo, stereo_peak};
use crate::dsp::{MAX_FRAMES, ease};

/// The two copies' delays, and their largest drift, in seconds.
const CENTRES: [f32; 2] = [0.011, 0.017];
const DRIFT: f32 = 0.005;
const LONGEST: f32 = 0.025;

pub struct ChorusSettings {
    pub rate: f32,
    pub depth: f32,
}

pub struct Chorus {
    sample_rate: f32,
    frames: usize,
    lines: [DelayLine; 2],
    phase: f32,
    /// The drift in seconds, and each copy's delay in frames, as the last block left them.
    state: Option<(f32, [[f32; 2]; 2])>,
}

impl ChorusSettings {
    /// How far the delays move from their centres, in seconds.
    pub fn drift(&self) -> f32 {
        // Detuning grows with rate times depth, so a fast drift is made shallower.
        self.depth * DRIFT / (1.0 + self.rate / 2.0)
    }
}

/// The delays of each side's two copies in seconds, at a `phase` of the sine in cycles.
pub fn delays(phase: f32, drift: f32) -> [[f32; 2]; 2] {
    let (sine, cosine) = (phase * TAU).sin_cos();
    [[sine, -sine], [cosine, -cosine]].map(|swings| [0, 1].map(|k| CENTRES[k] + swings[k] * drift))
}

impl Chorus {
    /// Each copy's delay, in frames.
    fn delays(&self, drift: f32) -> [[f32; 2]; 2] {
        delays(self.phase, drift).map(|side| side.map(|seconds| seconds * self.sample_rate))
    }
}

impl Effect for Chorus {
    type Settings = ChorusSettings;
    const BLEND: Blend = Blend::EqualPower;

    fn new(sample_rate: f32, frames: usize) -> Self {
        Self {
            sample_rate,
            frames,
            lines: [(); 2].map(|()| DelayLine::new((LONGEST * sample_rate) as usize)),
            phase: 0.0,
            state: None,
        }
    }

    fn clear(&mut self) {
        self.lines.iter_mut().for_each(DelayLine::clear);
        (self.phase, self.state) = (0.0, None);
    }

    fn process(&mut self, settings: &ChorusSettings, dry: &Stereo) -> (Stereo, f32) {
        let seconds = self.frames as f32 / self.sample_rate;
        let target = settings.drift();
        let (drift, from) = self.state.unwrap_or_else(|| (target, self.delays(target)));
        let drift = ease(drift * 1e3, target * 1e3, seconds / 0.05) / 1e3;
        self.phase = (self.phase + settings.rate * seconds).fract();
        let to = self.delays(drift);
        self.state = Some((drift, to));
        let mut wet = SILENT;
        for (side, line) in self.lines.iter_mut().enumerate() {
            line.write(&dry[side][..self.frames]);
            for (from, to) in from[side].into_iter().zip(to[side]) {
                add_copy(line, [from, to], &mut wet[side][..self.frames]);
            }
        }
        (wet, stereo_peak(dry))
    }

    fn memory(_: &ChorusSettings) -> f32 {
        LONGEST
    }

    fn tail(_: &ChorusSettings) -> f32 {
        2.0 * LONGEST
    }
}

/// Adds one block read from `line` by Catmull-Rom interpolation, while the delay in frames moves
/// `from` one length `to` another. Fetching and interpolating are separate loops, so that the
/// second vectorises.
fn add_copy(line: &DelayLine, [from, to]: [f32; 2], wet: &mut [f32]) {
    let (frames, step) = (wet.len() as i32, (to - from) / wet.len() as f32);
    let (mut nearest, mut fractions) = ([[0.0; 4]; MAX_FRAMES], [0.0; MAX_FRAMES]);
    for ((nearest, fraction), frame) in nearest.iter_mut().zip(&mut fractions).zip(0..frames) {
        let age = from + step * frame as f32 + (frames - frame) as f32;
        let whole = (age as i32).max(2);
        *fraction = age - whole as f32;
        line.read(whole as usize + 2, nearest);
    }
    for ((wet, &[d, c, b, a]), &t) in wet.iter_mut().zip(&nearest).zip(&fractions) {
        let cubic = 2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a);
        *wet += (b + 0.5 * t * (c - a + t * cubic)) * FRAC_1_SQRT_2;
    }
}
