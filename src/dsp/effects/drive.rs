//! Distortion: a gain, a curve, a makeup gain and a tone control, at a raised sample rate.

use super::oversampler::{Frame, Oversampler};
use super::smoother::{CoefficientRamp, Coefficients, interpolate, one_hot};
use super::waveshaper::{CURVES, Curve};
use super::{
    Blend, DC_CORNER, DC_TAIL, DENORMAL_GUARD, Effect, Stereo, decibels_to_gain,
    one_pole_coefficient, stereo_peak,
};
use crate::dsp::MAX_STEPS;

/// The lowest oversampled rate: eight times the usual sample rates.
const STEP_RATE: f32 = 350_000.0;
/// The range of the gain before the curve. At its minimum, even a chord stays nearly clean.
const GAINS: [f32; 2] = [0.1, 20.0];
/// The tone control tilts the spectrum about this frequency, by these dB below and above it.
const TONE_CORNER: f32 = 1500.0;
const TILT: [f32; 2] = [-3.0, 9.0];

#[derive(Clone, Copy)]
pub struct DriveSettings {
    pub curve: Curve,
    pub amount: f32,
    /// From -1, dark, to 1, bright.
    pub tone: f32,
    pub mix: f32,
}

/// A one-pole low-pass for both sides.
#[derive(Clone, Copy)]
struct OnePole {
    coefficient: f32,
    state: [f32; 2],
}

impl OnePole {
    fn new(hertz: f32, sample_rate: f32) -> Self {
        Self { coefficient: one_pole_coefficient(hertz, sample_rate), state: [0.0; 2] }
    }

    fn clear(&mut self) {
        self.state = [0.0; 2];
    }

    /// Returns the low-pass and the high-pass outputs, which sum to `input`.
    #[inline(always)]
    fn split(&mut self, side: usize, input: f32) -> (f32, f32) {
        let low = &mut self.state[side];
        *low += (input + DENORMAL_GUARD - *low) * self.coefficient;
        (*low, input - *low)
    }
}

#[derive(Clone, Copy)]
struct DriveGains<T> {
    input: T,
    bass: T,
    treble: T,
    dry: T,
    /// The gain after each of [`CURVES`].
    curves: [T; 4],
}

interpolate!(DriveGains: input, bass, treble, dry, curves);

pub struct Drive {
    oversampler: Oversampler,
    coefficients: Coefficients<7, DriveGains<f32>>,
    /// The last block's last step, and then this block's.
    input: [Frame; 1 + MAX_STEPS],
    dc: OnePole,
    tone: OnePole,
}

impl Effect for Drive {
    type Settings = DriveSettings;
    const BLEND: Blend = Blend::Linear;

    fn new(sample_rate: f32, frames: usize) -> Self {
        let oversampler = Oversampler::new(sample_rate, frames, STEP_RATE);
        let step_rate = sample_rate * oversampler.factor() as f32;
        Self {
            oversampler,
            coefficients: Coefficients::new(frames as f32 / sample_rate),
            input: [[0.0; 2]; _],
            dc: OnePole::new(DC_CORNER, step_rate),
            tone: OnePole::new(TONE_CORNER, step_rate),
        }
    }

    fn clear(&mut self) {
        self.oversampler.clear();
        self.coefficients.clear();
        self.input[0] = [0.0; 2];
        self.dc.clear();
        self.tone.clear();
    }

    fn process(&mut self, settings: &DriveSettings, dry: &Stereo) -> (Stereo, f32) {
        let [soft, tube, hard, fold] = one_hot(settings.curve as usize);
        let settings = [settings.amount, settings.tone, settings.mix, soft, tube, hard, fold];
        let factor = self.oversampler.factor();
        let wet = self.oversampler.run(dry, |audio| {
            let steps = audio.len();
            let DriveGains { input: gain, bass, treble, dry, curves: [soft, tube, hard, fold] } =
                self.coefficients.advance(settings, steps, coefficients);
            self.input[1..=steps].copy_from_slice(audio);
            let input = &self.input[..=steps];
            audio.fill([0.0; 2]);
            // One call for each curve, so that each loop is compiled for its own and vectorises.
            add_shaped(Curve::Soft, gain, soft, input, audio);
            add_shaped(Curve::Tube, gain, tube, input, audio);
            add_shaped(Curve::Hard, gain, hard, input, audio);
            add_shaped(Curve::Fold, gain, fold, input, audio);

            let (mut dc, mut tone) = (self.dc, self.tone);
            for (audio, step) in audio.chunks_exact_mut(factor).zip((0..).step_by(factor)) {
                let [bass, treble, dry] = [bass.at(step), treble.at(step), 0.5 * dry.at(step)];
                for (frame, [from, to]) in
                    audio.iter_mut().zip(input[step..=step + factor].array_windows())
                {
                    for side in 0..2 {
                        let (low, high) = tone.split(side, dc.split(side, frame[side]).1);
                        // The anti-aliased curve is half a step late, so the dry signal is averaged
                        // to match.
                        frame[side] = low * bass + high * treble + (from[side] + to[side]) * dry;
                    }
                }
            }
            (self.dc, self.tone, self.input[0]) = (dc, tone, self.input[steps]);
        });
        (wet, stereo_peak(dry).max(stereo_peak(&wet)))
    }

    fn memory(_: &DriveSettings) -> f32 {
        0.02
    }

    fn tail(settings: &DriveSettings) -> f32 {
        DC_TAIL + Self::memory(settings)
    }
}

fn coefficients([amount, tone, mix, weights @ ..]: [f32; 7]) -> DriveGains<f32> {
    let gain = GAINS[0] + (GAINS[1] - GAINS[0]) * amount.powf(2.5);
    let [bass, treble] = TILT.map(|decibels| mix * decibels_to_gain(decibels * tone));
    let curves = std::array::from_fn(|index| match weights[index] {
        0.0 => 0.0,
        weight => weight * CURVES[index].makeup(gain),
    });
    DriveGains { input: gain, bass, treble, dry: 1.0 - mix, curves }
}

/// `input` starts a step before `output`.
#[inline(always)]
fn add_shaped(
    curve: Curve,
    gain: CoefficientRamp,
    weight: CoefficientRamp,
    input: &[Frame],
    output: &mut [Frame],
) {
    if weight.is_zero() {
        return;
    }
    let pairs = input.as_flattened().iter().zip(input[1..].as_flattened());
    for (index, (output, (from, to))) in output.as_flattened_mut().iter_mut().zip(pairs).enumerate()
    {
        let gain = gain.at(index / 2);
        *output += weight.at(index / 2) * curve.mean(from * gain, to * gain);
    }
}
