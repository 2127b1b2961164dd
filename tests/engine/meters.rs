//! Measurements of audio.

#[path = "../common/spectrum.rs"]
pub mod spectrum;

pub use spectrum::{Spectrum, decibels, from_multiple};

/// The largest magnitude. NaN counts as infinite, so that it fails every limit.
pub fn peak(audio: &[f32]) -> f32 {
    audio.iter().fold(
        0.0,
        |peak, sample| if sample.is_nan() { f32::INFINITY } else { sample.abs().max(peak) },
    )
}

pub fn mean(audio: &[f32]) -> f64 {
    audio.iter().map(|&sample| f64::from(sample)).sum::<f64>() / audio.len() as f64
}

pub fn rms(audio: &[f32]) -> f64 {
    (audio.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / audio.len() as f64).sqrt()
}

/// The largest change from one frame to the next.
pub fn steepest(audio: &[f32]) -> f32 {
    difference(audio, &audio[1..])
}

/// The largest difference between two signals, over the length of the shorter.
pub fn difference(a: &[f32], b: &[f32]) -> f32 {
    assert!(!a.is_empty() && !b.is_empty(), "there is nothing to compare");
    peak(&a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>())
}

pub fn cents(got: f64, want: f64) -> f64 {
    1200.0 * (got / want).log2()
}

/// The power of the error over that of `want`, in dB.
pub fn mismatch(got: &[f64], want: &[f64]) -> f64 {
    let error: f64 = got.iter().zip(want).map(|(got, want)| (got - want).powi(2)).sum();
    decibels(error / want.iter().map(|want| want * want).sum::<f64>())
}

/// The times at which `audio` rises through `level`, in seconds.
pub fn crossings(audio: &[f32], rate: f32, level: f32) -> Vec<f64> {
    let rising =
        audio.windows(2).enumerate().filter(|(_, pair)| pair[0] < level && pair[1] >= level);
    rising
        .map(|(at, pair)| {
            (at as f64 + f64::from((level - pair[0]) / (pair[1] - pair[0]))) / f64::from(rate)
        })
        .collect()
}

/// How often `audio` rises through `level`, per second.
pub fn frequency(audio: &[f32], rate: f32, level: f32) -> f64 {
    let times = crossings(audio, rate, level);
    (times.len() - 1) as f64 / (times[times.len() - 1] - times[0])
}
