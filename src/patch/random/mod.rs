//! Random sounds that are worth hearing.
//!
//! Random knob positions give mostly silence and rattle. So this draws musical quantities, such as
//! the harmonic that rings and its damping, and works the gains out from them. Each sound is built
//! around at most one part of the plant, and most then go through the filter.

mod dice;
mod filter;
mod plant;
mod vary;

use dice::Dice;
use plant::Character;
pub(crate) use vary::vary;

use super::P;
use super::choices::Source;
use super::preset::Preset;
use super::session::Labels;
use super::table::{OscParams, PidsParams};
use crate::dsp::artist::Artist;
use crate::dsp::gains::{ENVELOPE_RATE, OSCILLATOR_RATE, REFERENCE_PITCH};

/// A pitched, audible sound with stable loops. The same seed gives the same sound.
pub fn randomize(seed: u64) -> Preset {
    let mut dice = Dice::new(seed);
    let character = Character::random(&mut dice);
    let is_pair = character == Character::Cascade || dice.chance(0.6);
    let oscillators = &P.osc[..if is_pair { 2 } else { 1 }];
    oscillators.iter().for_each(|osc| dice.oscillator(osc));
    if is_pair {
        dice.pair();
    }
    if character == Character::Plucked {
        // The string has its own decay, which an envelope would only cut short.
        dice.set_random_log(P.env[0].kf, 4.0, 15.0);
    } else {
        dice.amp_envelope();
        dice.movement();
    }
    dice.controls(oscillators);
    dice.effects();
    dice.patch.set(P.main.volume, if is_pair { -17.0 } else { -15.0 });
    let second_macro = character.apply(&mut dice, oscillators);
    if dice.chance(0.6) {
        dice.filter();
    }

    let mut labels = Labels { name: format!("Random {:04}", seed % 10_000), ..Labels::default() };
    labels.macros[..2].clone_from_slice(&["Bright".into(), second_macro.into()]);
    Preset { labels, patch: dice.patch }
}

impl Dice {
    fn oscillator(&mut self, osc: &OscParams) {
        self.shape(&osc.pids);
        // The ring stays above the fundamental, which therefore always passes.
        let harmonic = self.between_log(2.5, 14.0);
        let damping = self.between_log(0.08, 0.6);
        self.ring(osc.pids.gains, harmonic * REFERENCE_PITCH / OSCILLATOR_RATE, damping);
        self.set_random(osc.keytrack, 0.5, 1.0);
        if self.chance(0.3) {
            self.set_random(osc.pids.gains.kd, 0.02, 0.25);
        }
        if self.chance(0.75) {
            self.patch.set(osc.pids.headroom, 3.0);
        }
        if self.chance(0.35) {
            self.patch.set(osc.unison, f32::from(self.rng.u8(2..=5)));
            self.patch.set(osc.retrigger, 0.0);
            self.set_random(osc.detune, 5.0, 20.0);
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
        self.set_random(second.level, 0.3, 0.7);
        match carrier.fm.filter(|_| self.chance(0.3)) {
            Some(fm) => {
                self.patch.set(second.pids.artist, f32::from(Artist::Sine as u8));
                self.patch.set(second.unison, 1.0);
                self.set_random(fm, 0.3, 1.5);
            }
            None => self.set_random(second.cents, -8.0, 8.0),
        }
    }

    fn amp_envelope(&mut self) {
        let amp = &P.env[0];
        self.set_random_log(amp.kf, 4.0, 30.0);
        match self.rng.u8(..4) {
            0 => self.decay_to_silence(amp, 0.8, 3.0),
            1 => self.set_random_log(amp.kr, 4.0, 15.0),
            2 => {
                let hertz = self.between_log(4.0, 12.0);
                let damping = self.between_log(0.05, 0.2);
                self.ring(amp.gains, hertz / ENVELOPE_RATE, damping);
                self.set_random(amp.sustain, 0.5, 0.7);
                self.patch.set(amp.tail, 1.0);
            }
            _ => self.set_random(amp.sustain, 0.6, 1.0),
        }
    }

    fn movement(&mut self) {
        let (pids, shift) = (&P.osc[0].pids, P.osc[0].plant.shift);
        self.decay_to_silence(&P.env[1], 0.15, 2.0);
        let sweep = self.between(0.04, 0.2);
        self.route(Source::Envelope(1), shift, sweep);
        self.set_random_log(P.lfo[0].rate, 0.1, 3.0);
        let target =
            self.pick([shift, pids.gains.ki, pids.gains.kp, pids.x[1].unwrap_or(pids.y[1])]);
        let depth = self.between(0.02, 0.08);
        self.route(Source::Lfo(0), target, depth);
    }

    fn controls(&mut self, oscillators: &[OscParams]) {
        for osc in oscillators {
            self.route(Source::Wheel, osc.plant.shift, 0.12);
            self.route(Source::Macro(0), osc.plant.shift, 0.2);
        }
    }

    fn effects(&mut self) {
        for effect in P.effects.controls.iter().filter(|effect| effect.random_chance > 0.0) {
            if self.chance(effect.random_chance) {
                self.patch.set(effect.on, 1.0);
                effect.mix.into_iter().for_each(|mix| self.set_random(mix, 0.12, 0.35));
            }
        }
    }
}
