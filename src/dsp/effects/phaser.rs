//! A chain of all-passes that a sine sweeps. Mixed with the dry signal, each pair makes a notch.
//!
//! The feedback's delay of one sample helps to place its peaks, so it is 1/48 000 s at every rate.
//! High rates run interleaved chains that each step at about 48 kHz, which replaces z⁻¹ by z⁻ᴹ. A
//! first-order all-pass, as a fractional delay, makes up the difference that is left.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;

use super::smoother::{CoefficientRamp, Coefficients, Smoother, one_hot};
use super::{
    Blend, Effect, SILENT, Stereo, TIME_CONSTANTS_TO_SILENCE, flush_denormals, stereo_peak,
};

pub const MAX_NOTCHES: usize = 6;
/// Octaves that the sweep reaches on each side of the centre, at full depth.
const SWEEP: f32 = 2.5;
const LOWEST: f32 = 30.0;
/// The rate whose sound the others match.
const REFERENCE_RATE: f32 = 48_000.0;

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
    /// The gain at a frequency with this `mix`, while the sweep stands at `swing`, from -1 to 1.
    pub fn response(&self, swing: f32, mix: f32, hertz: f32, sample_rate: f32) -> f32 {
        let rate = sample_rate / chain_count(sample_rate) as f32;
        let [sine, _] = all_pass(corner(self.centre, self.depth, swing), rate);
        let unit_delay = Complex32::cis(-TAU * hertz / rate);
        let [stage, delay] =
            [sine, delay_coefficient(rate)].map(|a| (a + unit_delay) / (1.0 + a * unit_delay));
        let chain = stage.powi(2 * self.notches as i32);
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

/// How many interleaved chains take turns at the samples.
fn chain_count(sample_rate: f32) -> usize {
    ((sample_rate / REFERENCE_RATE).round() as usize).max(1)
}

/// The `a` for which `(a + z⁻¹) / (1 + a z⁻¹)` delays by one sample of the reference rate. It is
/// exact at a quarter of `rate`, and 0 at the reference rate.
fn delay_coefficient(rate: f32) -> f32 {
    (PI / 4.0 * (1.0 - rate / REFERENCE_RATE)).tan()
}

/// The states of one chain, each for the left and the right side.
#[derive(Clone, Copy, Default)]
struct Chain {
    all_passes: [[f32; 2]; 2 * MAX_NOTCHES],
    feedback_delay: [f32; 2],
}

impl Chain {
    /// The next output for one `side` as `gain * input + offset`. Returns the gain and the offset.
    fn next_output(
        &self,
        side: usize,
        [sine, cosine]: [f32; 2],
        taps: &[CoefficientRamp],
        frame: usize,
    ) -> [f32; 2] {
        let (mut signal, mut output) = ([1.0, 0.0], [0.0; 2]);
        for (pair, tap) in self.all_passes.as_chunks::<2>().0.iter().zip(taps) {
            for state in pair {
                signal = [sine * signal[0], sine * signal[1] + cosine * state[side]];
            }
            output = [0, 1].map(|k| output[k] + tap.at(frame) * signal[k]);
        }
        output
    }
}

pub struct Phaser {
    sample_rate: f32,
    /// The rate at which each chain steps, and the coefficient of its feedback delay.
    chain_rate: f32,
    delay_coefficient: f32,
    frames: usize,
    phase: f32,
    /// The centre in octaves, the depth and the spread.
    sweep: Smoother<3>,
    feedback: Coefficients<1, [f32; 2]>,
    /// The weight in the output of the signal after each pair of all-passes.
    taps: Coefficients<MAX_NOTCHES, [f32; MAX_NOTCHES]>,
    /// Each side's all-pass coefficients at the end of the last block.
    all_pass: Option<[[f32; 2]; 2]>,
    /// In the order in which they take the next samples.
    chains: Vec<Chain>,
}

impl Phaser {
    /// Moves the sweep on by a block, and returns each side's all-pass coefficients through it.
    fn sweep(&mut self, settings: &PhaserSettings) -> [[CoefficientRamp; 2]; 2] {
        let targets = [settings.centre.log2(), settings.depth, settings.spread];
        let [octaves, depth, spread] = self.sweep.advance(targets);
        let centre = octaves.exp2();
        self.phase = (self.phase + settings.rate * self.frames as f32 / self.sample_rate).fract();
        let to = [self.phase, self.phase + spread]
            .map(|phase| all_pass(corner(centre, depth, (TAU * phase).sin()), self.chain_rate));
        let from = self.all_pass.replace(to).unwrap_or(to);
        [0, 1].map(|side| {
            [0, 1].map(|k| CoefficientRamp::new(from[side][k], to[side][k], self.frames))
        })
    }
}

impl Effect for Phaser {
    type Settings = PhaserSettings;
    const BLEND: Blend = Blend::Linear;

    fn new(sample_rate: f32, frames: usize) -> Self {
        let block_seconds = frames as f32 / sample_rate;
        let chains = vec![Chain::default(); chain_count(sample_rate)];
        let chain_rate = sample_rate / chains.len() as f32;
        Self {
            sample_rate,
            chain_rate,
            delay_coefficient: delay_coefficient(chain_rate),
            frames,
            phase: 0.0,
            sweep: Smoother::new(block_seconds),
            feedback: Coefficients::new(block_seconds),
            taps: Coefficients::new(block_seconds),
            all_pass: None,
            chains,
        }
    }

    fn clear(&mut self) {
        self.sweep.clear();
        self.feedback.clear();
        self.taps.clear();
        self.chains.fill(Chain::default());
        (self.phase, self.all_pass) = (0.0, None);
    }

    fn process(&mut self, settings: &PhaserSettings, dry: &Stereo) -> (Stereo, f32) {
        let (frames, sweep) = (self.frames, self.sweep(settings));
        let [feedback, gain] =
            self.feedback.advance([settings.feedback], frames, |[gain]| [gain, wet_gain(gain)]);
        let taps = self.taps.advance(one_hot(settings.notches - 1), frames, |weights| weights);
        let pairs = taps.iter().rposition(|tap| !tap.is_zero()).map_or(0, |last| last + 1);
        let (taps, a, count) = (&taps[..pairs], self.delay_coefficient, self.chains.len());
        let mut wet = SILENT;
        for (first, chain) in self.chains.iter_mut().enumerate() {
            chain.all_passes[2 * pairs..].fill([0.0; 2]);
            let mut delayed = chain.feedback_delay;
            for frame in (first..frames).step_by(count) {
                let [sine, cosine] = [0, 1].map(|k| [0, 1].map(|side| sweep[side][k].at(frame)));
                let feedback = feedback.at(frame);
                let mut signal = [0, 1].map(|side| dry[side][frame] + feedback * delayed[side]);
                if a != 0.0 {
                    // The fractional delay passes `a` of the output at once: solve that
                    // zero-delay feedback loop for the input.
                    for side in 0..2 {
                        let [gain, offset] =
                            chain.next_output(side, [sine[side], cosine[side]], taps, frame);
                        signal[side] =
                            (signal[side] + feedback * a * offset) / (1.0 - feedback * a * gain);
                    }
                }
                let mut output = [0.0; 2];
                for (pair, tap) in chain.all_passes.as_chunks_mut::<2>().0.iter_mut().zip(taps) {
                    for state in pair {
                        let (input, held) = (signal, *state);
                        signal =
                            [0, 1].map(|side| sine[side] * input[side] + cosine[side] * held[side]);
                        *state =
                            [0, 1].map(|side| cosine[side] * input[side] - sine[side] * held[side]);
                    }
                    output = [0, 1].map(|side| output[side] + tap.at(frame) * signal[side]);
                }
                delayed = [0, 1].map(|side| (1.0 - a * a) * output[side] - a * delayed[side]);
                [wet[0][frame], wet[1][frame]] = output.map(|side| side * gain.at(frame));
            }
            chain.feedback_delay = delayed;
            flush_denormals(&mut chain.feedback_delay);
            flush_denormals(chain.all_passes.as_flattened_mut());
        }
        self.chains.rotate_left(frames % count);
        (wet, stereo_peak(dry).max(stereo_peak(&wet)))
    }

    /// The chain's largest group delay, which is at DC and at the bottom of the sweep.
    fn memory(settings: &PhaserSettings) -> f32 {
        let lowest = corner(settings.centre, settings.depth, -1.0).min(2000.0);
        4.0 * settings.notches as f32 / (TAU * lowest) + 0.002
    }

    fn tail(settings: &PhaserSettings) -> f32 {
        let trips = TIME_CONSTANTS_TO_SILENCE / -settings.feedback.abs().max(0.2).ln();
        Self::memory(settings) * (trips + 2.0) + 0.02
    }
}
