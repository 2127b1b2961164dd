//! Measures a recorded note before the search: pitch, partials, envelope, vibrato and tremolo.

mod contour;
mod modulation;
mod pitch;
mod spectrum;

use std::sync::Arc;

pub(super) use modulation::Oscillation;
pub(super) use pitch::hertz;
pub(super) use spectrum::{Peak, Spectrum};

use super::spectrogram::{RATE, Spectrogram};
use contour::Contour;

/// A sound without a pitch is put on middle C.
const UNPITCHED_KEY: u8 = 60;
/// A preset copies the recording's detuning up to this many cents, which still sounds in tune.
const KEPT_CENTS: f32 = 5.0;
/// A recording this many cents or more from its key is out of tune, and its preset is not detuned.
const OUT_OF_TUNE: f32 = 15.0;
/// 20 / ln 10. The envelopes' rates are in nepers per second.
pub(super) const DECIBELS_PER_NEPER: f32 = 8.686;
/// 1200 / ln 2. A small relative change of frequency, `df / f`, times this is in cents.
pub(super) const CENTS_PER_LOG_RATIO: f32 = 1731.0;

/// What the user knows about a recording. The rest is detected.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    pub key: Option<u8>,
    /// Seconds from the start of the note to key-up.
    pub hold: Option<f32>,
}

/// A recorded note, measured.
pub(crate) struct Target {
    pub key: u8,
    /// The recording's offset from its key in cents, or `None` if it has no pitch.
    pub cents: Option<f32>,
    /// Seconds from the onset to key-up, or to the end if there is none.
    pub hold: f32,
    pub spectrogram: Arc<Spectrogram>,
    pub(super) frames: usize,
    /// The spectrum of the first fifth of a second.
    pub(super) attack_spectrum: Spectrum,
    /// The spectrum up to a given key-up (at least 0.5 s), or else of the first 1.5 s.
    pub(super) spectrum: Spectrum,
    pub(super) peaks: Vec<Peak>,
    /// The attack time, in seconds.
    pub(super) attack: f32,
    /// The decay in nepers per second, if the sound dies away while its key is down.
    pub(super) decay_rate: Option<f32>,
    /// The release in nepers per second, if the recording goes on after key-up.
    pub(super) release_rate: Option<f32>,
    /// The vibrato's depth is in cents, and the tremolo's in dB.
    pub(super) vibrato: Option<Oscillation>,
    pub(super) tremolo: Option<Oscillation>,
}

impl Target {
    /// `samples` are those of a [`super::Recording::Note`].
    pub fn new(samples: &[f32], hints: Hints) -> Self {
        let length = samples.len() as f32 / RATE as f32;
        let until =
            |seconds: f32| &samples[..((seconds * RATE as f32) as usize).min(samples.len())];
        let spectrum = Spectrum::new(until(hints.hold.unwrap_or(1.5).max(0.5)), 16_384);
        let peaks = spectrum.peaks();
        let keys = hints.key.map_or(pitch::KEYS, |key| [-0.5, 0.5].map(|end| f32::from(key) + end));
        let pitch = pitch::detect(&peaks, spectrum.total_power(), keys);
        let key = hints.key.or(pitch.map(|pitch| pitch.round() as u8)).unwrap_or(UNPITCHED_KEY);
        let fundamental = hertz(pitch.unwrap_or(key.into()));

        let contour = Contour::new(samples, fundamental);
        let hold = hints.hold.or_else(|| contour.key_up()).unwrap_or(length).clamp(0.005, length);
        let (attack, held) = (contour.attack(), hold.min(contour.end()));
        let fall = |from: f32| contour.fall(from, held).unwrap_or(0.0);
        let dies = contour.end() < hold - 0.1
            || fall(attack) * (held - attack) > 5.0 && fall((attack + held) / 2.0) > 2.0;

        let steady = [(attack + 0.1).max(0.15 * held), held];
        let vibrato = pitch.and(peaks.first()).and_then(|partial| {
            let track = modulation::pitch_track(samples, partial.hertz, fundamental, steady);
            modulation::strongest(&track, steady[0]).filter(|vibrato| vibrato.depth > 2.0)
        });
        let tremolo = modulation::strongest(contour.between(steady[0], steady[1]), steady[0]);
        Self {
            key,
            cents: pitch.map(|pitch| 100.0 * (pitch - f32::from(key))),
            hold,
            spectrogram: Arc::new(Spectrogram::new(samples)),
            frames: samples.len(),
            attack_spectrum: Spectrum::new(until(0.2), 8192),
            spectrum,
            peaks,
            attack,
            decay_rate: dies.then(|| (fall(attack) / DECIBELS_PER_NEPER).max(0.2)),
            release_rate: contour.fall(hold, hold + 0.4).map(|fall| fall / DECIBELS_PER_NEPER),
            vibrato,
            tremolo: tremolo.filter(|tremolo| tremolo.depth > 0.3),
        }
    }

    pub fn seconds(&self) -> f32 {
        self.frames as f32 / RATE as f32
    }

    /// The cents by which the recording is out of tune, if it is. Its presets are in tune.
    pub fn detuning(&self) -> Option<f32> {
        self.cents.filter(|cents| cents.abs() >= OUT_OF_TUNE)
    }

    /// The detuning in cents that patches are given during the search.
    pub fn tuning(&self) -> f32 {
        self.detuning().unwrap_or(self.cents.unwrap_or(0.0).clamp(-KEPT_CENTS, KEPT_CENTS))
    }

    /// The fundamental that patches play during the search.
    pub fn hertz(&self) -> f32 {
        hertz(f32::from(self.key) + self.tuning() / 100.0)
    }
}
