//! An effect's switch and mix.

use super::{Blend, Effect, SILENCE, SILENT, Stereo, ramp_gain};
use crate::dsp::approach;

/// Seconds for the mix to cross its whole range.
const MIX_TIME: f32 = 0.03;
const BYPASSED: Faders = Faders { dry: 1.0, wet: 0.0, switch: 0.0 };

/// Levels from 0 to 1 that all fade at one speed.
#[derive(Clone, Copy, PartialEq)]
struct Faders {
    dry: f32,
    wet: f32,
    switch: f32,
}

/// The gains of the dry signal, the wet signal, and the effect's input.
struct InsertGains {
    dry: f32,
    wet: f32,
    input: f32,
}

/// Where an [`Insert`] sends the audio. Each change is a fade.
#[derive(Clone, Copy, PartialEq)]
pub enum Routing {
    /// Past the effect, which is then cleared.
    Off,
    /// Past the effect, which keeps running so that its tail can come back.
    Bypassed,
    /// Through the effect, with this dry/wet mix.
    Mix(f32),
}

/// An effect with its switch and mix. It costs nothing while it is off or has died away.
pub struct Insert<E> {
    effect: E,
    frames: usize,
    block_seconds: f32,
    /// [`Self::gains`] turns these into gains.
    faders: Faders,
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

    pub fn set_simd(&mut self, level: fearless_simd::Level) {
        self.effect.set_simd(level);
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
            Blend::Linear => self.faders.switch == 0.0,
        }
    }

    /// The effect's input fades in too. Otherwise, switched on during a note, it would get a step
    /// and click.
    fn gains(Faders { dry, wet, switch }: Faders) -> InsertGains {
        if E::BLEND == Blend::EqualPower {
            return InsertGains { dry, wet, input: switch };
        }
        let s_curve = |x: f32| x * x * (3.0 - 2.0 * x);
        let wet = wet * s_curve(switch);
        // The input fades in four times as fast, or its fade and the wet one would multiply to a
        // dip.
        InsertGains { dry: 1.0 - wet, wet, input: s_curve((4.0 * switch).min(1.0)) }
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
            (Routing::Off | Routing::Bypassed, Blend::Linear) => {
                Faders { wet: self.faders.wet, ..BYPASSED }
            }
            (Routing::Mix(mix), Blend::EqualPower) => {
                Faders { dry: (1.0 - mix).sqrt(), wet: mix.sqrt(), switch: 1.0 }
            }
            (Routing::Mix(mix), Blend::Linear) => {
                // While the effect is bypassed its mix has no effect, and can jump.
                self.faders.wet = if self.is_bypassed() { mix } else { self.faders.wet };
                Faders { dry: 1.0, wet: mix, switch: 1.0 }
            }
        };
        let from = if fresh { target } else { self.faders };
        let step = self.block_seconds / MIX_TIME;
        self.faders = Faders {
            dry: approach(from.dry, target.dry, step),
            wet: approach(from.wet, target.wet, step),
            switch: approach(from.switch, target.switch, step),
        };
        if self.is_silent() && *audio == SILENT {
            return;
        }
        let settings = settings();
        let (from, to, mut input) = (Self::gains(from), Self::gains(self.faders), *audio);
        ramp_gain(&mut input, [from.input, to.input], self.frames);
        let (mut wet, peak) = self.effect.process(&settings, &input);
        ramp_gain(audio, [from.dry, to.dry], self.frames);
        ramp_gain(&mut wet, [from.wet, to.wet], self.frames);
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
