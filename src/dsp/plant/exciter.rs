//! Shapes the setpoints of eight oscillators ahead of their loops: the cascade, the burst, and the
//! input gain of a string.
//!
//! ```text
//! r = ((1 - cascade) * artist + cascade * next - mean) * gain * gate
//! ```

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use crate::dsp::lanes::{Lanes, Ramp, Row, largest, per_lane};
use crate::dsp::oscillator::pid_kernel;

/// Half the width of the gate's edges in steps, which makes them as smooth as an artist's.
pub const HALF_EDGE: f32 = 2.0;
/// The step of an edge that is not in this block.
pub const NEVER: f32 = 1e6;
/// The steps by which the cascade's input lags the next oscillator's output.
pub const CASCADE_DELAY: usize = 1;

/// One lane's controls for a block. The default leaves the artist as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Excitation {
    /// The gains of the artist and of the next oscillator.
    pub artist: f32,
    pub cascade: f32,
    /// Taken off the setpoint, so that a gate does not switch DC on and off.
    pub mean: f32,
    pub gain: f32,
    /// The steps of the block at which the gate opens and closes.
    pub gate: [f32; 2],
}

impl Default for Excitation {
    fn default() -> Self {
        Self { artist: 1.0, cascade: 0.0, mean: 0.0, gain: 1.0, gate: [-NEVER, NEVER] }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Exciter {
    artist: Ramp,
    cascade: Ramp,
    mean: Ramp,
    gain: Ramp,
    gate: [Row; 2],
    /// The next oscillator's last two outputs.
    memory: [Row; 2],
    /// For each lane, the blocks for which the exciter must still run. It runs one block after its
    /// controls return to the default, to finish their ramps.
    needed: Lanes<u8>,
}

per_lane!(Exciter: artist, cascade, mean, gain, gate, memory, needed);

impl Default for Exciter {
    fn default() -> Self {
        let Excitation { artist, cascade, mean, gain, gate } = Excitation::default();
        let [artist, cascade, mean, gain] = [artist, cascade, mean, gain].map(Ramp::constant);
        let (gate, memory) = (gate.map(Row::splat), Default::default());
        Self { artist, cascade, mean, gain, gate, memory, needed: Lanes::default() }
    }
}

impl Exciter {
    /// Must be called in every block in which `excitation` is not the default, and in the next.
    pub fn set(&mut self, lane: usize, excitation: Excitation) {
        let Excitation { artist, cascade, mean, gain, gate } = excitation;
        (self.artist.target[lane], self.cascade.target[lane]) = (artist, cascade);
        (self.mean.target[lane], self.gain.target[lane]) = (mean, gain);
        [self.gate[0][lane], self.gate[1][lane]] = gate;
        if excitation != Excitation::default() {
            self.needed[lane] = 2;
        }
    }

    /// Jumps one lane's ramps to their targets. That cannot click while its gate is closed.
    pub fn snap(&mut self, lane: usize) {
        for ramp in [&mut self.artist, &mut self.cascade, &mut self.mean, &mut self.gain] {
            ramp.snap(lane);
        }
    }

    pub fn is_needed(&self) -> bool {
        self.needed != Lanes::default()
    }

    pub fn has_cascade(&self) -> bool {
        self.is_needed() && !self.cascade.is_zero()
    }

    /// Turns the artists in `setpoints` into finished setpoints, with their `amplitude` applied,
    /// and returns their peak magnitude. `next` is the next oscillator's output, or empty without a
    /// cascade.
    pub fn run(
        &mut self,
        level: Level,
        amplitude: &Ramp,
        next: &[Row],
        setpoints: &mut [Row],
    ) -> f32 {
        self.needed.0.iter_mut().for_each(|blocks| *blocks = blocks.saturating_sub(1));
        dispatch!(level, simd => {
            let peak = self.blend(simd, amplitude, next, setpoints);
            self.apply_gate(simd, setpoints);
            peak
        })
    }

    #[inline(always)]
    fn blend<S: Simd>(
        &mut self,
        simd: S,
        amplitude: &Ramp,
        next: &[Row],
        setpoints: &mut [Row],
    ) -> f32 {
        let (steps, mut peak) = (setpoints.len(), Row::ZERO.load(simd));
        let (mut amplitude, mut artist) =
            (amplitude.steps(simd, steps), self.artist.take_steps(simd, steps));
        let (mut cascade, mut mean) =
            (self.cascade.take_steps(simd, steps), self.mean.take_steps(simd, steps));
        let mut gain = self.gain.take_steps(simd, steps);
        let (mut older, mut old) = (self.memory[0].load(simd), self.memory[1].load(simd));
        for (step, row) in setpoints.iter_mut().enumerate() {
            let mut value =
                row.load(simd).mul_sub(amplitude.advance() * artist.advance(), mean.advance());
            if let Some(new) = next.get(step) {
                // Pre-emphasis for the next oscillator's kernel droop: the decimator equalises only
                // one kernel's.
                let new = new.load(simd);
                let lifted = old.mul_add(-2.0, older + new).mul_add(-pid_kernel::MEAN, old);
                value = lifted.mul_add(cascade.advance(), value);
                (older, old) = (old, new);
            }
            value *= gain.advance();
            peak = peak.max(value.abs());
            row.store(value);
        }
        self.memory[0].store(older);
        self.memory[1].store(old);
        largest(peak)
    }

    #[inline(always)]
    fn apply_gate<S: Simd>(&self, simd: S, setpoints: &mut [Row]) {
        let (opens, closes) = (self.gate[0].load(simd), self.gate[1].load(simd));
        if opens.max(-closes).simd_gt(-NEVER).to_bitmask() == 0 {
            return;
        }
        let mut step = Row::ZERO.load(simd);
        for row in setpoints {
            row.store(row.load(simd) * (smooth_step(step - opens) - smooth_step(step - closes)));
            step += 1.0;
        }
    }
}

/// The quintic smoothstep, rising from 0 to 1 within [`HALF_EDGE`] of step 0.
#[inline(always)]
fn smooth_step<S: Simd>(steps: f32x8<S>) -> f32x8<S> {
    let x = steps.mul_add(0.5 / HALF_EDGE, 0.5).max(0.0).min(1.0);
    x.mul_add(6.0, -15.0).mul_add(x, 10.0) * (x * x * x)
}
