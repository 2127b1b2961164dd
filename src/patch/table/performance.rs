//! Rows for the output stage, the voice as a whole, and modulation routes.

use super::builder::{
    Builder, bipolar, choice, fraction, integer, linear, log_from_zero, selector, switch,
};
use super::{Param, Section};
use crate::patch::choices::{Choice, GlideMode, Oversampling, Source, VoiceMode};
use crate::patch::range::Unit;

pub const MAX_POLYPHONY: usize = 64;
const SOURCE_SLOTS: usize = 64;
pub(super) const TARGET_SLOTS: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub struct MainParams {
    pub volume: Param,
    pub oversampling: Param,
    pub dc_block: Param,
    pub limiter: Param,
    pub polyphony: Param,
    pub tune: Param,
    pub(crate) mts_esp: Param,
}

impl MainParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        b.section(Section::Main, "", "Main");
        Self {
            volume: b.add(
                "volume",
                "Volume",
                linear(-60.0, 6.0, Unit::Decibels, -12.0),
                "Output level, after the effects and before the limiter.",
            ),
            oversampling: b.add(
                "oversampling",
                "Oversampling",
                choice(Oversampling(4)),
                "Loop steps per sample. Higher is cleaner and costs more CPU.",
            ),
            dc_block: b.add(
                "dc_block",
                "DC Block",
                switch(true),
                "Centres lopsided waves, so that notes do not thump.",
            ),
            limiter: b.add(
                "limiter",
                "Limiter",
                switch(true),
                "Holds the output under 0 dBFS. It does nothing below -3 dBFS.",
            ),
            polyphony: b.add(
                "polyphony",
                "Polyphony",
                integer(1, MAX_POLYPHONY as i32, Unit::None, 32),
                "How many notes can sound at once.",
            ),
            tune: b.add(
                "tune",
                "Master Tune",
                linear(-100.0, 100.0, Unit::Cents, 0.0),
                "Tunes the whole instrument. At 0, A4 is 440 Hz.",
            ),
            mts_esp: b.since(2, |b| {
                let help = "Takes the tuning from an MTS-ESP master plugin while there is one.";
                b.add("mts_esp", "MTS-ESP", switch(true), help)
            }),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct VoiceParams {
    pub mode: Param,
    pub glide: Param,
    pub glide_mode: Param,
    pub octave: Param,
    pub pitch: Param,
    pub cents: Param,
    pub level: Param,
    pub pan: Param,
    pub velocity: Param,
    pub bend_range: Param,
    pub mpe: Param,
    pub mpe_bend_range: Param,
    pub noise: Param,
    pub filter: Param,
}

impl VoiceParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        b.section(Section::Voice, "voice.", "Voice");
        Self {
            mode: b.add("mode", "Mode", choice(VoiceMode::Poly), "Poly plays chords. Mono restarts the envelopes on every key; Legato does not while keys overlap."),
            glide: b.add("glide", "Glide", log_from_zero(0.02, 5.0, Unit::Seconds, 0.0), "Time to slide from the last note to the new one."),
            glide_mode: b.add("glide_mode", "Glide Mode", choice(GlideMode::Always), "Slide to every note, or only while keys overlap."),
            octave: b.add("octave", "Octave", integer(-4, 4, Unit::None, 0), "Shifts the whole instrument by octaves."),
            pitch: b.add("pitch", "Pitch", linear(-48.0, 48.0, Unit::Semitones, 0.0), "Pitch of all oscillators. Route an envelope here for a sweep."),
            cents: b.add("cents", "Fine", linear(-100.0, 100.0, Unit::Cents, 0.0), "Fine pitch of all oscillators. Route an LFO here for vibrato."),
            level: b.add("level", "Level", fraction(1.0), "Loudness of each note. Route an LFO here for tremolo."),
            pan: b.add("pan", "Pan", bipolar(), "Place of each note between left and right."),
            velocity: b.add("velocity", "Velocity", fraction(0.7), "How much quieter soft playing is."),
            bend_range: b.add("bend_range", "Bend Range", integer(0, 48, Unit::Semitones, 2), "How far the pitch wheel bends."),
            mpe: b.add("mpe", "MPE", switch(false), "Treats channel 1 as the master and the others as one note each."),
            mpe_bend_range: b.add("mpe_bend_range", "MPE Bend Range", integer(0, 96, Unit::Semitones, 48), "How far one MPE note bends."),
            noise: b.add("noise", "Noise", fraction(0.0), "Level of white noise beside the oscillators."),
            filter: b.add("filter", "One-Zero", linear(-1.0, 1.0, Unit::None, 0.0), "A gentle tone control: above 0 it softens the treble, below 0 it thins the bass."),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct RouteParams {
    pub source: Param,
    pub target: Param,
    pub amount: Param,
    pub via: Param,
    pub(crate) curve: Param,
}

impl RouteParams {
    pub(super) fn new(b: &mut Builder, index: usize) -> Self {
        b.section(
            Section::Route(index),
            &format!("route{}.", index + 1),
            &format!("Route {}", index + 1),
        );
        let sources = || selector(Source::NAMES, SOURCE_SLOTS);
        Self {
            source: b.add("source", "Source", sources(), "What moves the target."),
            // The names are filled in once the table is whole.
            target: b.add(
                "target",
                "Target",
                selector(&[], TARGET_SLOTS),
                "The parameter that is moved.",
            ),
            amount: b.add(
                "amount",
                "Amount",
                bipolar(),
                "How far a full source turns the target's knob.",
            ),
            via: b.add("via", "Via", sources(), "A second source that scales the first."),
            curve: b.since(3, |b| {
                let help = "Bends the source: above 0 it acts early in its travel, below 0 late.";
                b.add("curve", "Curve", linear(-1.0, 1.0, Unit::None, 0.0), help)
            }),
        }
    }
}
