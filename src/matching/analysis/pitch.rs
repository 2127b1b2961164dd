//! Finds the pitch whose harmonics best explain the partials.

use super::spectrum::Peak;

/// The range of a piano, in MIDI keys.
pub const KEYS: [f32; 2] = [21.0, 108.0];

pub fn hertz(key: f32) -> f32 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

/// The harmonic of `fundamental` that is nearest to a peak, and how well it fits, from 0 to 1.
fn fit(peak: &Peak, fundamental: f32) -> (f32, f32) {
    let ratio = peak.hertz / fundamental;
    let harmonic = ratio.round().max(1.0);
    // Stiff strings stretch their upper partials.
    let tolerance = (0.02 + 0.025 * harmonic).min(0.25);
    (harmonic, (1.0 - ((ratio - harmonic) / tolerance).powi(2)).max(0.0))
}

/// How well `key` explains the peaks. Low harmonics count most, which rules out the octave below.
/// Partials between harmonics count against it, which rules out the octave above even where the
/// fundamental is missing.
fn score(peaks: &[Peak], key: f32) -> f32 {
    let fundamental = hertz(key);
    let scores = peaks.iter().map(|peak| {
        let (harmonic, fit) = fit(peak, fundamental);
        (1.25 * fit - 0.25) * (peak.amplitude / harmonic).powf(0.7)
    });
    scores.sum()
}

/// The pitch from `low` to `high`, in MIDI keys with a fraction. `None` if its harmonics hold
/// little of the `total_power`, as in a noise.
pub fn detect(peaks: &[Peak], total_power: f32, [low, high]: [f32; 2]) -> Option<f32> {
    let keys = (0..=((high - low) * 8.0) as usize).map(|step| low + step as f32 / 8.0);
    let (rough, _) = keys.map(|key| (key, score(peaks, key))).max_by(|a, b| a.1.total_cmp(&b.1))?;
    let (mut explained, mut weights, mut offsets) = (0.0, 0.0, 0.0);
    for peak in peaks {
        let (harmonic, fit) = fit(peak, hertz(rough));
        let weight = fit * peak.amplitude.powi(2) / harmonic;
        explained += fit * peak.amplitude.powi(2);
        weights += weight;
        offsets += weight * 12.0 * (peak.hertz / harmonic / hertz(rough)).log2();
    }
    (explained > 0.25 * total_power).then(|| rough + offsets / weights)
}
