//! Rows for what an oscillator has beyond the papers' loop.

use super::Param;
use super::builder::{Builder, fraction, linear, log, log_from_zero, selector};
use crate::dsp::plant::recycle::Recycle;
use crate::patch::choices::Choice;
use crate::patch::range::Unit;

const RECYCLE_SLOTS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlantParams {
    pub shift: Param,
    pub tap: Param,
    /// From the next oscillator, so the last has none.
    pub cascade: Option<Param>,
    pub slew: Param,
    pub stiction: Param,
    pub burst: Param,
    pub recycle: Param,
    pub decay: Param,
}

impl PlantParams {
    pub(super) fn new(b: &mut Builder, has_next: bool) -> Self {
        Self {
            shift: b.add("shift", "Shift", linear(-60.0, 60.0, Unit::Semitones, 0.0),
                "Moves this oscillator's corner and its ring together. For the whole note, use the filter's Cutoff."),
            tap: b.add("tap", "Tap", fraction(0.0),
                "What is heard: the output (low-pass), at 50 % the integral (band-pass), at 100 % the error (high-pass)."),
            cascade: has_next.then(|| b.add("cascade", "Cascade", fraction(0.0),
                "Blends the setpoint from this oscillator's own wave to the next oscillator's output.")),
            slew: b.add("slew", "Slew", log_from_zero(0.05, 2.0, Unit::Percent, 0.0),
                "Limits the output's speed: the share of a cycle that a full swing takes at the least."),
            stiction: b.add("stiction", "Stiction", log_from_zero(0.1, 1.0, Unit::None, 0.0),
                "The output sticks until the error exceeds this, and then jumps. Slopes become stairs."),
            burst: b.add("burst", "Burst", log_from_zero(0.5, 64.0, Unit::None, 0.0),
                "Draws the wave for this many cycles, then leaves the loop to ring. At 0 it never stops."),
            recycle: b.add("recycle", "Recycle", selector(Recycle::NAMES, RECYCLE_SLOTS),
                "Pipes the output back to the setpoint, which makes a string or a hollow tube."),
            decay: b.add("decay", "Decay", log(0.02, 30.0, Unit::Seconds, 2.0),
                "Time for the string or tube to fall by 60 dB."),
        }
    }
}
