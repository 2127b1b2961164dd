//! Reads a patch into the settings that the DSP takes.

use crate::dsp::artist::{Artist, Outline, Point};
use crate::dsp::envelope::EnvelopeSettings;
use crate::dsp::filter::{FilterSettings, MAX_CUTOFF, MIN_CUTOFF};
use crate::dsp::gains::{Gains, OSCILLATOR_RATE, REFERENCE_PITCH};
use crate::dsp::leader::{LeaderShape, LeaderTimes};
use crate::dsp::lfo::{LfoSettings, STEPS};
use crate::dsp::oscillator::controls::LoopSettings;
use crate::dsp::plant::actuator::Actuator;
use crate::dsp::plant::recycle::Recycle;
use crate::patch::table::{EnvParams, GainParams, LfoParams, OSCILLATORS, OscParams, PidsParams};
use crate::patch::{P, Patch};

/// White noise plays as one more oscillator, with fixed settings.
pub const WHITE_NOISE: usize = OSCILLATORS;
pub const RENDERERS: usize = OSCILLATORS + 1;

/// White noise's loop passes the setpoint straight through. The amplitude makes it as loud as noise from -1
/// to 1 at 44.1 kHz, a quarter of the reference rate.
pub const WHITE_NOISE_LOOP: LoopSettings = LoopSettings {
    gains: Gains { kp: 1.0, ki: 0.0, kd: 0.0 },
    feedforward: 0.0,
    integral_limit: 0.0,
    rail: 8.0,
    amplitude: 2.0,
};

/// The settings that an oscillator must fade out and restart to change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Structure {
    pub artist: Artist,
    pub unison: usize,
    pub recycle: Recycle,
}

pub fn structure(patch: &Patch, oscillator: usize) -> Structure {
    match P.osc.get(oscillator) {
        Some(osc) => Structure {
            artist: patch.choice(osc.pids.artist),
            unison: patch[osc.unison] as usize,
            recycle: patch.choice(osc.plant.recycle),
        },
        None => Structure { artist: Artist::Noise, unison: 1, recycle: Recycle::Off },
    }
}

pub fn gains(patch: &Patch, params: &GainParams) -> Gains {
    let gains = Gains { kp: patch[params.kp], ki: patch[params.ki], kd: patch[params.kd] };
    if patch.is_on(params.guard) { gains.guarded() } else { gains }
}

pub fn outline(patch: &Patch, params: &PidsParams) -> Outline {
    Outline::new(patch[params.points] as usize, |k| Point {
        x: params.x[k].map_or(0.0, |x| patch[x]),
        y: patch[params.y[k]],
    })
}

/// An oscillator's frequency as a multiple of the note's.
pub fn ratio(patch: &Patch, osc: &OscParams) -> f32 {
    patch[osc.ratio] * interval(patch[osc.semitones] + patch[osc.cents] / 100.0)
}

pub fn interval(semitones: f32) -> f32 {
    if semitones == 0.0 { 1.0 } else { (semitones / 12.0).exp2() }
}

/// The last mapping of gains to a rate, which is costly and mostly asked for again.
#[derive(Clone, Copy, Debug, Default)]
pub struct GainCache {
    asked: (Gains, f32),
    /// The gains and their feedforward.
    mapped: (Gains, f32),
}

impl GainCache {
    /// Tries this cache, then one that is `shared` with other voices.
    fn map(&mut self, shared: &mut Self, gains: Gains, rho: f32) -> (Gains, f32) {
        if self.asked != (gains, rho) {
            if shared.asked != (gains, rho) {
                let mapped = gains.at_rate(rho);
                *shared =
                    Self { asked: (gains, rho), mapped: (mapped, gains.feedforward(mapped, rho)) };
            }
            *self = *shared;
        }
        self.mapped
    }
}

/// An oscillator's loop, for a frequency of `hertz` and `rate` steps per second.
pub fn oscillator_loop(
    patch: &Patch,
    osc: &OscParams,
    hertz: f32,
    rate: f32,
    [own, shared]: [&mut GainCache; 2],
) -> LoopSettings {
    let keytrack = patch[osc.keytrack];
    let tracking = if keytrack == 0.0 { 1.0 } else { (hertz / REFERENCE_PITCH).powf(keytrack) };
    let rho = OSCILLATOR_RATE / rate * tracking * interval(patch[osc.plant.shift]);
    let (gains, feedforward) = own.map(shared, gains(patch, &osc.pids.gains), rho);
    LoopSettings {
        gains,
        feedforward,
        integral_limit: patch[osc.pids.integral_limit] / rho,
        rail: patch[osc.pids.headroom],
        amplitude: patch[osc.pids.amplitude],
    }
}

pub fn envelope(patch: &Patch, env: &EnvParams) -> EnvelopeSettings {
    let times = LeaderTimes {
        kr: patch[env.kr],
        kf: patch[env.kf],
        attack: patch[env.attack],
        decay: patch[env.decay],
        release: patch[env.release],
    };
    EnvelopeSettings {
        leader: LeaderShape::new(
            patch.choice(env.leader),
            times,
            patch[env.sustain],
            patch[env.steps],
        ),
        gains: gains(patch, &env.gains),
        guard: patch.is_on(env.gains.guard),
        windup: patch.is_on(env.windup),
        tail: patch[env.tail],
    }
}

pub fn lfo(patch: &Patch, lfo: &LfoParams) -> LfoSettings {
    let (pids, slew, stiction) = (&lfo.pids, patch[lfo.slew], patch[lfo.stiction]);
    let gains = gains(patch, &pids.gains);
    let actuator = || Actuator::new(slew * STEPS as f32, stiction, gains, OSCILLATOR_RATE);
    LfoSettings {
        artist: patch.choice(pids.artist),
        outline: outline(patch, pids),
        gains,
        integral_limit: patch[pids.integral_limit],
        rail: patch[pids.headroom],
        amplitude: patch[pids.amplitude],
        phase: patch[pids.phase] / 360.0,
        one_shot: patch.is_on(lfo.one_shot),
        actuator: (slew > 0.0 || stiction > 0.0).then(actuator),
    }
}

/// The envelope that moves the filter's cutoff: Env 2.
pub const FILTER_ENVELOPE: usize = 1;

/// The filter of a note at `hertz`, whose Env 2 stands at `envelope`.
pub fn filter(patch: &Patch, hertz: f32, envelope: f32) -> FilterSettings {
    const MIDDLE_C: f32 = 261.625_58;
    let params = &P.filter;
    let mut semitones = envelope * patch[params.envelope];
    if patch[params.keytrack] > 0.0 {
        semitones += patch[params.keytrack] * 12.0 * (hertz.max(1.0) / MIDDLE_C).log2();
    }
    FilterSettings {
        kind: patch.choice(params.kind),
        cutoff: (patch[params.cutoff] * interval(semitones)).clamp(MIN_CUTOFF, MAX_CUTOFF),
        resonance: patch[params.resonance],
    }
}

/// Whether the filter is out of the path: off, or a low-pass at the top. One that only the envelope
/// or the key takes there stays in, so that it does not fade out and in during a sweep.
pub fn is_filter_open(patch: &Patch, settings: &FilterSettings) -> bool {
    let lowest = patch[P.filter.cutoff].min(settings.cutoff);
    !patch.is_on(P.filter.on) || settings.kind.is_low_pass() && lowest >= MAX_CUTOFF
}
