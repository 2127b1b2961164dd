//! Curves for display, computed by the code that makes the sound. These functions allocate.

mod oscillator;

pub use oscillator::oscillator;
pub(crate) use oscillator::plant;

pub(crate) use super::settings::{filter, is_filter_open, outline};

use super::Transport;
use super::modulation::envelopes::Envelopes;
use super::modulation::lfos::Lfos;
use super::modulation::patch::ModulatedPatch;
use super::modulation::sources::{InUse, Sources};
use super::settings;
use crate::dsp::gains::ENVELOPE_RATE;
use crate::dsp::lfo::{self, Lfo};
use crate::patch::table::{ENVELOPES, LFOS};
use crate::patch::{P, Patch};

/// Steps that a loop gets to settle in, and at least two cycles.
const SETTLING: usize = 6000;
/// Longer than the slowest leader and the longest tail, in milliseconds.
const LONGEST_RELEASE: usize = 150_000;

/// One settled cycle, evenly sampled from x = 0 to x = 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cycle {
    pub setpoint: Vec<f32>,
    pub output: Vec<f32>,
    /// The rails stand at plus and minus this.
    pub rail: f32,
    pub hits_rail: bool,
    pub hits_integral_limit: bool,
}

/// An envelope through key-down and key-up, one value per millisecond, until it has ended.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contour {
    pub leader: Vec<f32>,
    /// The envelope's output, from 0 to 1.
    pub follower: Vec<f32>,
    /// The index at which the key comes up.
    pub key_up: usize,
    /// The index at which the closing fade begins, if the follower does not settle before.
    pub takeover: Option<usize>,
}

/// LFO `index`, before it is faded in or made unipolar.
pub fn lfo(patch: &Patch, index: usize) -> Cycle {
    let settings = lfo::LfoSettings { phase: 0.0, ..settings::lfo(patch, &P.lfo[index]) };
    let (mut lfo, steps) = (Lfo::default(), lfo::STEPS as usize);
    let mut cycle = Cycle { rail: settings.rail, ..Cycle::default() };
    // A single cycle is never heard settled.
    for _ in 0..if settings.one_shot { 0 } else { SETTLING.next_multiple_of(steps) } {
        lfo.step(&settings);
    }
    for _ in 0..=steps {
        let (setpoint, output) = lfo.step(&settings);
        cycle.setpoint.push(setpoint);
        cycle.output.push(output);
        cycle.hits_rail |= output.abs() >= settings.rail && (output - setpoint).abs() > 1e-4;
        cycle.hits_integral_limit |= lfo.is_at_integral_limit(&settings);
    }
    cycle
}

/// Envelope `index`, with the key held for `hold` seconds.
pub fn envelope(patch: &Patch, index: usize, hold: f32) -> Contour {
    let key_up = ((hold * ENVELOPE_RATE).round() as usize).max(1);
    let mut contour = Contour { leader: vec![0.0], follower: vec![0.0], key_up, takeover: None };
    let (mut envelopes, mut lfos) = (Envelopes::new(ENVELOPE_RATE, 0), Lfos::default());
    let (mut values, mut sources) = (ModulatedPatch::new(patch), Sources::default());
    let mut in_use = InUse::default();
    in_use.envelopes[index % ENVELOPES] = true;
    in_use.add_chains(patch);
    for step in 0..key_up + LONGEST_RELEASE {
        if step == key_up {
            envelopes.release(0);
        }
        for lfo in (0..LFOS).filter(|&lfo| in_use.lfos[lfo]) {
            lfos.advance(lfo, &mut values, 1.0 / ENVELOPE_RATE, Transport::default());
            sources.lfos[lfo] = lfos.value(lfo, patch, step as f32 / ENVELOPE_RATE);
        }
        envelopes.advance(1.0, 1.0, &mut values, &in_use, &mut sources);
        let envelope = &envelopes.loops[index];
        contour.leader.push(envelope.setpoint());
        contour.follower.push(envelope.output());
        if envelope.is_taken_over() {
            contour.takeover.get_or_insert(step);
        }
        if envelope.has_ended() {
            break;
        }
    }
    contour
}
