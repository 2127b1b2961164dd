//! Runs the actuator and the tap inside the staggered loop.

use fearless_simd::{f32x8, prelude::*};

use super::{INTEGRAL_LIMIT, Plant, SLEW, STICTION, TAP};
use crate::dsp::bounds::{Bounds, NoIntegralLimit};
use crate::dsp::gains::Gains;
use crate::dsp::lanes::{RampSteps, Row};
use crate::dsp::oscillator::loop_extension::LoopExtension;
use crate::dsp::oscillator::pid_kernel::{KernelInput, STRIDE, blend_copies};
use crate::dsp::pid::Pid;
use crate::dsp::plant::actuator::{Actuator, Motion, StictionState};
use crate::dsp::plant::tap::Tap;

/// The weight of the second difference that is added to a slew-limited setpoint. This slight
/// low-pass makes the corners alias 5 dB less.
const SMOOTHING: f32 = 0.04;

/// A [`Plant`] in registers. It is compiled for the `PARTS` in use, since a test in each step would
/// cost more than most of them.
pub struct PlantBlock<'a, S: Simd, const PARTS: u8> {
    /// 1 if stiction should detect band-limited edges in the setpoint, and 0 for noise, which has
    /// none.
    edges: f32,
    /// [`SMOOTHING`] for the lanes that take it, and what it adds to the setpoint in this step.
    smoothing: f32x8<S>,
    softening: f32x8<S>,
    actuator_ramps: Actuator<RampSteps<S>>,
    tap_ramps: Tap<RampSteps<S>>,
    actuator: Actuator<f32x8<S>>,
    tap: Tap<f32x8<S>>,
    stiction: [StictionState<f32x8<S>>; 3],
    offsets: [f32x8<S>; 3],
    /// For each copy of the loop, the tapped signal minus the output in this step.
    tapped: [f32x8<S>; 3],
    blend: [f32x8<S>; 2],
    curvature: f32x8<S>,
    motion: Motion<f32x8<S>>,
    /// Receives the output before the tap, for the waveguide.
    untapped: std::slice::IterMut<'a, Row>,
    /// The amount by which stiction's fractional delay lowers that output, in this step and the
    /// next.
    pending: [f32x8<S>; 2],
}

impl<'a, S: Simd, const PARTS: u8> PlantBlock<'a, S, PARTS> {
    #[inline(always)]
    pub fn load(
        plant: &Plant,
        softness: f32x8<S>,
        input: KernelInput,
        untapped: &'a mut [Row],
    ) -> Self {
        let simd = softness.simd;
        let strides = input.remaining / STRIDE;
        let (actuator_ramps, tap_ramps) =
            (plant.actuator.steps(simd, strides), plant.tap.steps(simd, strides));
        let zero = Row::ZERO.load(simd);
        let mut stiction = [StictionState { gap: zero, early: zero, late: zero }; 3];
        let mut offsets = [zero; 3];
        for k in 0..3 {
            stiction[k] = plant.stiction[k].load(simd);
            offsets[k] = plant.offsets[k].load(simd);
        }
        let (actuator, tap) =
            (actuator_ramps.clone().advance_positive(), tap_ramps.clone().advance());
        Self {
            edges: input.has_edges.into(),
            smoothing: softness * SMOOTHING,
            softening: zero,
            actuator_ramps,
            tap_ramps,
            actuator,
            tap,
            stiction,
            offsets,
            tapped: offsets,
            blend: [plant.blend[0].load(simd), plant.blend[1].load(simd)],
            curvature: plant.curvature.load(simd),
            motion: Motion::new(zero, zero, &actuator),
            untapped: untapped.iter_mut(),
            pending: [plant.pending[0].load(simd), zero],
        }
    }

    #[inline(always)]
    pub fn store(self, plant: &mut Plant) {
        for k in 0..3 {
            plant.stiction[k].store(self.stiction[k]);
            plant.offsets[k].store(self.offsets[k]);
        }
        plant.blend[0].store(self.blend[0]);
        plant.blend[1].store(self.blend[1]);
        plant.curvature.store(self.curvature);
        plant.pending[0].store(self.pending[0]);
        plant.pending[1] = Row::ZERO;
    }

    #[inline(always)]
    fn step_actuator(
        &mut self,
        copy: usize,
        pid: &mut Pid<f32x8<S>>,
        setpoint: f32x8<S>,
        gains: Gains<f32x8<S>>,
        bounds: &mut impl Bounds<f32x8<S>>,
    ) -> f32x8<S> {
        if PARTS & SLEW == 0 {
            return self.step_stiction(copy, pid, setpoint, gains, bounds);
        }
        let mut bounds = self.actuator.slew_limit(bounds);
        self.step_stiction(copy, pid, setpoint + self.softening, gains, &mut bounds)
    }

    #[inline(always)]
    fn step_stiction(
        &mut self,
        copy: usize,
        pid: &mut Pid<f32x8<S>>,
        setpoint: f32x8<S>,
        gains: Gains<f32x8<S>>,
        bounds: &mut impl Bounds<f32x8<S>>,
    ) -> f32x8<S> {
        if PARTS & STICTION == 0 {
            return pid.step(setpoint, gains, bounds);
        }
        self.stiction[copy].step(pid, (setpoint, self.motion), gains, &self.actuator, bounds)
    }
}

impl<S: Simd, const PARTS: u8> LoopExtension<S> for PlantBlock<'_, S, PARTS> {
    #[inline(always)]
    fn begin_stride(&mut self) {
        (self.actuator, self.tap) =
            (self.actuator_ramps.advance_positive(), self.tap_ramps.advance());
    }

    #[inline(always)]
    fn begin_step(&mut self, slope: f32x8<S>, curvature: f32x8<S>) {
        self.softening = curvature * self.smoothing;
        if PARTS & STICTION != 0 {
            let before = std::mem::replace(&mut self.curvature, curvature);
            let bend = self.actuator.bend(before, curvature) * self.edges;
            self.motion = Motion::new(slope, bend, &self.actuator);
        }
    }

    #[inline(always)]
    fn step(
        &mut self,
        copy: usize,
        pid: &mut Pid<f32x8<S>>,
        setpoint: f32x8<S>,
        gains: Gains<f32x8<S>>,
        bounds: &mut impl Bounds<f32x8<S>>,
    ) -> f32x8<S> {
        let from = pid.y;
        let y = if PARTS & INTEGRAL_LIMIT == 0 {
            self.step_actuator(copy, pid, setpoint, gains, &mut NoIntegralLimit(bounds))
        } else {
            self.step_actuator(copy, pid, setpoint, gains, bounds)
        };
        let (moved, late) = (y - from, self.stiction[copy].late);
        if PARTS & STICTION != 0 {
            self.pending[1] = late.mul_add(moved * (1.0 / 3.0), self.pending[1]);
        }
        if PARTS & TAP != 0 {
            let offset = self.tap.offset(pid, moved);
            let change = moved + (offset - std::mem::replace(&mut self.offsets[copy], offset));
            self.tapped[copy] =
                if PARTS & STICTION == 0 { offset } else { (-late).mul_add(change, offset) };
        }
        y
    }

    #[inline(always)]
    fn output(&mut self, y: f32x8<S>) -> f32x8<S> {
        if let Some(untapped) = self.untapped.next() {
            untapped.store(y - self.pending[0]);
        }
        self.pending = [self.pending[1], f32x8::splat(y.simd, 0.0)];
        if PARTS & TAP == 0 {
            return y;
        }
        y + blend_copies(self.tapped, &mut self.blend)
    }
}
