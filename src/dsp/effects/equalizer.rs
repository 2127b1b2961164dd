//! A three-band equalizer. Each band is a trapezoidal state-variable filter (Simper, 2013), which
//! stays well behaved however fast it is swept.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;

use super::smoother::Coefficients;
use super::{
    Blend, Effect, SILENT, Stereo, TIME_CONSTANTS_TO_SILENCE, decibels_to_gain, flush_denormals,
    stereo_peak,
};
use crate::dsp::MAX_FRAMES;

pub const BANDS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Bell,
    LowShelf,
    HighShelf,
    LowCut,
    HighCut,
    Notch,
}

impl Shape {
    pub fn has_gain(self) -> bool {
        matches!(self, Self::Bell | Self::LowShelf | Self::HighShelf)
    }
}

#[derive(Clone, Copy)]
pub struct Band {
    pub shape: Shape,
    pub hertz: f32,
    pub decibels: f32,
    pub q: f32,
}

impl Band {
    /// The filter's frequency over the band's, its damping (1 / Q), and the gains of its high-pass,
    /// band-pass and low-pass outputs.
    fn prototype(self) -> [f32; 5] {
        let (a, k) = (decibels_to_gain(self.decibels / 2.0), 1.0 / self.q);
        match self.shape {
            Shape::Bell => [1.0, k / a, 1.0, k * a, 1.0],
            Shape::LowShelf => [1.0 / a.sqrt(), k, 1.0, k * a, a * a],
            Shape::HighShelf => [a.sqrt(), k, a * a, k * a, 1.0],
            Shape::LowCut => [1.0, k, 1.0, 0.0, 0.0],
            Shape::HighCut => [1.0, k, 0.0, 0.0, 1.0],
            Shape::Notch => [1.0, k, 1.0, 0.0, 1.0],
        }
    }

    /// The prototype, with the frequency as an integrator's gain.
    fn coefficients(self, sample_rate: f32) -> [f32; 5] {
        let [ratio, k, high, band, low] = self.prototype();
        [ratio * prewarp(self.hertz, sample_rate), k, high, band, low]
    }

    /// The band's gain at a frequency.
    pub fn response(self, hertz: f32, sample_rate: f32) -> f32 {
        let [g, k, high, band, low] = self.coefficients(sample_rate);
        let s = Complex32::new(0.0, prewarp(hertz, sample_rate) / g);
        (((high * s + band) * s + low) / ((s + k) * s + 1.0)).norm()
    }

    /// The slower pole's time constant, in seconds.
    fn time_constant(self) -> f32 {
        let [ratio, k, ..] = self.prototype();
        // Close to Nyquist a pole rings for longer than its frequency says, though not as long as
        // one at 200 Hz.
        (2.0 / k).max(k) / (TAU * ratio * self.hertz.min(200.0))
    }
}

fn prewarp(hertz: f32, sample_rate: f32) -> f32 {
    (PI * (hertz / sample_rate).min(0.49)).tan()
}

pub struct Equalizer {
    sample_rate: f32,
    frames: usize,
    coefficients: [Coefficients<5, 5>; BANDS],
    /// For each band, its two integrators, each for both sides.
    states: [[[f32; 2]; 2]; BANDS],
}

impl Effect for Equalizer {
    type Settings = [Band; BANDS];
    const BLEND: Blend = Blend::Linear;

    fn new(sample_rate: f32, frames: usize) -> Self {
        let coefficients = [Coefficients::new(frames as f32 / sample_rate); BANDS];
        Self { sample_rate, frames, coefficients, states: Default::default() }
    }

    fn clear(&mut self) {
        self.coefficients.iter_mut().for_each(Coefficients::clear);
        self.states = Default::default();
    }

    fn process(&mut self, bands: &[Band; BANDS], dry: &Stereo) -> (Stereo, f32) {
        let ramps: [_; BANDS] = std::array::from_fn(|index| {
            // Smoothing the coefficients, and not the settings, makes a change of shape a morph.
            // The frequency moves in octaves.
            let [g, k, high, band, low] = bands[index].coefficients(self.sample_rate);
            self.coefficients[index].advance(
                [g.log2(), k, high, band, low],
                self.frames,
                |[octaves, k, high, band, low]| [octaves.exp2(), k, high, band, low],
            )
        });
        let (mut wet, mut states) = (SILENT, self.states);
        // All bands within each frame, so that one runs while another waits for its last result.
        for frame in 0..self.frames.min(MAX_FRAMES) {
            let mut samples = [dry[0][frame], dry[1][frame]];
            for (ramps, [first, second]) in ramps.iter().zip(&mut states) {
                let [g, k, high_gain, band_gain, low_gain] = ramps.map(|ramp| ramp.at(frame));
                let scale = 1.0 / (1.0 + g * (g + k));
                for (side, sample) in samples.iter_mut().enumerate() {
                    let high = (*sample - second[side] - (g + k) * first[side]) * scale;
                    let band = first[side] + g * high;
                    let low = second[side] + g * band;
                    (first[side], second[side]) = (band + g * high, low + g * band);
                    *sample = high * high_gain + band * band_gain + low * low_gain;
                }
            }
            [wet[0][frame], wet[1][frame]] = samples;
        }
        self.states = states;
        flush_denormals(self.states.as_flattened_mut().as_flattened_mut());
        (wet, stereo_peak(dry).max(stereo_peak(&wet)))
    }

    /// Longer than half a cycle of the lowest ring.
    fn memory(_: &[Band; BANDS]) -> f32 {
        0.06
    }

    fn tail(bands: &[Band; BANDS]) -> f32 {
        let rings = bands.iter().filter(|band| !band.shape.has_gain() || band.decibels != 0.0);
        let time_constants: f32 = rings.map(|band| band.time_constant()).sum();
        TIME_CONSTANTS_TO_SILENCE * time_constants + 2.0 * Self::memory(bands)
    }
}
