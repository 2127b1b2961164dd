//! The phaser's rows.

use super::{Controls, EffectParams, Unused, unused_by_sync};
use crate::dsp::effects::phaser::{MAX_NOTCHES, Phaser, PhaserSettings};
use crate::patch::choices::Division;
use crate::patch::range::Unit;
use crate::patch::table::builder::{Builder, choice, fraction, integer, linear, log, switch};
use crate::patch::{Param, Patch};

#[derive(Clone, Copy, Debug)]
pub(crate) struct PhaserParams {
    pub on: Param,
    pub rate: Param,
    pub sync: Param,
    pub division: Param,
    pub depth: Param,
    pub centre: Param,
    pub feedback: Param,
    pub notches: Param,
    pub spread: Param,
    pub mix: Param,
}

impl PhaserParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        Self {
            on: b.add("on", "On", switch(false), "Sweeps notches through the sound."),
            rate: b.add("rate", "Rate", log(0.02, 20.0, Unit::Hertz, 0.3), "How fast the notches sweep."),
            sync: b.add("sync", "Sync", switch(false), "Takes the rate from the tempo."),
            division: b.add("division", "Division", choice(Division(8.0)), "The note value of one synced sweep."),
            depth: b.add("depth", "Depth", fraction(0.6),
                "How far the notches sweep: up to 2.5 octaves each way. At 0 a route can move Centre instead."),
            centre: b.add("centre", "Centre", log(50.0, 10_000.0, Unit::Hertz, 800.0),
                "The frequency that the notches lie around."),
            feedback: b.add("feedback", "Feedback", linear(-0.9, 0.9, Unit::Percent, 0.3),
                "Raises peaks between the notches, or when negative in their place."),
            notches: b.add("notches", "Notches", integer(1, MAX_NOTCHES as i32, Unit::None, 3),
                "How many notches there are."),
            spread: b.add("spread", "Spread", linear(0.0, 180.0, Unit::Degrees, 90.0),
                "How far the right side's sweep is ahead of the left's."),
            mix: b.add("mix", "Mix", fraction(0.5),
                "Balance between the dry sound and the effect. The notches are deepest near 50 %."),
        }
    }
}

impl EffectParams for PhaserParams {
    type Effect = Phaser;

    fn controls(&self) -> Controls {
        Controls { on: self.on, mix: Some(self.mix), random_chance: 0.0 }
    }

    fn settings(&self, patch: &Patch, tempo: f64) -> PhaserSettings {
        let Division(beats) = patch.choice(self.division);
        PhaserSettings {
            rate: if patch.is_on(self.sync) {
                (tempo / 60.0 / beats) as f32
            } else {
                patch[self.rate]
            },
            depth: patch[self.depth],
            centre: patch[self.centre],
            feedback: patch[self.feedback],
            notches: patch[self.notches] as usize,
            spread: patch[self.spread] / 360.0,
        }
    }

    fn unused(&self, patch: &Patch) -> Vec<Unused> {
        vec![unused_by_sync(patch, self.sync, self.rate, self.division)]
    }
}
