//! The output's spectrum, in bands of equal width in pitch.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

pub const BANDS: usize = 256;
pub const FLOOR_DB: f32 = -96.0;
const LOWEST: f32 = 20.0;
const HIGHEST: f32 = 20_000.0;
const FALL_DB_PER_SECOND: f32 = 120.0;
const HOLD_SECONDS: f32 = 1.2;

/// The frequency at a place from 0 to 1 along the axis.
pub fn frequency(place: f32) -> f32 {
    LOWEST * (HIGHEST / LOWEST).powf(place)
}

pub fn place(hertz: f32) -> f32 {
    (hertz / LOWEST).log(HIGHEST / LOWEST)
}

/// Levels in dB, where a full-scale sine is 0.
pub struct Spectrum {
    pub levels: [f32; BANDS],
    pub peaks: [f32; BANDS],
    ages: [f32; BANDS],
    transform: Option<Transform>,
}

struct Transform {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
}

impl Transform {
    fn new(length: usize) -> Self {
        // A Blackman window, scaled so that a bin reads a sine's amplitude.
        let weight = |index: usize| {
            let angle = TAU * index as f32 / length as f32;
            (0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()) / (0.21 * length as f32)
        };
        let fft = RealFftPlanner::new().plan_fft_forward(length);
        Self { fft, window: (0..length).map(weight).collect() }
    }

    fn powers(&self, audio: &[f32]) -> Vec<f32> {
        let mut input: Vec<f32> = audio.iter().zip(&self.window).map(|(x, w)| x * w).collect();
        let mut output = self.fft.make_output_vec();
        match self.fft.process(&mut input, &mut output) {
            Ok(()) => output.iter().map(|bin| bin.norm_sqr()).collect(),
            Err(_) => Vec::new(),
        }
    }
}

impl Default for Spectrum {
    fn default() -> Self {
        let floor = [FLOOR_DB; BANDS];
        Self { levels: floor, peaks: floor, ages: [0.0; BANDS], transform: None }
    }
}

impl Spectrum {
    /// Analyses `audio`, and lets the levels fall for `elapsed` seconds. An empty `audio` is silence.
    pub fn update(&mut self, audio: &[f32], rate: f32, elapsed: f32) {
        let powers = if audio.is_empty() {
            Vec::new()
        } else {
            self.transform.take_if(|transform| transform.window.len() != audio.len());
            self.transform.get_or_insert_with(|| Transform::new(audio.len())).powers(audio)
        };
        let bin = |band: f32| frequency(band / (BANDS - 1) as f32) * audio.len() as f32 / rate;
        let decibels = |bin: usize| 10.0 * powers.get(bin).map_or(0.0, |&p| p).max(1e-12).log10();
        let fall = FALL_DB_PER_SECOND * elapsed;
        for band in 0..BANDS {
            let [low, centre, high] = [-0.5, 0.0, 0.5].map(|edge| bin(band as f32 + edge));
            // A band too narrow to hold a bin is interpolated between two.
            let inside = (low.ceil() as usize..high.ceil() as usize).map(decibels).reduce(f32::max);
            let level = inside.unwrap_or_else(|| {
                let below = centre as usize;
                egui::lerp(decibels(below)..=decibels(below + 1), centre.fract())
            });
            self.levels[band] = level.max(self.levels[band] - fall).max(FLOOR_DB);
            self.ages[band] += elapsed;
            if self.levels[band] >= self.peaks[band] {
                (self.peaks[band], self.ages[band]) = (self.levels[band], 0.0);
            } else if self.ages[band] > HOLD_SECONDS {
                self.peaks[band] = (self.peaks[band] - fall / 2.0).max(self.levels[band]);
            }
        }
    }

    pub fn is_blank(&self) -> bool {
        self.peaks.iter().all(|&peak| peak <= FLOOR_DB)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_reads_at_its_frequency_and_level_and_its_peak_is_held() {
        let sine: Vec<_> = (0..8192).map(|n| 0.5 * (TAU * n as f32 / 48.0).sin()).collect();
        let mut spectrum = Spectrum::default();
        spectrum.update(&sine, 48_000.0, 0.016);
        let band = (0..BANDS).max_by(|&a, &b| spectrum.levels[a].total_cmp(&spectrum.levels[b]));
        let band = band.unwrap();
        assert!((frequency(band as f32 / (BANDS - 1) as f32) / 1000.0 - 1.0).abs() < 0.02);
        assert!((spectrum.levels[band] + 6.0).abs() < 1.2, "{}", spectrum.levels[band]);

        let peak = spectrum.peaks[band];
        spectrum.update(&[], 48_000.0, 1.0);
        assert_eq!((spectrum.levels[band], spectrum.peaks[band]), (FLOOR_DB, peak));
        spectrum.update(&[], 48_000.0, 2.0);
        assert!(spectrum.is_blank());
    }
}
