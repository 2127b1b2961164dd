//! The equalizer's rows.

use super::{Controls, EffectParams, Unused};
use crate::dsp::effects::equalizer::{BANDS, Band, BandType, Equalizer};
use crate::patch::choices::Choice;
use crate::patch::range::Unit;
use crate::patch::table::builder::{Builder, linear, log, selector, switch};
use crate::patch::{Param, Patch};

const SHAPE_SLOTS: usize = 16;

impl Choice for BandType {
    const ALL: &'static [Self] =
        &[Self::Bell, Self::LowShelf, Self::HighShelf, Self::LowCut, Self::HighCut, Self::Notch];
    const NAMES: &'static [&'static str] =
        &["Bell", "Low Shelf", "High Shelf", "Low Cut", "High Cut", "Notch"];
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct BandParams {
    pub name: &'static str,
    pub shape: Param,
    pub frequency: Param,
    pub gain: Param,
    pub q: Param,
}

impl BandParams {
    fn new(b: &mut Builder, id: &str, name: &'static str, shape: BandType, hertz: f32) -> Self {
        let mut add = |row: &str, label: &str, values, help| {
            b.add(&format!("{id}.{row}"), &format!("{name} {label}"), values, help)
        };
        let (shapes, _) = selector(BandType::NAMES, SHAPE_SLOTS);
        Self {
            name,
            shape: add(
                "shape",
                "Shape",
                (shapes, f32::from(shape as u8)),
                "What the band does. The cuts fall by 12 dB an octave.",
            ),
            frequency: add(
                "frequency",
                "Frequency",
                log(20.0, 20_000.0, Unit::Hertz, hertz),
                "The band's centre or corner.",
            ),
            gain: add(
                "gain",
                "Gain",
                linear(-24.0, 24.0, Unit::Decibels, 0.0),
                "How much a bell or a shelf boosts or cuts.",
            ),
            q: add(
                "q",
                "Q",
                log(0.2, 12.0, Unit::None, 0.7),
                "Higher narrows a bell or a notch, and gives a shelf or a cut a resonant corner.",
            ),
        }
    }

    pub fn band(&self, patch: &Patch) -> Band {
        let [hertz, decibels, q] = [self.frequency, self.gain, self.q].map(|param| patch[param]);
        Band { shape: patch.choice(self.shape), hertz, decibels, q }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct EqualizerParams {
    pub on: Param,
    pub bands: [BandParams; BANDS],
}

impl EqualizerParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        Self {
            on: b.add("on", "On", switch(false), "Shapes the tone with three bands."),
            bands: [
                BandParams::new(b, "low", "Low", BandType::LowShelf, 150.0),
                BandParams::new(b, "mid", "Mid", BandType::Bell, 1000.0),
                BandParams::new(b, "high", "High", BandType::HighShelf, 5000.0),
            ],
        }
    }

    /// The gain of all three bands at a frequency in dB, whether or not the equalizer is on.
    pub fn decibels(&self, patch: &Patch, hertz: f32, sample_rate: f32) -> f32 {
        let gains = self.bands.iter().map(|band| band.band(patch).response(hertz, sample_rate));
        20.0 * gains.product::<f32>().max(1e-6).log10()
    }
}

impl EffectParams for EqualizerParams {
    type Effect = Equalizer;

    fn controls(&self) -> Controls {
        Controls { on: self.on, mix: None, random_chance: 0.0 }
    }

    fn settings(&self, patch: &Patch, _: f64) -> [Band; BANDS] {
        self.bands.map(|band| band.band(patch))
    }

    fn unused(&self, patch: &Patch) -> Vec<Unused> {
        let fixed = self.bands.iter().filter(|band| !band.band(patch).shape.has_gain());
        fixed.map(|band| (band.gain, "This shape has no gain.")).collect()
    }
}
