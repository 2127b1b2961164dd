//! A set of four LFOs: each voice has one, and one is shared by all.

use crate::dsp::lfo::{Lfo, LfoSettings};
use crate::dsp::random::Random;
use crate::engine::modulation::patch::ModulatedPatch;
use crate::engine::{Transport, dirty::DirtyFlags, settings};
use crate::patch::choices::Division;
use crate::patch::table::{LFOS, LfoParams};
use crate::patch::{P, Patch};

#[derive(Clone, Copy, Debug, Default)]
pub struct Lfos {
    loops: [Lfo; LFOS],
    settings: [LfoSettings; LFOS],
    outputs: [f32; LFOS],
    /// Whether each has been restarted since it last advanced.
    restarted: [bool; LFOS],
    /// Whether each one's phase jumped as it last advanced.
    jumped: [bool; LFOS],
}

pub fn retriggers(patch: &Patch, lfo: &LfoParams) -> bool {
    patch.is_on(lfo.retrigger) || patch.is_on(lfo.one_shot)
}

impl Lfos {
    /// Restarts every LFO with a new seed. The settings stay, as the dirty flags renew them.
    pub fn reset(&mut self, random: &mut Random) {
        self.loops.iter_mut().for_each(|lfo| *lfo = Lfo::new(random.fork()));
        (self.outputs, self.restarted) = ([0.0; LFOS], [true; LFOS]);
    }

    /// Returns the global LFOs to their state in a new engine.
    pub fn rewind(&mut self) {
        self.reset(&mut Random::default().fork());
    }

    /// Starts a new voice's free-running LFOs from the state of the `global` ones.
    pub fn join(&mut self, global: &Self, patch: &Patch) {
        for index in (0..LFOS).filter(|&index| !retriggers(patch, &P.lfo[index])) {
            self.loops[index] = global.loops[index];
        }
    }

    pub fn retrigger(&mut self, patch: &Patch) {
        for index in (0..LFOS).filter(|&index| retriggers(patch, &P.lfo[index])) {
            self.loops[index].restart();
            self.restarted[index] = true;
        }
    }

    /// Advances one LFO by `seconds`, or to the song position if it is locked to that.
    pub fn advance(
        &mut self,
        index: usize,
        values: &mut ModulatedPatch,
        seconds: f32,
        transport: Transport,
    ) {
        let params = &P.lfo[index];
        if values.take(DirtyFlags::lfo(index)) {
            self.settings[index] = settings::lfo(values.patch(), params);
        }
        let (patch, lfo) = (values.patch(), &mut self.loops[index]);
        self.jumped[index] = std::mem::take(&mut self.restarted[index]);
        let cycles = if patch.is_on(params.sync) {
            let Division(length) = patch.choice(params.division);
            let step = f64::from(seconds) * transport.tempo / 60.0 / length;
            match transport.beats {
                Some(beats) if !retriggers(patch, params) => {
                    let (jump, tolerance) = (beats / length - lfo.cycles() - step, step / 4.0);
                    if jump < -0.5 && (jump - jump.round()).abs() <= tolerance {
                        // A loop of whole cycles is no jump, so an edge on its first beat stays sharp.
                        lfo.shift_cycles(jump.round() as i64);
                    } else {
                        self.jumped[index] |= jump.abs() > tolerance;
                    }
                    beats / length
                }
                _ => lfo.cycles() + step,
            }
        } else {
            lfo.cycles() + f64::from(seconds * patch[params.rate])
        };
        self.outputs[index] = lfo.run_to(&self.settings[index], cycles);
    }

    /// One LFO's value as a modulation source, with the fade-in of a note `age` seconds old.
    pub fn value(&self, index: usize, patch: &Patch, age: f32) -> f32 {
        let (params, output) = (&P.lfo[index], self.outputs[index]);
        let depth = if age < patch[params.fade] { age / patch[params.fade] } else { 1.0 };
        depth * if patch.is_on(params.unipolar) { (output + 1.0) / 2.0 } else { output }
    }

    pub fn has_jumped(&self, index: usize) -> bool {
        self.jumped[index]
    }

    pub fn phase(&self, index: usize) -> f32 {
        self.loops[index].phase(&self.settings[index])
    }
}
