//! Rows for the arpeggiator.

use std::array;

use super::builder::{Builder, choice, fraction, integer, linear, selector, switch};
use super::{Param, Section};
use crate::patch::choices::{ArpMode, Choice, Division, StepKind};
use crate::patch::range::Unit;

pub(crate) const ARP_STEPS: usize = 16;
const MODE_SLOTS: usize = 16;
const KIND_SLOTS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ArpStepParams {
    pub kind: Param,
    pub velocity: Param,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ArpParams {
    pub on: Param,
    pub mode: Param,
    pub division: Param,
    pub octaves: Param,
    pub gate: Param,
    pub swing: Param,
    pub latch: Param,
    pub length: Param,
    pub steps: [ArpStepParams; ARP_STEPS],
}

impl ArpParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        b.section(Section::Arpeggiator, "arp.", "Arp");
        Self {
            on: b.add(
                "on",
                "On",
                switch(false),
                "Plays the held keys as a pattern, in time with the song.",
            ),
            mode: b.add(
                "mode",
                "Mode",
                selector(ArpMode::NAMES, MODE_SLOTS),
                "The order in which the keys are played.",
            ),
            division: b.add(
                "division",
                "Division",
                choice(Division(0.25)),
                "The note value of one step.",
            ),
            octaves: b.add(
                "octaves",
                "Octaves",
                integer(1, 4, Unit::None, 1),
                "How many octaves the pattern climbs through.",
            ),
            gate: b.add(
                "gate",
                "Gate",
                fraction(0.5),
                "The share of a step for which its key is down. At 100 % the notes are legato.",
            ),
            swing: b.add(
                "swing",
                "Swing",
                linear(0.0, 0.75, Unit::Percent, 0.0),
                "How late every second step is, as a share of a step. 33 % gives triplets.",
            ),
            latch: b.add(
                "latch",
                "Latch",
                switch(false),
                "Keeps playing after the keys come up, until the next chord or the song's stop.",
            ),
            length: b.add(
                "length",
                "Length",
                integer(1, ARP_STEPS as i32, Unit::None, ARP_STEPS as i32),
                "How many steps play before they repeat.",
            ),
            steps: array::from_fn(|index| ArpStepParams::new(b, index + 1)),
        }
    }
}

impl ArpStepParams {
    fn new(b: &mut Builder, number: usize) -> Self {
        Self {
            kind: b.add(
                &format!("step{number}.kind"),
                &format!("Step {number} Kind"),
                selector(StepKind::NAMES, KIND_SLOTS),
                "Note plays the next key, Tie lengthens the step before, and Rest is silent.",
            ),
            velocity: b.add(
                &format!("step{number}.velocity"),
                &format!("Step {number} Velocity"),
                fraction(1.0),
                "Scales the key's velocity in this step. It is also the value of the Arp Step source.",
            ),
        }
    }
}
