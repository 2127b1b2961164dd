//! Finds vibrato and tremolo.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::CENTS_PER_LOG_RATIO;
use super::contour::{STEP, mean, slope};
use crate::matching::spectrogram::{RATE, hann};

/// `depth * sin(2 pi (rate * t + phase))`, with `t` in seconds from the onset.
#[derive(Clone, Copy, Debug)]
pub struct Oscillation {
    pub rate: f32,
    pub depth: f32,
    pub phase: f32,
}

/// The strongest sinusoid from 2 to 12 Hz in values that are a [`STEP`] apart, the first at `start`
/// seconds. `None` unless it explains a fifth of their variance after detrending.
pub fn strongest(values: &[f32], start: f32) -> Option<Oscillation> {
    let (count, centre, slope) = (values.len() as f32, mean(values), slope(values));
    let detrended =
        (0..).zip(values).map(|(n, x)| x - centre - slope * STEP * (n as f32 - count / 2.0));
    let detrended: Vec<f32> = detrended.collect();
    let at = |rate: f32| {
        let turn = |n: usize| Complex32::cis(-TAU * rate * (start + STEP * n as f32));
        let sum: Complex32 = detrended.iter().enumerate().map(|(n, x)| turn(n) * x).sum();
        let phase = (sum.arg() / TAU + 0.25).rem_euclid(1.0);
        Oscillation { rate, depth: 2.0 * sum.norm() / count, phase }
    };
    let rates = (40..=240).map(|step| step as f32 / 20.0).filter(|rate| rate * count * STEP >= 2.5);
    let best = rates.map(at).max_by(|a, b| a.depth.total_cmp(&b.depth))?;
    let power = detrended.iter().map(|x| x * x).sum::<f32>() / count;
    (best.depth * best.depth / 2.0 > 0.2 * power).then_some(best)
}

/// A partial's deviation from `hertz` in cents, every [`STEP`] from `start` to `end` seconds, from
/// its phase advance as in a phase vocoder. The neighbouring partials are `spacing` Hz away.
pub fn pitch_track(samples: &[f32], hertz: f32, spacing: f32, [start, end]: [f32; 2]) -> Vec<f32> {
    let turn = |frames: usize| {
        Complex32::cis(-TAU * (f64::from(hertz) * frames as f64 / RATE as f64).fract() as f32)
    };
    let window = hann(((4.0 / spacing).max(0.02) * RATE as f32) as usize);
    let kernel: Vec<_> = window.iter().enumerate().map(|(n, w)| turn(n) * w).collect();
    let hop = (STEP * RATE as f32).round() as usize;
    let frame =
        |seconds: f32| ((seconds * RATE as f32) as usize).saturating_sub((kernel.len() + hop) / 2);
    let parts = samples.get(frame(start)..).unwrap_or_default().windows(kernel.len()).step_by(hop);
    let phasors: Vec<Complex32> = parts
        .take((frame(end).saturating_sub(frame(start))) / hop)
        .map(|part| part.iter().zip(&kernel).map(|(x, k)| k * x).sum())
        .collect();
    let cents = |pair: &[Complex32]| {
        let offset = (pair[1] * pair[0].conj() * turn(hop)).arg() / TAU / STEP;
        (CENTS_PER_LOG_RATIO * offset / hertz).clamp(-100.0, 100.0)
    };
    phasors.windows(2).map(cents).collect()
}
