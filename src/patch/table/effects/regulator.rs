//! The regulator's rows.

use super::{Controls, EffectParams, MIX_HELP};
use crate::dsp::effects::regulator::{Regulator, RegulatorSettings};
use crate::dsp::gains::Gains;
use crate::patch::range::Unit;
use crate::patch::table::builder::{Builder, fraction, linear, log, log_from_zero, switch};
use crate::patch::{Param, Patch};

#[derive(Clone, Copy, Debug)]
pub(crate) struct RegulatorParams {
    pub on: Param,
    pub target: Param,
    pub ratio: Param,
    pub boost: Param,
    pub kp: Param,
    pub ki: Param,
    pub kd: Param,
    pub release: Param,
    pub makeup: Param,
    pub mix: Param,
}

impl RegulatorParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        Self {
            on: b.add("on", "On", switch(false), "A compressor: a loop steers the level toward a target."),
            target: b.add("target", "Target", linear(-48.0, 12.0, Unit::Decibels, -6.0),
                "The peak level to steer toward, before Volume. One note of one oscillator at full level is 0 dB."),
            ratio: b.add("ratio", "Ratio", log(1.0, 100.0, Unit::None, 4.0),
                "The level's distance from the target is divided by this."),
            boost: b.add("boost", "Boost", linear(0.0, 24.0, Unit::Decibels, 0.0),
                "The most that a sound under the target is raised by. It lengthens tails."),
            kp: b.add("kp", "Kp", log(0.002, 1.0, Unit::None, 0.1),
                "How fast the gain follows: 0.1 takes 10 ms, and 0.01 takes 100 ms."),
            ki: b.add("ki", "Ki", log_from_zero(1e-5, 0.1, Unit::None, 0.0),
                "Makes the gain overshoot, which pumps if Kp is low. Higher pumps faster."),
            kd: b.add("kd", "Kd", log_from_zero(0.05, 0.5, Unit::None, 0.0),
                "Makes a part of each move at once, which catches attacks that a low Kp lets through."),
            release: b.add("release", "Release", log(0.005, 1.0, Unit::Seconds, 0.1),
                "How slowly the loop sees the level fall: the time for 9 dB."),
            makeup: b.add("makeup", "Makeup", linear(-24.0, 24.0, Unit::Decibels, 0.0),
                "A gain after the regulator."),
            mix: b.add("mix", "Mix", fraction(1.0), MIX_HELP),
        }
    }
}

impl EffectParams for RegulatorParams {
    type Effect = Regulator;

    fn controls(&self) -> Controls {
        Controls { on: self.on, mix: Some(self.mix), random_chance: 0.0 }
    }

    fn settings(&self, patch: &Patch, _: f64) -> RegulatorSettings {
        RegulatorSettings {
            target: patch[self.target],
            ratio: patch[self.ratio],
            boost: patch[self.boost],
            gains: Gains { kp: patch[self.kp], ki: patch[self.ki], kd: patch[self.kd] },
            release: patch[self.release],
            makeup: patch[self.makeup],
        }
    }
}
