//! The gains and bounds of eight oscillators' loops, as they move through a block.

use fearless_simd::{f32x8, prelude::*};

use crate::dsp::bounds::{Clamps, beyond};
use crate::dsp::gains::Gains;
use crate::dsp::lanes::{Ramp, RampSteps};

/// No artist is drawn farther from zero.
pub const MAX_SETPOINT: f32 = 1.25;

/// How one lane's loop is set, in units of its own steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LoopSettings {
    pub gains: Gains,
    /// See [`Gains::lead`].
    pub lead: f32,
    pub integral_limit: f32,
    pub rail: f32,
    pub amplitude: f32,
}

/// A ramp for each of [`LoopSettings::values`].
pub type Ramps = [Ramp; 7];
/// The amplitude's index in [`Ramps`].
pub const AMPLITUDE: usize = 6;

impl LoopSettings {
    pub fn values(self) -> [f32; 7] {
        let Self { gains, lead, integral_limit, rail, amplitude } = self;
        [gains.kp, gains.ki, gains.kd, lead, gains.ki * integral_limit, rail, amplitude]
    }
}

#[derive(Clone, Copy)]
pub struct Controls<S: Simd>([RampSteps<S>; 7]);

/// The controls for one stride.
pub struct Stride<S: Simd> {
    pub gains: Gains<f32x8<S>>,
    pub lead: f32x8<S>,
    pub clamps: Clamps<S>,
    pub amplitude: f32x8<S>,
}

impl<S: Simd> Controls<S> {
    /// With `is_scaled`, the setpoints have their amplitude already.
    #[inline(always)]
    pub fn begin(simd: S, ramps: &Ramps, strides: usize, is_scaled: bool) -> Self {
        let mut steps = [ramps[0].steps(simd, strides); 7];
        for k in 1..steps.len() {
            steps[k] = ramps[k].steps(simd, strides);
        }
        if is_scaled {
            steps[AMPLITUDE] = Ramp::constant(1.0).steps(simd, strides);
        }
        Self(steps)
    }

    #[inline(always)]
    pub fn advance(&mut self) -> Stride<S> {
        let [kp, ki, kd, lead, integral, rail, amplitude] = &mut self.0;
        Stride {
            gains: Gains { kp: kp.advance(), ki: ki.advance(), kd: kd.advance() },
            lead: lead.advance(),
            clamps: Clamps { integral: integral.advance(), rail: rail.advance() },
            amplitude: amplitude.advance(),
        }
    }

    /// Ki at the last stride.
    #[inline(always)]
    pub fn ki(&self) -> f32x8<S> {
        self.0[1].after(0.0)
    }

    /// The largest gains and the nearest bounds of the next `strides`. They move in a line, so
    /// these lie at one end or the other.
    #[inline(always)]
    pub fn worst_case(mut self, strides: usize) -> WorstCase<S> {
        let first = self.advance();
        let [_, ki, _, lead, integral, rail, _] = &self.0;
        let rest = (strides - 1) as f32;
        WorstCase {
            ki: first.gains.ki.max(ki.after(rest)),
            lead: first.lead.abs().max(lead.after(rest).abs()),
            clamps: Clamps {
                integral: first.clamps.integral.min(integral.after(rest)),
                rail: first.clamps.rail.min(rail.after(rest)),
            },
        }
    }
}

/// The extremes of the controls within one block.
pub struct WorstCase<S: Simd> {
    ki: f32x8<S>,
    lead: f32x8<S>,
    pub clamps: Clamps<S>,
}

impl<S: Simd> WorstCase<S> {
    /// Whether no lane's `integral` term can reach its limit in `steps` between the rails, with
    /// setpoints up to `peak`.
    #[inline(always)]
    pub fn stays_under_integral_limit(&self, integral: f32x8<S>, steps: usize, peak: f32) -> bool {
        let gathered = self.ki * (self.clamps.rail + peak) * steps as f32;
        beyond(integral.abs() + self.lead.mul_add(2.0 * peak, gathered), self.clamps.integral) == 0
    }
}
