//! A chain of all-passes that a sine sweeps. Mixed with the dry signal, each pair makes a notch.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;

use super::smoother::{Coefficients, Ramp, Smoother, one_hot};
use super::{
    Blend, Effect, SILENT, Stereo, TIME_CONSTANTS_TO_SILENCE, flush_denormals, stereo_peak,
};

pub const MAX_NOTCHES: usize = 6;
/// Octaves that the sweep reaches on each side of the centre, at full depth.
const SWEEP: f32 = 2.5;
const LOWEST: f32 = 30.0;

pub struct PhaserSettings {
    /// The sweep's rate in Hz.
    pub rate: f32,
    pub depth: f32,
    /// In Hz.
    pub centre: f32,
    pub feedback: f32,
    pub notches: usize,
    /// How far the right side's sweep is ahead of the left's, in cycles.
    pub spread: f32,
}

impl PhaserSettings {
    /// The gain at a frequency with this `mix`, while the sine stands at `swing`, from -1 to 1.
    pub fn response(&self, swing: f32, mix: f32, hertz: f32, sample_rate: f32) -> f32 {
        let [a, _] = all_pass(corner(self.centre, self.depth, swing), sample_rate);
        let delay = Complex32::cis(-TAU * hertz / sample_rate);
        let chain = ((a + delay) / (1.0 + a * delay)).powi(2 * self.notches as i32);
        let wet = chain * wet_gain(self.feedback) / (1.0 - self.feedback * delay * chain);
        (wet * mix + (1.0 - mix)).norm()
    }
}

/// Where each all-pass turns the phase by a quarter of a cycle, in Hz.
fn corner(centre: f32, depth: f32, swing: f32) -> f32 {
    (centre * (SWEEP * depth * swing).exp2()).max(LOWEST)
}

/// The sine and cosine of a normalised lattice all-pass. That form is a rotation, so no sweep can
/// add energy to the feedback loop.
fn all_pass(hertz: f32, sample_rate: f32) -> [f32; 2] {
    let g = (PI * (hertz / sample_rate).min(0.45)).tan();
    [(g - 1.0) / (g + 1.0), 2.0 * g.sqrt() / (g + 1.0)]
}

/// Keeps the wet signal's power the same at any feedback.
fn wet_gain(feedback: f32) -> f32 {
    (1.0 - feedback * feedback).sqrt()
}

pub struct Phaser {
    sample_rate: f32,
    frames: usize,
    phase: f32,
    /// The centre in octaves, the depth and the spread.
    sweep: Smoother<3>,
    feedback: Coefficients<1, 2>,
    /// How much is heard of the chain after each pair of all-passes.
    taps: Coefficients<MAX_NOTCHES, MAX_NOTCHES>,
    /// Each side's all-pass coefficients at the end of the last block.
    all_pass: Option<[[f32; 2]; 2]>,
    /// For both sides: each all-pass's state, and the chain's last output.
    states: [[f32; 2]; 2 * MAX_NOTCHES],
    output: [f32; 2],
}

impl Phaser {
    /// Moves the sweep on by a block, and returns each side's all-pass coefficients through it.
    fn sweep(&mut self, settings: &PhaserSettings) -> [[Ramp; 2]; 2] {
        let targets = [settings.centre.log2(), settings.depth, settings.spread];
        let [octaves, depth, spread] = self.sweep.advance(targets);
        let centre = octaves.exp2();
        self.phase = (self.phase + settings.rate * self.frames as f32 / self.sample_rate).fract();
        let to = [self.phase, self.phase + spread]
            .map(|phase| all_pass(corner(centre, depth, (TAU * phase).sin()), self.sample_rate));
        let from = self.all_pass.replace(to).unwrap_or(to);
        [0, 1].map(|side| [0, 1].map(|k| Ramp::new(from[side][k], to[side][k], self.frames)))
    }
}

impl Effect for Phaser {
    type Settings = PhaserSettings;
    const BLEND: Blend = Blend::Linear;

    fn new(sample_rate: f32, frames: usize) -> Self {
        let block_seconds = frames as f32 / sample_rate;
        Self {
            sample_rate,
            frames,
            phase: 0.0,
            sweep: Smoother::new(block_seconds),
            feedback: Coefficients::new(block_seconds),
            taps: Coefficients::new(block_seconds),
            all_pass: None,
            states: Default::default(),
            output: [0.0; 2],
        }
    }

    fn clear(&mut self) {
        self.sweep.clear();
        self.feedback.clear();
        self.taps.clear();
        (self.phase, self.all_pass, self.states, self.output) = Default::default();
    }

    fn process(&mut self, settings: &PhaserSettings, dry: &Stereo) -> (Stereo, f32) {
        let (frames, sweep) = (self.frames, self.sweep(settings));
        let [feedback, gain] =
            self.feedback.advance([settings.feedback], frames, |[gain]| [gain, wet_gain(gain)]);
        let taps = self.taps.advance(one_hot(settings.notches - 1), frames, |weights| weights);
        let pairs = taps.iter().rposition(|tap| !tap.is_zero()).map_or(0, |last| last + 1);
        self.states[2 * pairs..].fill([0.0; 2]);
        let (mut wet, mut output) = (SILENT, self.output);
        for frame in 0..frames {
            let [sine, cosine] = [0, 1].map(|k| [0, 1].map(|side| sweep[side][k].at(frame)));
            let mut signal =
                [0, 1].map(|side| dry[side][frame] + feedback.at(frame) * output[side]);
            output = [0.0; 2];
            for (pair, tap) in self.states.as_chunks_mut::<2>().0.iter_mut().zip(&taps[..pairs]) {
                for state in pair {
                    let (input, held) = (signal, *state);
                    signal =
                        [0, 1].map(|side| sine[side] * input[side] + cosine[side] * held[side]);
                    *state =
                        [0, 1].map(|side| cosine[side] * input[side] - sine[side] * held[side]);
                }
                output = [0, 1].map(|side| output[side] + tap.at(frame) * signal[side]);
            }
            [wet[0][frame], wet[1][frame]] = output.map(|side| side * gain.at(frame));
        }
        self.output = output;
        flush_denormals(&mut self.output);
        flush_denormals(self.states.as_flattened_mut());
        (wet, stereo_peak(dry).max(stereo_peak(&wet)))
    }

    /// One trip through the chain at its slowest, which is for the bass at the bottom of the sweep.
    fn memory(settings: &PhaserSettings) -> f32 {
        let lowest = corner(settings.centre, settings.depth, -1.0).min(2000.0);
        4.0 * settings.notches as f32 / (TAU * lowest) + 0.002
    }

    fn tail(settings: &PhaserSettings) -> f32 {
        let trips = TIME_CONSTANTS_TO_SILENCE / -settings.feedback.abs().max(0.2).ln();
        Self::memory(settings) * (trips + 2.0) + 0.02
    }
}
