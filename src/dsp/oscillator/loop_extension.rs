//! Hooks that add the plant or the soft rails to the staggered PID kernel.

use fearless_simd::{f32x8, prelude::*};

use crate::dsp::bounds::{Bounds, NoIntegralLimit};
use crate::dsp::gains::Gains;
use crate::dsp::pid::Pid;

/// Called by the kernel around each step. The defaults give the plain PID loop.
pub trait LoopExtension<S: Simd> {
    #[inline(always)]
    fn begin_stride(&mut self) {}

    #[inline(always)]
    fn begin_step(&mut self, _slope: f32x8<S>, _curvature: f32x8<S>) {}

    /// One step of one `copy` of the loop.
    #[inline(always)]
    fn step(
        &mut self,
        _copy: usize,
        pid: &mut Pid<f32x8<S>>,
        setpoint: f32x8<S>,
        gains: Gains<f32x8<S>>,
        bounds: &mut impl Bounds<f32x8<S>>,
    ) -> f32x8<S> {
        pid.step(setpoint, gains, bounds)
    }

    /// Turns the copies' blended output `y` into the oscillator's output.
    #[inline(always)]
    fn output(&mut self, y: f32x8<S>) -> f32x8<S> {
        y
    }
}

impl<S: Simd> LoopExtension<S> for () {}

/// The plain loop without its integral limit, which most blocks cannot reach.
pub struct RailsOnly;

impl<S: Simd> LoopExtension<S> for RailsOnly {
    #[inline(always)]
    fn step(
        &mut self,
        _copy: usize,
        pid: &mut Pid<f32x8<S>>,
        setpoint: f32x8<S>,
        gains: Gains<f32x8<S>>,
        bounds: &mut impl Bounds<f32x8<S>>,
    ) -> f32x8<S> {
        pid.step(setpoint, gains, &mut NoIntegralLimit(bounds))
    }
}
