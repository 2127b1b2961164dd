//! The filter of a random sound.
//!
//! Every kind is placed so that the note's fundamental passes, which keeps the loudness steady.

use super::dice::Dice;
use crate::dsp::filter::FilterKind;
use crate::patch::P;
use crate::patch::choices::{Choice, Source};

/// The pitch in Hz at which key tracking leaves the cutoff as it is set.
const MIDDLE_C: f32 = 261.63;

impl Dice {
    pub(super) fn filter(&mut self) {
        use FilterKind::{High12, Low12, Low24, Notch};
        let filter = &P.filter;
        let kind = self.pick([Low12, Low12, Low24, Low24, Low24, Low24, High12, Notch]);
        let choice = FilterKind::ALL.iter().position(|&other| other == kind).unwrap_or(0);
        self.patch.set(filter.kind, choice as f32);
        // The cutoff as a multiple of the fundamental, and the most resonance.
        let (lowest, highest, resonance) = match kind {
            High12 => (0.5, 0.9, 0.15),
            Notch => (3.0, 8.0, 0.2),
            _ => (2.5, 9.0, 0.45),
        };
        self.set_random_log(filter.cutoff, lowest * MIDDLE_C, highest * MIDDLE_C);
        self.set_random(filter.resonance, 0.0, resonance);
        if kind == High12 {
            self.patch.set(filter.keytrack, 1.0);
            return;
        }
        self.set_random(filter.keytrack, 0.7, 1.0);
        // A plucked sound has not used Env 2 yet.
        if self.patch[P.env[1].sustain] > 0.0 {
            self.decay_to_silence(&P.env[1], 0.2, 1.5);
        }
        self.set_random(filter.envelope, 6.0, 36.0);
        self.route(Source::Wheel, filter.cutoff, 0.15);
        self.route(Source::Macro(0), filter.cutoff, 0.25);
        if self.chance(0.5) {
            let (amount, bend) = (self.between(0.05, 0.15), self.between(0.2, 0.7));
            let route = self.route(Source::Velocity, filter.cutoff, amount);
            // The filter then opens mostly for the hardest notes.
            if self.chance(0.5) {
                self.set(route.curve, -bend);
            }
        }
    }
}
