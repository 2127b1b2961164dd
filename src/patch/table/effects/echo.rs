//! The echo's rows.

use super::{Controls, EffectParams, MIX_HELP, Unused, unused_by_sync};
use crate::dsp::effects::echo::{self, Echo, EchoSettings};
use crate::patch::choices::Division;
use crate::patch::range::Unit;
use crate::patch::table::builder::{Builder, choice, fraction, linear, log, switch};
use crate::patch::{Param, Patch};

#[derive(Clone, Copy, Debug)]
pub struct EchoParams {
    pub on: Param,
    pub time: Param,
    pub sync: Param,
    pub division: Param,
    pub feedback: Param,
    pub damping: Param,
    pub ping_pong: Param,
    pub mix: Param,
}

impl EchoParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        Self {
            on: b.add("on", "On", switch(false), "Repeats the sound."),
            time: b.add(
                "time",
                "Time",
                log(0.005, 4.0, Unit::Seconds, 0.375),
                "Time between repeats.",
            ),
            sync: b.add("sync", "Sync", switch(false), "Takes the time from the tempo."),
            division: b.add(
                "division",
                "Division",
                choice(Division(0.75)),
                "The note value between synced repeats.",
            ),
            feedback: b.add(
                "feedback",
                "Feedback",
                linear(0.0, 0.95, Unit::Percent, 0.4),
                "The level of each repeat against the one before.",
            ),
            damping: b.add(
                "damping",
                "Damping",
                fraction(0.3),
                "How much darker each repeat gets.",
            ),
            ping_pong: b.add(
                "ping_pong",
                "Ping-Pong",
                switch(false),
                "Repeats alternate between left and right.",
            ),
            mix: b.add("mix", "Mix", fraction(0.25), MIX_HELP),
        }
    }
}

impl EchoParams {
    /// The time between repeats that the controls ask for, which may be too long to play.
    pub(crate) fn wanted_seconds(&self, patch: &Patch, tempo: f64) -> f32 {
        let Division(beats) = patch.choice(self.division);
        if patch.is_on(self.sync) { (beats * 60.0 / tempo) as f32 } else { patch[self.time] }
    }
}

impl EffectParams for EchoParams {
    type Effect = Echo;

    fn controls(&self) -> Controls {
        Controls { on: self.on, mix: Some(self.mix), random_chance: 0.25 }
    }

    fn settings(&self, patch: &Patch, tempo: f64) -> EchoSettings {
        EchoSettings {
            seconds: echo::shortened(self.wanted_seconds(patch, tempo)),
            tempo: patch.is_on(self.sync).then_some(tempo),
            feedback: patch[self.feedback],
            damping: patch[self.damping],
            ping_pong: patch.is_on(self.ping_pong),
        }
    }

    fn unused(&self, patch: &Patch) -> Vec<Unused> {
        vec![unused_by_sync(patch, self.sync, self.time, self.division)]
    }
}
