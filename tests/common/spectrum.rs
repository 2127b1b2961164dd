//! The power spectrum that all tests and plots measure with.

#![allow(dead_code, reason = "each test binary uses a part of this file")]

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

#[derive(Clone, Copy)]
pub enum Window {
    /// The seven-term window, whose side lobes lie under -180 dB.
    BlackmanHarris,
    Hann,
    /// Flat but for a fade of this many frames at each end, so that attacks count in full.
    Tukey(usize),
}

impl Window {
    fn value(self, frame: usize, length: usize) -> f64 {
        const BLACKMAN_HARRIS: [f64; 7] = [
            0.27105140069342,
            -0.43329793923448,
            0.21812299954311,
            -0.06592544638803,
            0.01081174209837,
            -0.00077658482522,
            0.00001388721735,
        ];
        let angle = TAU * frame as f64 / length as f64;
        match self {
            Self::BlackmanHarris => {
                BLACKMAN_HARRIS.iter().zip(0..).map(|(a, k)| a * (f64::from(k) * angle).cos()).sum()
            }
            Self::Hann => 0.5 - 0.5 * angle.cos(),
            Self::Tukey(fade) => {
                let from_end = frame.min(length - frame).min(fade);
                0.5 - 0.5 * (PI * from_end as f64 / fade as f64).cos()
            }
        }
    }

    /// Half the width of the main lobe in bins, with a bin to spare.
    fn lobe(self) -> f64 {
        match self {
            Self::BlackmanHarris => 8.0,
            Self::Hann | Self::Tukey(_) => 3.0,
        }
    }
}

/// A window and an FFT plan, to reuse on many pieces of audio of one length.
pub struct Analyser {
    window: Vec<f64>,
    lobe: f64,
    /// Turns a bin's squared magnitude into [`Spectrum`]'s unit.
    scale: f64,
    fft: Arc<dyn RealToComplex<f64>>,
}

impl Analyser {
    pub fn new(length: usize, shape: Window) -> Self {
        let window: Vec<f64> = (0..length).map(|frame| shape.value(frame, length)).collect();
        let scale = 4.0 / (length as f64 * window.iter().map(|value| value * value).sum::<f64>());
        let fft = RealFftPlanner::new().plan_fft_forward(length);
        Self { window, lobe: shape.lobe(), scale, fft }
    }

    pub fn spectrum(&self, audio: &[f32], rate: f32) -> Spectrum {
        assert_eq!(audio.len(), self.window.len());
        let mut input: Vec<f64> =
            audio.iter().zip(&self.window).map(|(&x, weight)| f64::from(x) * weight).collect();
        let mut bins = self.fft.make_output_vec();
        self.fft.process(&mut input, &mut bins).unwrap();
        let spacing = f64::from(rate) / audio.len() as f64;
        let power = bins.iter().map(|bin| self.scale * bin.norm_sqr()).collect();
        Spectrum { power, spacing, lobe: self.lobe * spacing }
    }
}

/// Power in each FFT bin. A sine of amplitude `a` sums to `a²`.
pub struct Spectrum {
    pub power: Vec<f64>,
    /// Hz per bin.
    spacing: f64,
    /// How far the window spreads a partial to either side, in Hz.
    lobe: f64,
}

impl Spectrum {
    /// Uses the Blackman-Harris window, which suits steady tones.
    pub fn new(audio: &[f32], rate: f32) -> Self {
        Self::windowed(audio, rate, Window::BlackmanHarris)
    }

    pub fn windowed(audio: &[f32], rate: f32, window: Window) -> Self {
        Analyser::new(audio.len(), window).spectrum(audio, rate)
    }

    /// The frequency and the power of each bin from `low` to `high` Hz.
    pub fn bins(&self, low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
        let range = (low / self.spacing).ceil() as usize
            ..=((high / self.spacing) as usize).min(self.power.len() - 1);
        range.map(|bin| (bin as f64 * self.spacing, self.power[bin]))
    }

    /// The power from `low` to `high` Hz.
    pub fn band(&self, low: f64, high: f64) -> f64 {
        self.bins(low, high).map(|(_, power)| power).sum()
    }

    /// The power-weighted mean frequency from `low` to `high` Hz.
    pub fn centroid(&self, low: f64, high: f64) -> f64 {
        self.bins(low, high).map(|(hertz, power)| hertz * power).sum::<f64>() / self.band(low, high)
    }

    /// The amplitude of the partial at `hertz`.
    pub fn amplitude(&self, hertz: f64) -> f64 {
        self.band(hertz - self.lobe, hertz + self.lobe).sqrt()
    }

    /// The amplitude of each harmonic up to 16 kHz.
    pub fn harmonics(&self, fundamental: f64) -> Vec<f64> {
        (1..=(16_000.0 / fundamental) as u32)
            .map(|order| self.amplitude(fundamental * f64::from(order)))
            .collect()
    }

    /// The frequency of the strongest partial in a band.
    pub fn strongest(&self, low: f64, high: f64) -> f64 {
        let (top, _) = self.bins(low, high).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        self.centroid(top - self.lobe, top + self.lobe)
    }

    /// From 20 Hz to 20 kHz, the power away from the expected partials over that on them, in dB.
    pub fn impurity(&self, distance_to_expected: impl Fn(f64) -> f64) -> f64 {
        let (mut on, mut off) = (0.0, 0.0);
        for (hertz, power) in self.bins(20.0, 20_000.0) {
            *(if distance_to_expected(hertz) <= self.lobe { &mut on } else { &mut off }) += power;
        }
        decibels(off / on)
    }

    /// The power between the harmonics over that on them, in dB.
    pub fn aliasing(&self, fundamental: f64) -> f64 {
        self.impurity(|hertz| from_multiple(hertz, fundamental))
    }
}

/// A power, or a ratio of powers, in dB. NaN stays NaN, so that the 0/0 of silence meets no limit.
pub fn decibels(power: f64) -> f64 {
    10.0 * power.clamp(1e-30, f64::INFINITY).log10()
}

/// How far `hertz` is from a multiple of `fundamental`.
pub fn from_multiple(hertz: f64, fundamental: f64) -> f64 {
    (hertz - (hertz / fundamental).round() * fundamental).abs()
}
