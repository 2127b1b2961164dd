//! A note's loudness over time: its attack, its decay, and when its key came up.

use crate::matching::spectrogram::{RATE, decibels, hann};

/// Seconds between levels.
pub const STEP: f32 = 0.005;
const STEP_FRAMES: usize = 240;

/// The RMS level every [`STEP`], in dB relative to the loudest.
pub struct Contour(Vec<f32>);

impl Contour {
    /// The window spans a few cycles of `hertz`, so that the level does not ripple with the wave.
    pub fn new(samples: &[f32], hertz: f32) -> Self {
        let window = hann(((3.0 / hertz).max(0.02) * RATE as f32) as usize);
        let level = |centre: usize| {
            let skipped = (window.len() / 2).saturating_sub(centre);
            let part =
                samples[centre + skipped - window.len() / 2..].iter().zip(&window[skipped..]);
            let (energy, weight) =
                part.fold((0.0, 0.0), |(e, sum), (x, w)| (e + w * x * x, sum + w));
            decibels(energy / weight)
        };
        let levels: Vec<f32> = (0..samples.len()).step_by(STEP_FRAMES).map(level).collect();
        let loudest = levels.iter().copied().fold(f32::MIN, f32::max);
        Self(levels.iter().map(|level| (level - loudest).max(-80.0)).collect())
    }

    pub fn between(&self, from: f32, to: f32) -> &[f32] {
        let index = |seconds: f32| ((seconds / STEP) as usize).min(self.0.len());
        &self.0[index(from).min(index(to))..index(to)]
    }

    /// Seconds to come within 4 dB of the loudest.
    pub fn attack(&self) -> f32 {
        STEP * self.0.iter().position(|&level| level > -4.0).unwrap_or(0) as f32
    }

    /// The last time in seconds at which the sound is well above both silence and any hiss after it.
    pub fn end(&self) -> f32 {
        let last = self.between(STEP * self.0.len() as f32 - 0.3, f32::MAX);
        let is_hiss = mean(last) < -30.0 && slope(last).abs() < 5.0;
        let least = if is_hiss { mean(last) + 6.0 } else { -80.0 }.max(-50.0);
        STEP * (1 + self.0.iter().rposition(|&level| level > least).unwrap_or(0)) as f32
    }

    /// How fast the level falls between two times, in dB per second. `None` if it has ended by then.
    pub fn fall(&self, from: f32, to: f32) -> Option<f32> {
        let levels = self.between(from, to.min(self.end()));
        (levels.len() >= 3).then(|| -slope(levels))
    }

    /// The time of key-up: the knee after which the level falls much faster, if there is one.
    pub fn key_up(&self) -> Option<f32> {
        // A loud attack can hide the knee from a search of the whole note.
        let (start, end) = (self.attack(), self.end());
        self.knee(start, end).or_else(|| self.knee((start + end) / 2.0, end))
    }

    fn knee(&self, start: f32, end: f32) -> Option<f32> {
        // The knee is the point furthest above the chord from the start to the end.
        let levels = self.between(start, end);
        let (rough, height) = highest_above_chord(levels, mean(&levels[..levels.len().min(20)]))?;
        let rough = start + rough;
        let before = self.fall((rough - 0.7).max(start), rough).unwrap_or(0.0);
        let after = self.fall(rough, end).unwrap_or(f32::MAX);
        // A struck note may hold its level briefly before it dies away by itself.
        let is_struck = rough < 0.3 && before > 20.0;
        let is_steeper = after > 1.6 * before.max(0.0) + 6.0;
        if height < 4.0 || rough < start + 0.06 || is_struck || !is_steeper {
            return None;
        }
        // The rough knee may be a crest of tremolo, so extrapolate the release back to the held level.
        let held = self.between((rough - 0.3).max(start), rough);
        let level = mean(held) - before.max(0.0) * STEP * held.len() as f32 / 2.0;
        let tail = self.between(rough, end);
        let under = |drop: f32| tail.iter().rposition(|&db| db > level - drop).unwrap_or(0) as f32;
        let drop = (level - tail.last()?).min(18.0);
        let (third, whole) = (under(drop / 3.0), under(drop));
        Some(rough + STEP * (third - (whole - third) / 2.0).max(0.0))
    }
}

/// The time and the height in dB of the level that is highest above a line from `first` to the last.
fn highest_above_chord(levels: &[f32], first: f32) -> Option<(f32, f32)> {
    let slope = (levels.last()? - first) / levels.len() as f32;
    let heights = (0..).zip(levels).map(|(n, db)| (STEP * n as f32, db - first - slope * n as f32));
    heights.max_by(|a, b| a.1.total_cmp(&b.1))
}

pub fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len().max(1) as f32
}

/// The least-squares slope, per second, of values that are a [`STEP`] apart.
pub fn slope(values: &[f32]) -> f32 {
    let time = |n: usize| STEP * (n as f32 - (values.len() - 1) as f32 / 2.0);
    let covariance: f32 = values.iter().enumerate().map(|(n, value)| time(n) * value).sum();
    covariance / (0..values.len()).map(|n| time(n).powi(2)).sum::<f32>().max(1e-12)
}
