//! Measurements of a take. Spans are in seconds, and on the left channel unless said otherwise.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::daw::Take;
use crate::spectrum::{self, Spectrum, Window};

pub fn hertz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.max(1e-10).log10()
}

pub fn peak(samples: &[f32]) -> f64 {
    samples.iter().fold(0.0, |peak, &sample| f64::from(sample).abs().max(peak))
}

/// The largest second difference. A smooth wave bends little from frame to frame, and a click much.
pub fn sharpest(samples: &[f32]) -> f64 {
    peak(&samples.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect::<Vec<_>>())
}

fn hann(samples: &[f32]) -> impl Iterator<Item = f64> {
    let step = TAU / samples.len() as f64;
    samples.iter().enumerate().map(move |(n, &x)| f64::from(x) * (1.0 - (n as f64 * step).cos()))
}

impl Take {
    pub fn span(&self, span: Range<f64>) -> &[f32] {
        let frame = |seconds: f64| (seconds * self.rate).round() as usize;
        &self.left[frame(span.start)..frame(span.end)]
    }

    pub fn peak(&self, span: Range<f64>) -> f64 {
        peak(self.span(span))
    }

    /// The amplitude of the partial at the pitch of `key`.
    pub fn partial(&self, span: Range<f64>, key: f64) -> f64 {
        let (samples, step) = (self.span(span), TAU * hertz(key) / self.rate);
        let (sin, cos) = hann(samples).enumerate().fold((0.0, 0.0), |(sin, cos), (n, x)| {
            (sin + x * (n as f64 * step).sin(), cos + x * (n as f64 * step).cos())
        });
        2.0 * sin.hypot(cos) / samples.len() as f64
    }

    /// Which of `keys` can be heard.
    pub fn heard(&self, span: Range<f64>, keys: &[i16]) -> Vec<i16> {
        keys.iter().copied().filter(|&key| self.partial(span.clone(), key.into()) > 0.01).collect()
    }

    /// The pitch of a lone sine, as a key number.
    pub fn key(&self, span: Range<f64>) -> f64 {
        let pairs = self.span(span).windows(2).enumerate();
        let crossings: Vec<f64> = pairs
            .filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0)
            .map(|(n, pair)| n as f64 + f64::from(pair[0] / (pair[0] - pair[1])))
            .collect();
        assert!(crossings.len() > 2, "no tone");
        let cycles = crossings.len() - 1;
        let frequency = cycles as f64 * self.rate / (crossings[cycles] - crossings[0]);
        69.0 + 12.0 * (frequency / 440.0).log2()
    }

    /// The level in dB of each of `count` half-octave bands from 100 Hz up.
    pub fn bands(&self, span: Range<f64>, count: usize) -> Vec<f64> {
        let spectrum = Spectrum::windowed(self.span(span), self.rate as f32, Window::Hann);
        let edge = |band: usize| 100.0 * (band as f64 / 2.0).exp2();
        let power = |band| spectrum.band(edge(band), edge(band + 1));
        (0..count).map(|band| spectrum::decibels(power(band))).collect()
    }

    /// The greatest difference from `other` on either channel. This one must not be silent.
    pub fn distance(&self, other: &Self) -> f64 {
        assert!(peak(&self.left) > 0.01, "silence");
        assert_eq!(self.left.len(), other.left.len());
        let pairs = self.left.iter().zip(&other.left).chain(self.right.iter().zip(&other.right));
        pairs.fold(0.0, |worst, (a, b)| f64::from(a - b).abs().max(worst))
    }

    /// The IDs of the notes reported to have ended, sorted.
    pub fn ended_ids(&self) -> Vec<i32> {
        let mut ids: Vec<i32> = self.ended.iter().map(|note| note.raw_note_id()).collect();
        ids.sort_unstable();
        ids
    }
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}
