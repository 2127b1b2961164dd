//! The drive's rows.

use super::{Controls, EffectParams, MIX_HELP};
use crate::dsp::effects::drive::{Drive, DriveSettings};
use crate::dsp::effects::waveshaper::{CURVES, Curve};
use crate::patch::choices::Choice;
use crate::patch::table::builder::{Builder, bipolar, fraction, selector, switch};
use crate::patch::{Param, Patch};

const CURVE_SLOTS: usize = 16;

impl Choice for Curve {
    const ALL: &'static [Self] = &CURVES;
    const NAMES: &'static [&'static str] = &["Soft", "Tube", "Hard", "Fold"];
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DriveParams {
    pub on: Param,
    pub curve: Param,
    pub amount: Param,
    pub tone: Param,
    pub mix: Param,
}

impl DriveParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        Self {
            on: b.add("on", "On", switch(false), "Distorts the sound."),
            curve: b.add("curve", "Curve", selector(Curve::NAMES, CURVE_SLOTS),
                "Soft rounds the peaks, Tube adds even harmonics, Hard clips, and Fold turns the peaks back."),
            amount: b.add("amount", "Amount", fraction(0.5),
                "How hard the sound is pushed into the curve. The level stays about the same."),
            tone: b.add("tone", "Tone", bipolar(), "Darkens or brightens the distorted sound."),
            mix: b.add("mix", "Mix", fraction(1.0), MIX_HELP),
        }
    }
}

impl EffectParams for DriveParams {
    type Effect = Drive;

    fn controls(&self) -> Controls {
        Controls { on: self.on, mix: None, random_chance: 0.0 }
    }

    fn settings(&self, patch: &Patch, _: f64) -> DriveSettings {
        let [amount, tone, mix] = [self.amount, self.tone, self.mix].map(|param| patch[param]);
        DriveSettings { curve: patch.choice(self.curve), amount, tone, mix }
    }
}
