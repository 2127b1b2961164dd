//! The part of the plant that a random sound is built around.

use super::dice::Dice;
use crate::dsp::artist::Artist;
use crate::dsp::plant::recycle::Recycle;
use crate::patch::choices::Source;
use crate::patch::table::OscParams;
use crate::patch::{P, Param};

#[derive(Clone, Copy, PartialEq)]
pub enum Character {
    /// The plain loop, with a resonance.
    Ringing,
    Slewed,
    Sticky,
    Tapped,
    /// The second oscillator is heard through the first one's loop.
    Cascade,
    /// A string or tube, struck by a burst.
    Plucked,
}

impl Character {
    pub fn random(dice: &mut Dice) -> Self {
        use Character::*;
        dice.pick([Ringing, Ringing, Slewed, Sticky, Tapped, Cascade, Plucked, Plucked])
    }

    /// Changes a finished ringing sound into this character. Routes the second macro to the setting
    /// that matters most to it, and returns that macro's name.
    pub fn apply(self, dice: &mut Dice, oscillators: &[OscParams]) -> &'static str {
        let first = &oscillators[0];
        let control = |dice: &mut Dice, target: Param, amount| {
            _ = dice.route(Source::Macro(1), target, amount)
        };
        match self {
            Self::Ringing => {
                oscillators.iter().for_each(|osc| control(dice, osc.pids.gains.kp, 0.3));
                "Damping"
            }
            Self::Slewed => {
                // Behind the limit the integral winds up, and would take the pitch away.
                dice.set_random_log(first.pids.integral_limit, 2.0, 20.0);
                dice.set_random_log(first.plant.slew, 0.08, 0.35);
                sweep(dice, first.plant.slew);
                control(dice, first.plant.slew, 0.25);
                "Slew"
            }
            Self::Sticky => {
                // A fast loop makes sharp stairs, and a slope gives them something to climb.
                follow_tightly(dice, first, 0.3, 0.9);
                let artist = dice.pick([Artist::Linear, Artist::Parabolic]);
                dice.patch.set(first.pids.artist, f32::from(artist as u8));
                // The wave must swing far wider than the stiction, or the valve hardly moves.
                dice.patch.set(first.pids.y[0], 1.0);
                dice.set_random_log(first.plant.stiction, 0.06, 0.18);
                boost(dice, 1.0);
                sweep(dice, first.plant.stiction);
                control(dice, first.plant.stiction, 0.15);
                "Stiction"
            }
            Self::Tapped => {
                // Short of the band-pass, so that some of the fundamental stays.
                dice.set_random(first.plant.tap, 0.15, 0.35);
                boost(dice, 2.0);
                control(dice, first.plant.tap, 0.4);
                "Tap"
            }
            Self::Cascade => {
                cascade(dice, first, &oscillators[1]);
                control(dice, oscillators[1].plant.shift, 0.15);
                boost(dice, 2.0);
                "Formant"
            }
            Self::Plucked => {
                let recycle = dice.pick([Recycle::String, Recycle::String, Recycle::Tube]);
                for osc in oscillators {
                    pluck(dice, osc, recycle);
                    control(dice, osc.plant.decay, -0.35);
                }
                boost(dice, 3.0);
                "Mute"
            }
        }
    }
}

/// Replaces the loop's ring with a gentle low-pass, with Kp between `low` and `high`.
fn follow_tightly(dice: &mut Dice, osc: &OscParams, low: f32, high: f32) {
    dice.set_random_log(osc.pids.gains.kp, low, high);
    dice.patch.set(osc.pids.gains.ki, 0.0);
}

/// Raises the volume, for a character that is quieter than a ringing loop.
fn boost(dice: &mut Dice, decibels: f32) {
    dice.patch.set(P.main.volume, dice.patch[P.main.volume] + decibels);
}

/// Lets the filter envelope or the LFO move `target`.
fn sweep(dice: &mut Dice, target: Param) {
    let source = dice.pick([Source::Envelope(1), Source::Lfo(0)]);
    let amount = dice.between(0.05, 0.15);
    dice.route(source, target, amount);
}

fn cascade(dice: &mut Dice, outer: &OscParams, inner: &OscParams) {
    if let Some(cascade) = outer.plant.cascade {
        dice.set_random(cascade, 0.6, 1.0);
    }
    // The inner oscillator now carries the note, so it is in tune and has harmonics to filter.
    for param in
        [inner.level, inner.ratio, inner.cents, inner.pids.artist].into_iter().chain(outer.fm)
    {
        dice.patch.set(param, param.spec().default);
    }
    // Two resonances in a row can meet on one harmonic, so the outer one is damped well.
    let damped = dice.between(0.6, 1.2) * dice.patch[outer.pids.gains.ki].sqrt();
    dice.set(outer.pids.gains.kp, damped);
    dice.patch.set(outer.unison, 1.0);
}

fn pluck(dice: &mut Dice, osc: &OscParams, recycle: Recycle) {
    dice.patch.set(osc.plant.recycle, f32::from(recycle as u8));
    dice.set_random_log(osc.plant.decay, 1.0, 6.0);
    let burst = dice.pick([1.0, 1.0, 2.0, 6.0]);
    dice.patch.set(osc.plant.burst, burst);
    follow_tightly(dice, osc, 0.12, 0.6);
    dice.patch.set(osc.pids.gains.kd, 0.0);
    dice.patch.set(osc.pids.headroom, 3.0);
    dice.patch.set(osc.retrigger, 1.0);
}
