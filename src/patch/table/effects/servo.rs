//! The servo's rows.

use super::{Controls, EffectParams, MIX_HELP};
use crate::dsp::effects::servo::{Servo, ServoSettings};
use crate::dsp::gains::Gains;
use crate::patch::range::Unit;
use crate::patch::table::builder::{Builder, fraction, linear, log, log_from_zero, switch};
use crate::patch::{Param, Patch};

#[derive(Clone, Copy, Debug)]
pub(crate) struct ServoParams {
    pub on: Param,
    pub kp: Param,
    pub ki: Param,
    pub kd: Param,
    pub shift: Param,
    pub tap: Param,
    pub slew: Param,
    pub stiction: Param,
    pub mix: Param,
}

impl ServoParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        Self {
            on: b.add("on", "On", switch(false),
                "Makes one more loop chase the whole sound: a filter, and with Slew or Stiction a lo-fi effect."),
            kp: b.add("kp", "Kp", log(1e-3, 1.0, Unit::None, 0.03),
                "How tightly the output follows. Lower is darker, and more resonant with Ki."),
            ki: b.add("ki", "Ki", log_from_zero(1e-5, 1.0, Unit::None, 0.002),
                "Makes the loop resonate. Higher resonates at a higher pitch."),
            kd: b.add("kd", "Kd", log_from_zero(0.05, 1.0, Unit::None, 0.0),
                "Lets edges straight through, adding bite to a dark or resonant loop."),
            shift: b.add("shift", "Shift", linear(-60.0, 60.0, Unit::Semitones, 0.0),
                "Moves the loop's corner and its resonance together."),
            tap: b.add("tap", "Tap", fraction(0.0),
                "What is heard: the output (low-pass), at 50 % the integral (band-pass), at 100 % the error (high-pass)."),
            slew: b.add("slew", "Slew", log_from_zero(1e-4, 0.02, Unit::Seconds, 0.0),
                "Limits the output's speed: the least time that a full swing takes."),
            stiction: b.add("stiction", "Stiction", log_from_zero(0.03, 1.0, Unit::None, 0.0),
                "The output sticks until the error exceeds this, and then jumps. Quieter sounds are gated."),
            mix: b.add("mix", "Mix", fraction(1.0), MIX_HELP),
        }
    }
}

impl EffectParams for ServoParams {
    type Effect = Servo;

    fn controls(&self) -> Controls {
        Controls { on: self.on, mix: None, random_chance: 0.0 }
    }

    fn settings(&self, patch: &Patch, _: f64) -> ServoSettings {
        ServoSettings {
            gains: Gains { kp: patch[self.kp], ki: patch[self.ki], kd: patch[self.kd] },
            shift: patch[self.shift],
            tap: patch[self.tap],
            slew: patch[self.slew],
            stiction: patch[self.stiction],
            mix: patch[self.mix],
        }
    }
}
