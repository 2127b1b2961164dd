//! The reverb's rows.

use super::{Controls, EffectParams, MIX_HELP};
use crate::dsp::effects::reverb::{Reverb, ReverbSettings};
use crate::patch::range::Unit;
use crate::patch::table::builder::{Builder, fraction, log, log_from_zero, switch};
use crate::patch::{Param, Patch};

#[derive(Clone, Copy, Debug)]
pub struct ReverbParams {
    pub on: Param,
    pub decay: Param,
    pub size: Param,
    pub damping: Param,
    pub predelay: Param,
    pub mix: Param,
}

impl ReverbParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        Self {
            on: b.add("on", "On", switch(false), "Puts the sound in a room."),
            decay: b.add(
                "decay",
                "Decay",
                log(0.2, 30.0, Unit::Seconds, 2.5),
                "Time for the tail to fall by 60 dB.",
            ),
            size: b.add("size", "Size", fraction(0.6), "From a small room to a large hall."),
            damping: b.add(
                "damping",
                "Damping",
                fraction(0.4),
                "How much sooner the treble dies away.",
            ),
            predelay: b.add(
                "predelay",
                "Pre-delay",
                log_from_zero(0.02, 0.25, Unit::Seconds, 0.01),
                "The gap before the room answers.",
            ),
            mix: b.add("mix", "Mix", fraction(0.25), MIX_HELP),
        }
    }
}

impl EffectParams for ReverbParams {
    type Effect = Reverb;

    fn controls(&self) -> Controls {
        Controls { on: self.on, mix: Some(self.mix), random_chance: 0.6 }
    }

    fn settings(&self, patch: &Patch, _: f64) -> ReverbSettings {
        let [decay, size, damping, predelay] =
            [self.decay, self.size, self.damping, self.predelay].map(|param| patch[param]);
        ReverbSettings { decay, size, damping, predelay }
    }
}
