//! Effects on the stereo sum. They work a control block at a time.

pub mod chorus;
mod delay;
pub mod echo;
pub mod limiter;
pub mod reverb;
mod tempo_follower;

use super::{MAX_FRAMES, approach};

/// -120 dB: a tail under this is cut to exact silence.
const SILENCE: f32 = 1e-6;
/// Seconds for the mix to cross its whole range.
const MIX_TIME: f32 = 0.03;

const OFF: [f32; 3] = [1.0, 0.0, 0.0];

/// One block of left and right. Only its first frames are in use at low sample rates.
pub type Stereo = [[f32; MAX_FRAMES]; 2];
pub const SILENT: Stereo = [[0.0; MAX_FRAMES]; 2];

pub trait Effect {
    type Settings;

    /// Forgets all past input, in constant time.
    fn clear(&mut self);
    /// Returns the wet signal for one block, and the peak of what the effect stored for later.
    fn process(&mut self, settings: &Self::Settings, dry: &Stereo) -> (Stereo, f32);
    /// Seconds for which the stored peak must stay silent before the effect may be cleared.
    fn memory(settings: &Self::Settings) -> f32;
    /// Seconds from a loud input to silence.
    fn tail(settings: &Self::Settings) -> f32;
}

/// An effect with its switch and mix. It costs nothing while it is off or has died away.
pub struct Insert<E> {
    effect: E,
    frames: usize,
    block_seconds: f32,
    /// The gains of the dry signal, the wet one, and the effect's input. Without the last, an
    /// effect switched on during a note would play the note's cut-off start.
    gains: [f32; 3],
    /// Seconds for which the effect has stored only silence, or `None` while it is clear.
    quiet_for: Option<f32>,
}

impl<E: Effect> Insert<E> {
    pub fn new(effect: E, sample_rate: f32, frames: usize) -> Self {
        Self {
            effect,
            frames,
            block_seconds: frames as f32 / sample_rate,
            gains: OFF,
            quiet_for: None,
        }
    }

    pub fn clear(&mut self) {
        if self.quiet_for.take().is_some() {
            self.effect.clear();
        }
    }

    pub fn is_silent(&self) -> bool {
        self.quiet_for.is_none()
    }

    /// `mix` is `None` when the effect is off. With `fresh`, nothing was sounding before this block.
    pub fn process(
        &mut self,
        settings: impl FnOnce() -> E::Settings,
        mix: Option<f32>,
        fresh: bool,
        audio: &mut Stereo,
    ) {
        if mix.is_none() && self.gains == OFF {
            return self.clear();
        }
        let target = mix.map_or(OFF, |mix| [(1.0 - mix).sqrt(), mix.sqrt(), 1.0]);
        let from = if fresh { target } else { self.gains };
        self.gains = [0, 1, 2].map(|k| approach(from[k], target[k], self.block_seconds / MIX_TIME));
        if self.is_silent() && *audio == SILENT {
            return;
        }
        let settings = settings();
        let mut input = *audio;
        ramp_gain(&mut input, [from[2], self.gains[2]], self.frames);
        let (mut wet, peak) = self.effect.process(&settings, &input);
        ramp_gain(audio, [from[0], self.gains[0]], self.frames);
        ramp_gain(&mut wet, [from[1], self.gains[1]], self.frames);
        audio
            .as_flattened_mut()
            .iter_mut()
            .zip(wet.as_flattened())
            .for_each(|(dry, wet)| *dry += wet);
        let quiet_for =
            if peak < SILENCE { self.quiet_for.unwrap_or(0.0) + self.block_seconds } else { 0.0 };
        self.quiet_for = Some(quiet_for);
        if quiet_for > E::memory(&settings) {
            self.clear();
        }
    }
}

/// Applies a gain that moves linearly over `frames`.
pub fn ramp_gain(audio: &mut Stereo, [from, to]: [f32; 2], frames: usize) {
    let step = (to - from) / frames as f32;
    for side in audio {
        side.iter_mut()
            .zip(0i32..)
            .for_each(|(sample, frame)| *sample *= from + step * frame as f32);
    }
}

/// The largest magnitude in a block.
pub fn peak(block: &[f32; MAX_FRAMES]) -> f32 {
    // Magnitudes order as their bits do, and comparing integers vectorises.
    f32::from_bits(
        block.iter().fold(0, |peak, sample| peak.max(sample.abs().to_bits() as i32)) as u32
    )
}

/// How far a one-pole low-pass at `hertz` moves toward its input in one frame.
fn one_pole_coefficient(hertz: f32, sample_rate: f32) -> f32 {
    1.0 - (-std::f32::consts::TAU * hertz / sample_rate).exp()
}

/// Added inside feedback paths, so that a dying signal never reaches the slow subnormal numbers.
const DENORMAL_GUARD: f32 = 1e-20;
