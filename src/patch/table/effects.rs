//! Rows for the effects.

use super::builder::{Builder, choice, fraction, linear, log, log_from_zero, switch};
use super::{Param, Section};
use crate::patch::choices::Division;
use crate::patch::range::Unit;

const MIX_HELP: &str = "Balance between the dry sound and the effect.";

#[derive(Clone, Copy, Debug)]
pub struct ChorusParams {
    pub on: Param,
    pub rate: Param,
    pub depth: Param,
    pub mix: Param,
}

impl ChorusParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        b.section(Section::Effect("chorus"), "chorus.", "Chorus");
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
        b.section(Section::Effect("echo"), "echo.", "Echo");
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
        b.section(Section::Effect("reverb"), "reverb.", "Reverb");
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
