//! The chorus's rows.

use super::{Controls, EffectParams, MIX_HELP};
use crate::dsp::effects::chorus::{Chorus, ChorusSettings};
use crate::patch::range::Unit;
use crate::patch::table::builder::{Builder, fraction, log, switch};
use crate::patch::{Param, Patch};

#[derive(Clone, Copy, Debug)]
pub struct ChorusParams {
    pub on: Param,
    pub rate: Param,
    pub depth: Param,
    pub mix: Param,
}

impl ChorusParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        Self {
            on: b.add(
                "on",
                "On",
                switch(false),
                "Thickens and widens the sound with drifting copies.",
            ),
            rate: b.add(
                "rate",
                "Rate",
                log(0.05, 8.0, Unit::Hertz, 0.6),
                "How fast the copies drift.",
            ),
            depth: b.add("depth", "Depth", fraction(0.5), "How far the copies drift."),
            mix: b.add("mix", "Mix", fraction(0.5), MIX_HELP),
        }
    }
}

impl EffectParams for ChorusParams {
    type Effect = Chorus;

    fn controls(&self) -> Controls {
        Controls { on: self.on, mix: Some(self.mix), random_chance: 0.3 }
    }

    fn settings(&self, patch: &Patch, _: f64) -> ChorusSettings {
        ChorusSettings { rate: patch[self.rate], depth: patch[self.depth] }
    }
}
