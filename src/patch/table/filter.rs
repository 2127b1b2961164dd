//! Rows for the filter over each whole note.

use super::builder::{Builder, fraction, linear, log, selector, switch};
use super::{Param, Section};
use crate::dsp::filter::{FilterKind, MAX_CUTOFF, MIN_CUTOFF};
use crate::patch::choices::Choice;
use crate::patch::range::Unit;

const TYPE_SLOTS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct FilterParams {
    pub on: Param,
    pub kind: Param,
    pub cutoff: Param,
    pub resonance: Param,
    pub keytrack: Param,
    pub envelope: Param,
}

impl FilterParams {
    pub(super) fn new(b: &mut Builder) -> Self {
        b.section(Section::Filter, "filter.", "Filter");
        Self {
            on: b.add("on", "On", switch(true), "Switches the filter over each whole note."),
            kind: b.add(
                "type",
                "Type",
                selector(FilterKind::NAMES, TYPE_SLOTS),
                "What passes, and how steeply the rest falls, in dB per octave.",
            ),
            cutoff: b.add(
                "cutoff",
                "Cutoff",
                log(MIN_CUTOFF, MAX_CUTOFF, Unit::Hertz, MAX_CUTOFF),
                "The filter's corner. At the top, a low-pass is open and changes nothing.",
            ),
            resonance: b.add(
                "resonance",
                "Resonance",
                fraction(0.0),
                "Raises a peak at the cutoff.",
            ),
            keytrack: b.add(
                "keytrack",
                "Key Track",
                fraction(0.0),
                "At 100 % the cutoff follows the note's pitch, from middle C.",
            ),
            envelope: b.add(
                "envelope",
                "Envelope",
                linear(-96.0, 96.0, Unit::Semitones, 0.0),
                "How far Env 2, the filter envelope, moves the cutoff.",
            ),
        }
    }
}
