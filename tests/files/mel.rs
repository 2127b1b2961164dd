//! How far apart two sounds are, in dB between their mel spectrograms. It is written apart from
//! the matcher's own measure, so that neither vouches for itself.

use std::sync::LazyLock;

use crate::measure::spectrum::{Analyser, Window};
use crate::measure::{RATE, Take};

/// The frequencies that the bands cover, in Hz.
const SPAN: [f32; 2] = [30.0, 14_000.0];
/// What lies this many dB under a sound's loudest cell counts as silence.
const DEPTH: f32 = 60.0;

/// One resolution is fine in pitch, and the other in time.
static RESOLUTIONS: LazyLock<[MelBands; 2]> =
    LazyLock::new(|| [MelBands::new(4096, 128), MelBands::new(1024, 48)]);

/// Triangular bands, evenly spaced in mels.
struct MelBands {
    frame: usize,
    count: usize,
    analyser: Analyser,
    /// A bin, a band, and the share of the bin's power that the band gets.
    weights: Vec<(usize, usize, f32)>,
}

impl MelBands {
    fn new(frame: usize, count: usize) -> Self {
        let mel = |hertz: f32| (hertz / 700.0).ln_1p();
        let [low, high] = SPAN.map(mel);
        let weights = (0..=frame / 2).flat_map(|bin| {
            let hertz = (bin * RATE) as f32 / frame as f32;
            let place = (mel(hertz) - low) / (high - low) * (count + 1) as f32 - 1.0;
            (0..count).map(move |band| (bin, band, 1.0 - (place - band as f32).abs()))
        });
        let weights = weights.filter(|&(_, _, weight)| weight > 0.0).collect();
        Self { frame, count, analyser: Analyser::new(frame, Window::Hann), weights }
    }

    /// The level of each band in dB, for half-overlapping frames from one centred on the start.
    fn levels(&self, audio: &[f32]) -> Vec<f32> {
        let padded = [&vec![0.0; self.frame / 2], audio].concat();
        let frames = padded.windows(self.frame).step_by(self.frame / 2).flat_map(|frame| {
            let power = self.analyser.spectrum(frame, RATE as f32).power;
            let mut bands = vec![1e-30; self.count];
            for &(bin, band, weight) in &self.weights {
                bands[band] += weight * power[bin] as f32;
            }
            bands
        });
        frames.map(|power| 10.0 * power.log10()).collect()
    }
}

/// The mono sum of a take at unit energy: for each resolution, its levels and its floor.
pub struct MelSpectrogram([(Vec<f32>, f32); 2]);

impl MelSpectrogram {
    pub fn of(Take([left, right]): &Take) -> Self {
        let mut mono: Vec<f32> = left.iter().zip(right).map(|(left, right)| left + right).collect();
        let norm = mono.iter().map(|sample| sample * sample).sum::<f32>().sqrt() + 1e-20;
        mono.iter_mut().for_each(|sample| *sample /= norm);
        Self(RESOLUTIONS.each_ref().map(|bands| {
            let levels = bands.levels(&mono);
            let floor = levels.iter().copied().fold(f32::MIN, f32::max) - DEPTH;
            (levels, floor)
        }))
    }

    /// Whether the two differ by more than `decibels`, over the floor of one or of the other.
    pub fn differs(&self, other: &Self, decibels: f32) -> bool {
        self.distance(other) > decibels || other.distance(self) > decibels
    }

    /// The mean difference over the cells in which either is above this one's floor.
    fn distance(&self, other: &Self) -> f32 {
        let means = self.0.iter().zip(&other.0).map(|((own, floor), (others, _))| {
            let (mut sum, mut heard) = (0.0, 0);
            for (a, b) in own.iter().zip(others) {
                sum += (a.max(*floor) - b.max(*floor)).abs();
                heard += u32::from(a.max(*b) > *floor);
            }
            sum / heard as f32
        });
        means.sum::<f32>() / 2.0
    }
}
