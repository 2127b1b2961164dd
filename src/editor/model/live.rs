//! What the instrument is playing right now.

use std::f32::consts::TAU;

use super::spectrum::Spectrum;
use crate::editor::Host;
use crate::engine::Snapshot;
use crate::patch::choices::Source;
use crate::patch::{Param, Patch};

pub const METER_FLOOR_DB: f32 = -60.0;
const METER_FALL_DB_PER_SECOND: f32 = 40.0;
/// The least audio kept, in seconds: enough to resolve the harmonics of a bass note.
const HISTORY_SECONDS: f32 = 0.15;
/// After this many seconds without audio, the host has stopped and is not just between blocks.
const HOST_STOPPED_SECONDS: f32 = 0.25;
const LIMITER_HOLD_SECONDS: f32 = 0.4;
const SCOPE_CYCLES: f32 = 2.0;

pub struct Live {
    pub snapshot: Snapshot,
    /// The newest note's frequency, kept after it has ended.
    pub pitch: f32,
    pub spectrum: Spectrum,
    /// Left and right, in dB.
    pub meters: [f32; 2],
    audio: Vec<f32>,
    rate: f32,
    seconds_without_audio: f32,
    limiter_hold: f32,
}

impl Default for Live {
    fn default() -> Self {
        Self {
            snapshot: Snapshot::default(),
            pitch: 220.0,
            spectrum: Spectrum::default(),
            meters: [METER_FLOOR_DB; 2],
            audio: Vec::new(),
            rate: 48_000.0,
            seconds_without_audio: 0.0,
            limiter_hold: 0.0,
        }
    }
}

impl Live {
    pub fn update(&mut self, host: &dyn Host, elapsed: f32) {
        let known = self.audio.len();
        self.snapshot = host.receive(&mut self.audio).unwrap_or(self.snapshot);
        self.seconds_without_audio =
            if self.audio.len() > known { 0.0 } else { self.seconds_without_audio + elapsed };
        self.pitch = self.snapshot.pitch.unwrap_or(self.pitch);
        self.rate = host.sample_rate().max(1.0);

        let length = ((self.rate * HISTORY_SECONDS) as usize).next_power_of_two();
        if self.seconds_without_audio > HOST_STOPPED_SECONDS
            || self.audio.iter().all(|&sample| sample == 0.0)
        {
            self.audio.clear();
        } else if self.audio.len() < length {
            self.audio.splice(..0, vec![0.0; length - self.audio.len()]);
        } else {
            self.audio.drain(..self.audio.len() - length);
        }
        self.spectrum.update(&self.audio, self.rate, elapsed);

        for (meter, peak) in self.meters.iter_mut().zip(host.take_peaks()) {
            let fallen = *meter - METER_FALL_DB_PER_SECOND * elapsed;
            *meter = (20.0 * peak.log10()).max(fallen).max(METER_FLOOR_DB);
        }
        let limiting = self.snapshot.limiter_gain < 0.99 && !self.audio.is_empty();
        self.limiter_hold =
            if limiting { LIMITER_HOLD_SECONDS } else { self.limiter_hold - elapsed };
    }

    /// Whether the next frame would look different even if nothing more arrived.
    pub fn is_moving(&self) -> bool {
        !self.audio.is_empty()
            || !self.spectrum.is_blank()
            || self.is_limiting()
            || self.meters != [METER_FLOOR_DB; 2]
    }

    pub fn is_limiting(&self) -> bool {
        self.limiter_hold > 0.0
    }

    pub fn is_sounding(&self) -> bool {
        self.snapshot.voices > 0
    }

    pub fn source(&self, source: Source) -> f32 {
        self.snapshot.sources[source.value() as usize]
    }

    /// A parameter's value on the newest note, if a route modulates it.
    pub fn modulated(&self, param: Param) -> Option<f32> {
        self.modulations().find(|&(routed, _)| routed == param).map(|(_, value)| value)
    }

    /// The patch with the newest note's modulation applied.
    pub fn modulated_patch(&self, patch: &Patch) -> Patch {
        let mut modulated = patch.clone();
        self.modulations().for_each(|(param, value)| modulated.set(param, value));
        modulated
    }

    fn modulations(&self) -> impl Iterator<Item = (Param, f32)> {
        self.snapshot.modulated.iter().flatten().copied().filter(|_| self.is_sounding())
    }

    /// The last whole cycles of the output. Empty in silence.
    pub fn scope(&self) -> Vec<f32> {
        locked_cycles(&self.audio, self.rate / self.pitch)
    }
}

/// The last cycles of `audio`, triggered on the fundamental's rising zero crossing. That trigger
/// holds still however often the wave itself crosses zero.
fn locked_cycles(audio: &[f32], period: f32) -> Vec<f32> {
    if audio.len() < 16 {
        return Vec::new();
    }
    let period = period.max(2.0).min((audio.len() - 4) as f32 / (SCOPE_CYCLES + 1.0));
    let span = SCOPE_CYCLES * period;
    let from = audio.len() - 3 - (span + period) as usize;
    let (mut sine, mut cosine) = (0.0, 0.0);
    for (index, sample) in audio[from..][..span as usize].iter().enumerate() {
        let taper = 1.0 - (TAU * index as f32 / span).cos();
        let (sin, cos) = (TAU * index as f32 / period).sin_cos();
        sine += sample * taper * sin;
        cosine += sample * taper * cos;
    }
    let start = (-cosine.atan2(sine) / TAU).rem_euclid(1.0) * period;
    let count = (span as usize).max(256);
    let at = |step: usize| {
        let place = start + span * step as f32 / count as f32;
        let index = from + place as usize;
        egui::lerp(audio[index]..=audio[index + 1], place.fract())
    };
    (0..=count).map(at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scope_holds_still_on_a_wave_with_many_zero_crossings() {
        let period = 183.47;
        let wave = |n: usize| {
            let angle = TAU * n as f32 / period;
            0.3 * angle.sin() + (5.0 * angle + 1.0).sin()
        };
        let audio: Vec<_> = (0..9000).map(wave).collect();
        let first = locked_cycles(&audio[..8192], period);
        for shift in [1, 57, 100, 800] {
            let later = locked_cycles(&audio[shift..][..8192], period);
            let drift = first.iter().zip(later).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
            assert!(drift < 0.02, "{drift} after {shift} frames");
        }
        assert!(first.iter().any(|&sample| sample > 1.0));
    }
}
