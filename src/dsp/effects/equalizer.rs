//! A three-band equalizer. Each band is a trapezoidal state-variable filter (Simper, 2013), which
//! stays well behaved however fast it is swept.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;

use super::smoother::{Coefficients, interpolate};
use super::{
    Blend, Effect, SILENT, Stereo, TIME_CONSTANTS_TO_SILENCE, decibels_to_gain, flush_denormals,
    stereo_peak,
};
use crate::dsp::MAX_FRAMES;

pub const BANDS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BandType {
    Bell,
    LowShelf,
    HighShelf,
    LowCut,
    HighCut,
    Notch,
}

impl BandType {
    pub fn has_gain(self) -> bool {
        matches!(self, Self::Bell | Self::LowShelf | Self::HighShelf)
    }
}

#[derive(Clone, Copy)]
pub struct Band {
    pub shape: BandType,
    pub hertz: f32,
    pub decibels: f32,
    pub q: f32,
}

/// The coefficients of one state-variable filter.
#[derive(Clone, Copy)]
struct Section<T> {
    /// The integrators' gain, which sets the frequency, and the damping `1 / Q`.
    g: T,
    k: T,
    /// The gains of the high-pass, band-pass and low-pass outputs.
    high: T,
    band: T,
    low: T,
}

interpolate!(Section: g, k, high, band, low);

impl Band {
    /// The analogue prototype, for a band at a frequency of 1.
    fn prototype(self) -> Section<f32> {
        let (a, k) = (decibels_to_gain(self.decibels / 2.0), 1.0 / self.q);
        let base = Section { g: 1.0, k, high: 1.0, band: k * a, low: 1.0 };
        match self.shape {
            BandType::Bell => Section { k: k / a, ..base },
            BandType::LowShelf => Section { g: 1.0 / a.sqrt(), low: a * a, ..base },
            BandType::HighShelf => Section { g: a.sqrt(), high: a * a, ..base },
            BandType::LowCut => Section { band: 0.0, low: 0.0, ..base },
            BandType::HighCut => Section { high: 0.0, band: 0.0, ..base },
            BandType::Notch => Section { band: 0.0, ..base },
        }
    }

    /// The prototype, moved to the band's prewarped frequency.
    fn coefficients(self, sample_rate: f32) -> Section<f32> {
        let prototype = self.prototype();
        Section { g: prototype.g * prewarp(self.hertz, sample_rate), ..prototype }
    }

    /// The band's gain at a frequency.
    pub fn response(self, hertz: f32, sample_rate: f32) -> f32 {
        let Section { g, k, high, band, low } = self.coefficients(sample_rate);
        let s = Complex32::new(0.0, prewarp(hertz, sample_rate) / g);
        (((high * s + band) * s + low) / ((s + k) * s + 1.0)).norm()
    }

    /// The slower pole's time constant, in seconds.
    fn time_constant(self) -> f32 {
        let Section { g: ratio, k, .. } = self.prototype();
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
    coefficients: [Coefficients<5, Section<f32>>; BANDS],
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
            let Section { g, k, high, band, low } = bands[index].coefficients(self.sample_rate);
            self.coefficients[index].advance(
                [g.log2(), k, high, band, low],
                self.frames,
                |[octaves, k, high, band, low]| Section { g: octaves.exp2(), k, high, band, low },
            )
        });
        let (mut wet, mut states) = (SILENT, self.states);
        // The filters are latency-bound, so the bands are interleaved within each frame.
        for frame in 0..self.frames.min(MAX_FRAMES) {
            let mut samples = [dry[0][frame], dry[1][frame]];
            for (ramps, [first, second]) in ramps.iter().zip(&mut states) {
                let (g, k) = (ramps.g.at(frame), ramps.k.at(frame));
                let (high_gain, band_gain, low_gain) =
                    (ramps.high.at(frame), ramps.band.at(frame), ramps.low.at(frame));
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

    /// Longer than half a period of the lowest resonance, so that a zero crossing is not taken for
    /// silence.
    fn memory(_: &[Band; BANDS]) -> f32 {
        0.06
    }

    fn tail(bands: &[Band; BANDS]) -> f32 {
        let rings = bands.iter().filter(|band| !band.shape.has_gain() || band.decibels != 0.0);
        let time_constants: f32 = rings.map(|band| band.time_constant()).sum();
        TIME_CONSTANTS_TO_SILENCE * time_constants + 2.0 * Self::memory(bands)
    }
}
