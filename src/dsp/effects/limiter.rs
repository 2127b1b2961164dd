//! Holds the output under 0 dBFS. It has no look-ahead, so it adds no latency.

use super::{Stereo, stereo_peak};

/// -3 dBFS. Below it the audio is untouched.
const THRESHOLD: f32 = 0.708;
/// The gain is held across a low note's cycle, so that the note is not distorted.
const HOLD: f32 = 0.04;
/// The release's time constant. Both are in seconds.
const RELEASE: f32 = 0.12;

#[derive(Clone, Copy)]
pub struct Limiter {
    frames: usize,
    block_seconds: f32,
    /// The peak that the gain is set for.
    level: f32,
    /// Seconds since the audio last came near `level`.
    held_for: f32,
}

impl Limiter {
    pub fn new(sample_rate: f32, frames: usize) -> Self {
        Self { frames, block_seconds: frames as f32 / sample_rate, level: THRESHOLD, held_for: 0.0 }
    }

    pub fn clear(&mut self) {
        (self.level, self.held_for) = (THRESHOLD, 0.0);
    }

    pub fn gain(&self) -> f32 {
        gain_for(self.level)
    }

    /// A limiter that is switched off releases its gain as it would after a peak.
    pub fn process(&mut self, on: bool, audio: &mut Stereo) {
        // A comparison of every sample is faster on SSE2 than finding the peak.
        let is_quiet =
            audio.as_flattened().iter().fold(true, |all, x| all & (x.abs() <= THRESHOLD));
        if (is_quiet || !on) && self.level <= THRESHOLD {
            return;
        }
        let loudest = if on { stereo_peak(audio) } else { 0.0 };
        self.held_for =
            if loudest > 0.95 * self.level { 0.0 } else { self.held_for + self.block_seconds };
        let from = self.gain();
        let fallen = if self.held_for > HOLD {
            self.level * (1.0 - self.block_seconds / RELEASE)
        } else {
            self.level
        };
        self.level = fallen.max(loudest).max(THRESHOLD);
        let step = (self.gain() - from) / self.frames as f32;
        let [left, right] = audio;
        let enabled = f32::from(on);
        for frame in 0..left.len() {
            // A peak that arrives before the gain has fallen is soft-clipped by the same curve.
            let size = (left[frame].abs().max(right[frame].abs()) * enabled).max(THRESHOLD);
            let gain = gain_for(size).min(from + step * (frame as i32 + 1) as f32);
            (left[frame], right[frame]) = (left[frame] * gain, right[frame] * gain);
        }
    }
}

/// The gain of a soft knee that maps levels above the threshold to just under full scale.
fn gain_for(level: f32) -> f32 {
    let (room, excess) = (0.999 - THRESHOLD, level - THRESHOLD);
    (THRESHOLD + room * excess / (room + excess)) / level
}
