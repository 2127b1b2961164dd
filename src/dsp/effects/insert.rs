//! An effect's switch and mix.

use super::{Blend, Effect, SILENCE, SILENT, Stereo, ramp_gain};
use crate::dsp::approach;

/// Seconds for the mix to cross its whole range.
const MIX_TIME: f32 = 0.03;
const BYPASSED: [f32; 3] = [1.0, 0.0, 0.0];

/// Where an [`Insert`] sends the audio. Each change is a fade.
#[derive(Clone, Copy, PartialEq)]
pub enum Routing {
    /// Past the effect, which is then cleared.
    Off,
    /// Past the effect, which keeps running so that its tail can come back.
    Bypassed,
    /// Through the effect, with this share of its wet signal.
    Mix(f32),
}

/// An effect with its switch and mix. It costs nothing while it is off or has died away.
pub struct Insert<E> {
    effect: E,
    frames: usize,
    block_seconds: f32,
    /// Three faders that move at one speed: dry, wet and switch. [`Self::gains`] reads them.
    faders: [f32; 3],
    /// Seconds for which the effect has stored only silence, or `None` while it is clear.
    quiet_for: Option<f32>,
}

impl<E: Effect> Insert<E> {
    pub fn new(sample_rate: f32, frames: usize) -> Self {
        Self {
            effect: E::new(sample_rate, frames),
            frames,
            block_seconds: frames as f32 / sample_rate,
            faders: BYPASSED,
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

    /// Whether the last block ended with the audio passing by untouched.
    pub fn is_bypassed(&self) -> bool {
        match E::BLEND {
            Blend::EqualPower => self.faders == BYPASSED,
            Blend::Linear => self.faders[2] == 0.0,
        }
    }

    /// The gains of the dry signal, the wet one, and the effect's input. Without the last, an effect
    /// switched on during a note would play the note's cut-off start.
    fn gains(faders: [f32; 3]) -> [f32; 3] {
        if E::BLEND == Blend::EqualPower {
            return faders;
        }
        let ([_, mix, switch], s_curve) = (faders, |x: f32| x * x * (3.0 - 2.0 * x));
        let wet = mix * s_curve(switch);
        // The input is up while the wet signal is still faint, or the two fades would leave a dip.
        [1.0 - wet, wet, s_curve((4.0 * switch).min(1.0))]
    }

    /// With `fresh`, nothing was sounding before this block, so nothing needs to fade.
    pub fn process(
        &mut self,
        settings: impl FnOnce() -> E::Settings,
        routing: Routing,
        fresh: bool,
        audio: &mut Stereo,
    ) {
        let target = match (routing, E::BLEND) {
            (Routing::Off, _) if self.is_bypassed() => return self.clear(),
            (Routing::Off | Routing::Bypassed, Blend::EqualPower) => BYPASSED,
            (Routing::Off | Routing::Bypassed, Blend::Linear) => [1.0, self.faders[1], 0.0],
            (Routing::Mix(mix), Blend::EqualPower) => [(1.0 - mix).sqrt(), mix.sqrt(), 1.0],
            (Routing::Mix(mix), Blend::Linear) => {
                // A bypassed effect's mix is not heard, so it need not fade.
                self.faders[1] = if self.is_bypassed() { mix } else { self.faders[1] };
                [1.0, mix, 1.0]
            }
        };
        let from = if fresh { target } else { self.faders };
        self.faders =
            [0, 1, 2].map(|k| approach(from[k], target[k], self.block_seconds / MIX_TIME));
        if self.is_silent() && *audio == SILENT {
            return;
        }
        let settings = settings();
        let (from, to, mut input) = (Self::gains(from), Self::gains(self.faders), *audio);
        ramp_gain(&mut input, [from[2], to[2]], self.frames);
        let (mut wet, peak) = self.effect.process(&settings, &input);
        ramp_gain(audio, [from[0], to[0]], self.frames);
        ramp_gain(&mut wet, [from[1], to[1]], self.frames);
        for (dry, wet) in audio.as_flattened_mut().iter_mut().zip(wet.as_flattened()) {
            *dry += wet;
        }
        let quiet_for =
            if peak < SILENCE { self.quiet_for.unwrap_or(0.0) + self.block_seconds } else { 0.0 };
        self.quiet_for = Some(quiet_for);
        if quiet_for > E::memory(&settings) {
            self.clear();
        }
    }
}
