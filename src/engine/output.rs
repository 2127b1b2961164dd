//! From the sum of the voices to the host: the effects, the volume and the limiter.

mod chain;

use chain::EffectChain;
pub use chain::tail;

use crate::dsp::effects::limiter::Limiter;
use crate::dsp::effects::{Stereo, decibels_to_gain, ramp_gain};
use crate::dsp::{approach, ease};
use crate::patch::{P, Patch};

/// Seconds in which "all sound off" fades the tails.
const FADE_TIME: f32 = 0.005;
/// The volume's time constant. It can be modulated by whichever note is newest, and so can jump.
const VOLUME_TIME: f32 = 0.002;

pub struct Output {
    effects: EffectChain,
    pub limiter: Limiter,
    /// The volume in dB, and its gain.
    volume: (f32, f32),
    /// The gain at the end of the last block.
    gain: f32,
    /// The gain of the fade that "all sound off" starts.
    fade: f32,
    fading_out: bool,
    frames: usize,
    block_seconds: f32,
}

impl Output {
    pub fn new(sample_rate: f32, frames: usize) -> Self {
        Self {
            effects: EffectChain::new(sample_rate, frames),
            limiter: Limiter::new(sample_rate, frames),
            volume: (0.0, 1.0),
            gain: 1.0,
            fade: 1.0,
            fading_out: false,
            frames,
            block_seconds: frames as f32 / sample_rate,
        }
    }

    pub fn set_simd(&mut self, level: fearless_simd::Level) {
        self.effects.set_simd(level);
    }

    pub fn reset(&mut self) {
        self.effects.clear();
        self.limiter.clear();
        (self.fade, self.fading_out) = (1.0, false);
    }

    pub fn is_silent(&self) -> bool {
        self.effects.is_silent()
    }

    /// Fades out the effects' tails, and empties them.
    pub fn fade_out_tails(&mut self) {
        self.fading_out |= !self.is_silent();
    }

    /// With `fresh`, nothing was sounding before this block. `draining` holds while choked voices
    /// still feed the effects.
    pub fn process(
        &mut self,
        patch: &Patch,
        tempo: f64,
        fresh: bool,
        draining: bool,
        audio: &mut Stereo,
    ) {
        if self.fading_out && self.fade == 0.0 {
            self.effects.clear();
            self.fading_out = draining;
        }
        self.effects.process(patch, tempo, fresh, audio);

        let share = if fresh { 1.0 } else { (self.block_seconds / VOLUME_TIME).min(1.0) };
        let decibels = if fresh {
            patch[P.main.volume]
        } else {
            ease(self.volume.0, patch[P.main.volume], share)
        };
        if decibels != self.volume.0 {
            self.volume = (decibels, decibels_to_gain(decibels));
        }
        self.fade =
            approach(self.fade, f32::from(!self.fading_out), self.block_seconds / FADE_TIME);
        let gain = self.volume.1 * self.fade;
        ramp_gain(audio, [if fresh { gain } else { self.gain }, gain], self.frames);
        self.gain = gain;
        self.limiter.process(patch.is_on(P.main.limiter), audio);
    }
}
