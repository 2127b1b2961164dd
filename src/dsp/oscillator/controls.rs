//! The gains and bounds of eight oscillators' loops, as they move through a block.

use fearless_simd::{f32x8, prelude::*};

use crate::dsp::bounds::{Clamps, beyond};
use crate::dsp::gains::Gains;
use crate::dsp::lanes::{RampSteps, ramped};

/// Upper bound on the magnitude of a setpoint.
pub const MAX_SETPOINT: f32 = 1.25;

/// How one lane's loop is set, in units of its own steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LoopSettings {
    pub gains: Gains,
    /// The feedforward gain on the setpoint's slope. See [`Gains::feedforward`].
    pub feedforward: f32,
    pub integral_limit: f32,
    pub rail: f32,
    pub amplitude: f32,
}

/// The values that the PID kernel ramps through a block.
#[derive(Clone, Copy, Debug, Default)]
pub struct Controls<T> {
    pub kp: T,
    pub ki: T,
    pub kd: T,
    pub feedforward: T,
    /// The bound on the integral term: the integral limit times Ki.
    pub integral_bound: T,
    pub rail: T,
    pub amplitude: T,
}

ramped!(Controls: kp, ki, kd, feedforward, integral_bound, rail, amplitude);

/// The controls in registers, part of the way through a block.
pub type ControlSteps<S> = Controls<RampSteps<S>>;

impl LoopSettings {
    pub fn controls(self) -> Controls<f32> {
        let Self { gains: Gains { kp, ki, kd }, feedforward, integral_limit, rail, amplitude } =
            self;
        Controls { kp, ki, kd, feedforward, integral_bound: ki * integral_limit, rail, amplitude }
    }
}

impl<S: Simd> Controls<f32x8<S>> {
    #[inline(always)]
    pub fn gains(&self) -> Gains<f32x8<S>> {
        Gains { kp: self.kp, ki: self.ki, kd: self.kd }
    }

    #[inline(always)]
    pub fn clamps(&self) -> Clamps<S> {
        Clamps { integral: self.integral_bound, rail: self.rail }
    }
}

impl<S: Simd> ControlSteps<S> {
    /// The largest gains and the tightest bounds in the next `strides`. The ramps are linear, so
    /// each extreme is at one end.
    #[inline(always)]
    pub fn worst_case(mut self, strides: usize) -> WorstCase<S> {
        let (first, rest) = (self.advance(), (strides - 1) as f32);
        WorstCase {
            ki: first.ki.max(self.ki.after(rest)),
            feedforward: first.feedforward.abs().max(self.feedforward.after(rest).abs()),
            clamps: Clamps {
                integral: first.integral_bound.min(self.integral_bound.after(rest)),
                rail: first.rail.min(self.rail.after(rest)),
            },
        }
    }
}

/// The extremes of the controls within one block.
pub struct WorstCase<S: Simd> {
    ki: f32x8<S>,
    feedforward: f32x8<S>,
    pub clamps: Clamps<S>,
}

impl<S: Simd> WorstCase<S> {
    /// Whether no lane's `integral` term can reach its limit in `steps` between the rails, with
    /// setpoints up to `peak`.
    #[inline(always)]
    pub fn stays_under_integral_limit(&self, integral: f32x8<S>, steps: usize, peak: f32) -> bool {
        let gathered = self.ki * (self.clamps.rail + peak) * steps as f32;
        beyond(
            integral.abs() + self.feedforward.mul_add(2.0 * peak, gathered),
            self.clamps.integral,
        ) == 0
    }
}
