//! Random sounds that are worth hearing.
//!
//! Random knob positions give mostly silence and rattle. So this draws musical quantities, such as
//! the harmonic that rings and its damping, and works the gains out from them.

use std::f32::consts::TAU;

use fastrand::Rng;

use super::choices::Source;
use super::preset::Preset;
use super::session::Labels;
use super::table::{EnvParams, GainParams, OscParams, PidsParams};
use super::{P, Param, Patch};
use crate::dsp::artist::Artist;
use crate::dsp::gains::{ENVELOPE_RATE, OSCILLATOR_RATE, REFERENCE_PITCH};

/// A pitched, audible sound with stable loops. The same seed gives the same sound.
pub fn randomize(seed: u64) -> Preset {
    let mut dice = Dice { rng: Rng::with_seed(seed), patch: Patch::default(), routes: 0 };
    let oscillators = if dice.chance(0.65) { 2 } else { 1 };
    for osc in &P.osc[..oscillators] {
        dice.oscillator(osc);
    }
    if oscillators == 2 {
        dice.pair();
    }
    dice.amp_envelope();
    dice.movement();
    dice.controls(&P.osc[..oscillators]);
    dice.effects();
    dice.patch.set(P.main.volume, if oscillators == 2 { -17.0 } else { -15.0 });

    let mut labels = Labels { name: format!("Random {:04}", seed % 10_000), ..Labels::default() };
    labels.macros[..2].clone_from_slice(&["Ring".into(), "Damping".into()]);
    Preset { labels, patch: dice.patch }
}

struct Dice {
    rng: Rng,
    patch: Patch,
    routes: usize,
}

impl Dice {
    fn oscillator(&mut self, osc: &OscParams) {
        self.shape(&osc.pids);
        // The ring stays above the fundamental, which therefore always passes.
        let harmonic = self.scaled(2.5, 14.0);
        let damping = self.scaled(0.08, 0.6);
        self.ring(osc.pids.gains, harmonic * REFERENCE_PITCH / OSCILLATOR_RATE, damping);
        self.draw(osc.keytrack, 0.5, 1.0);
        if self.chance(0.3) {
            self.draw(osc.pids.gains.kd, 0.02, 0.25);
        }
        if self.chance(0.75) {
            self.patch.set(osc.pids.headroom, 3.0);
        }
        if self.chance(0.35) {
            self.patch.set(osc.unison, f32::from(self.rng.u8(2..=5)));
            self.patch.set(osc.retrigger, 0.0);
            self.draw(osc.detune, 5.0, 20.0);
        }
    }

    fn shape(&mut self, pids: &PidsParams) {
        let artist =
            self.pick([Artist::Linear, Artist::Step, Artist::Exponential, Artist::Parabolic]);
        self.patch.set(pids.artist, f32::from(artist as u8));
        let points = self.rng.usize(4..=8);
        self.patch.set(pids.points, points as f32);
        for k in 0..points {
            // High in the first half and low in the second: a strong fundamental.
            let height = self.between(0.35, 1.0);
            self.set(pids.y[k], if 2 * k < points - 1 { height } else { -height });
            if let Some(x) = pids.x[k].filter(|_| k < points - 1) {
                let place = k as f32 + self.between(-0.35, 0.35);
                self.set(x, place / (points - 1) as f32);
            }
        }
    }

    /// Makes the second oscillator a layer or a modulator, at a harmonic interval.
    fn pair(&mut self) {
        let [carrier, second, _] = &P.osc;
        let ratio = self.pick([0.5, 1.0, 1.0, 2.0, 3.0]);
        self.patch.set(second.ratio, ratio);
        self.draw(second.level, 0.3, 0.7);
        match carrier.fm.filter(|_| self.chance(0.3)) {
            Some(fm) => {
                self.patch.set(second.pids.artist, f32::from(Artist::Sine as u8));
                self.patch.set(second.unison, 1.0);
                self.draw(fm, 0.3, 1.5);
            }
            None => self.draw(second.cents, -8.0, 8.0),
        }
    }

    fn amp_envelope(&mut self) {
        let amp = &P.env[0];
        self.draw_scaled(amp.kf, 4.0, 30.0);
        match self.rng.u8(..4) {
            0 => self.fall(amp, 0.8, 3.0),
            1 => self.draw_scaled(amp.kr, 4.0, 15.0),
            2 => {
                let hertz = self.scaled(4.0, 12.0);
                let damping = self.scaled(0.05, 0.2);
                self.ring(amp.gains, hertz / ENVELOPE_RATE, damping);
                self.draw(amp.sustain, 0.5, 0.7);
                self.patch.set(amp.tail, 1.0);
            }
            _ => self.draw(amp.sustain, 0.6, 1.0),
        }
    }

    fn movement(&mut self) {
        let pids = &P.osc[0].pids;
        self.fall(&P.env[1], 0.15, 2.0);
        let sweep = self.between(0.05, 0.25);
        self.route(Source::Envelope(1), pids.gains.ki, sweep);
        self.draw_scaled(P.lfo[0].rate, 0.1, 3.0);
        let target = self.pick([pids.gains.ki, pids.gains.kp, pids.x[1].unwrap_or(pids.y[1])]);
        let depth = self.between(0.02, 0.08);
        self.route(Source::Lfo(0), target, depth);
    }

    fn controls(&mut self, oscillators: &[OscParams]) {
        for osc in oscillators {
            self.route(Source::Wheel, osc.pids.gains.ki, 0.15);
            self.route(Source::Macro(0), osc.pids.gains.ki, 0.2);
            self.route(Source::Macro(1), osc.pids.gains.kp, 0.3);
        }
    }

    fn effects(&mut self) {
        for effect in P.effects.controls.iter().filter(|effect| effect.random_chance > 0.0) {
            if self.chance(effect.random_chance) {
                self.patch.set(effect.on, 1.0);
                effect.mix.into_iter().for_each(|mix| self.draw(mix, 0.12, 0.35));
            }
        }
    }

    /// Gains that ring at `cycles` per step.
    fn ring(&mut self, gains: GainParams, cycles: f32, damping: f32) {
        let angle = TAU * cycles;
        self.set(gains.ki, angle * angle);
        self.set(gains.kp, 2.0 * damping * angle);
    }

    fn fall(&mut self, env: &EnvParams, shortest: f32, longest: f32) {
        self.patch.set(env.sustain, 0.0);
        self.draw_scaled(env.decay, shortest, longest);
    }

    fn route(&mut self, source: Source, target: Param, amount: f32) {
        let route = P.routes[self.routes];
        self.routes += 1;
        self.patch.set(route.source, source.value());
        self.patch.set(route.target, target.as_target().unwrap_or(0.0));
        self.set(route.amount, amount);
    }

    /// To three digits, so that the saved preset is readable.
    fn set(&mut self, param: Param, value: f32) {
        self.patch.set(param, format!("{value:.2e}").parse().unwrap_or(value));
    }

    fn draw(&mut self, param: Param, low: f32, high: f32) {
        let value = self.between(low, high);
        self.set(param, value);
    }

    fn draw_scaled(&mut self, param: Param, low: f32, high: f32) {
        let value = self.scaled(low, high);
        self.set(param, value);
    }

    fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.rng.f32()
    }

    /// Even on a logarithmic scale.
    fn scaled(&mut self, low: f32, high: f32) -> f32 {
        self.between(low.ln(), high.ln()).exp()
    }

    fn chance(&mut self, probability: f32) -> bool {
        self.rng.f32() < probability
    }

    fn pick<T: Copy, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.rng.usize(..N)]
    }
}
