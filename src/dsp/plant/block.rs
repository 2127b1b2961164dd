//! Runs the actuator and the tap inside the staggered loop.

use fearless_simd::{f32x8, prelude::*};

use super::{INTEGRAL_LIMIT, Plant, SLEW, STICTION, TAP};
use crate::dsp::bounds::{Bounds, NoIntegralLimit};
use crate::dsp::gains::Gains;
use crate::dsp::lanes::{RampSteps, Row};
use crate::dsp::oscillator::loop_extension::LoopExtension;
use crate::dsp::oscillator::pid_kernel::{KernelInput, STRIDE, blend_copies};
use crate::dsp::pid::Pid;
use crate::dsp::plant::actuator::{Actuator, Motion, Valve};
use crate::dsp::plant::tap::Tap;

/// The share of its second difference that is added to a slew-limited setpoint. This slight
/// low-pass makes the corners alias 5 dB less.
const SMOOTHING: f32 = 0.04;

/// A [`Plant`] in registers. It is compiled for the `PARTS` in use, since a test in each step would
/// cost more than most of them.
pub struct PlantBlock<'a, S: Simd, const PARTS: u8> {
    /// 1 if the valve should detect band-limited edges in the setpoint, and 0 for noise, which has
    /// none.
    edges: f32,
    /// [`SMOOTHING`] for the lanes that take it, and what it adds to the setpoint in this step.
    smoothing: f32x8<S>,
    softening: f32x8<S>,
    ramps: [RampSteps<S>; 10],
    actuator: Actuator<f32x8<S>>,
    tap: Tap<f32x8<S>>,
    valves: [Valve<f32x8<S>>; 3],
    offsets: [f32x8<S>; 3],
    /// For each copy of the loop, the tapped signal minus the output in this step.
    heard: [f32x8<S>; 3],
    blend: [f32x8<S>; 2],
    curvature: f32x8<S>,
    motion: Motion<f32x8<S>>,
    /// Receives the output before the tap, for the waveguide.
    untapped: std::slice::IterMut<'a, Row>,
    /// What stiction holds back of that output in this step, and in the next.
    unheard: [f32x8<S>; 2],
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
        let ramps = load_ramps(simd, plant, input);
        let zero = Row::ZERO.load(simd);
        let mut valves = [Valve { gap: zero, early: zero, late: zero }; 3];
        let mut offsets = [zero; 3];
        for k in 0..3 {
            valves[k] = load_valve(simd, &plant.valves[k]);
            offsets[k] = plant.offsets[k].load(simd);
        }
        let (actuator, tap) = advance(&mut ramps.clone());
        Self {
            edges: input.has_edges.into(),
            smoothing: softness * SMOOTHING,
            softening: zero,
            ramps,
            actuator,
            tap,
            valves,
            offsets,
            heard: offsets,
            blend: [plant.blend[0].load(simd), plant.blend[1].load(simd)],
            curvature: plant.curvature.load(simd),
            motion: Motion::new(zero, zero, &actuator),
            untapped: untapped.iter_mut(),
            unheard: [plant.unheard[0].load(simd), zero],
        }
    }

    #[inline(always)]
    pub fn store(self, plant: &mut Plant) {
        for k in 0..3 {
            store_valve(self.valves[k], &mut plant.valves[k]);
            plant.offsets[k].store(self.offsets[k]);
        }
        plant.blend[0].store(self.blend[0]);
        plant.blend[1].store(self.blend[1]);
        plant.curvature.store(self.curvature);
        plant.unheard[0].store(self.unheard[0]);
        plant.unheard[1] = Row::ZERO;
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
            return self.step_valve(copy, pid, setpoint, gains, bounds);
        }
        let mut bounds = self.actuator.slew_limit(bounds);
        self.step_valve(copy, pid, setpoint + self.softening, gains, &mut bounds)
    }

    #[inline(always)]
    fn step_valve(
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
        self.valves[copy].step(pid, (setpoint, self.motion), gains, &self.actuator, bounds)
    }
}

#[inline(always)]
pub fn load_valve<S: Simd>(simd: S, Valve { gap, early, late }: &Valve<Row>) -> Valve<f32x8<S>> {
    Valve { gap: gap.load(simd), early: early.load(simd), late: late.load(simd) }
}

#[inline(always)]
pub fn store_valve<S: Simd>(from: Valve<f32x8<S>>, to: &mut Valve<Row>) {
    to.gap.store(from.gap);
    to.early.store(from.early);
    to.late.store(from.late);
}

/// Loads the actuator's five ramps and then the tap's five, for the rest of the block.
#[inline(always)]
pub fn load_ramps<S: Simd>(simd: S, plant: &Plant, input: KernelInput) -> [RampSteps<S>; 10] {
    let strides = input.remaining / STRIDE;
    let mut ramps = [plant.tap[0].steps(simd, strides); 10];
    for k in 0..5 {
        ramps[k] = plant.actuator[k].steps(simd, strides);
        ramps[k + 5] = plant.tap[k].steps(simd, strides);
    }
    ramps
}

/// Advances the ramps by one stride, and returns the actuator and the tap for it.
#[inline(always)]
pub fn advance<S: Simd>(ramps: &mut [RampSteps<S>; 10]) -> (Actuator<f32x8<S>>, Tap<f32x8<S>>) {
    let [slew, knee, stiction, stop, momentum, output, integral, ceiling, error, velocity] = ramps;
    // A ramp down from the huge "unlimited" slew could round to zero or below.
    let (slew, knee) = (slew.advance().max(1e-9), knee.advance().max(1e-9));
    let (stiction, stop, momentum) = (stiction.advance(), stop.advance(), momentum.advance());
    let (output, integral, ceiling) = (output.advance(), integral.advance(), ceiling.advance());
    let tap =
        Tap { output, integral, ceiling, error: error.advance(), velocity: velocity.advance() };
    (Actuator { slew, knee, stiction, stop, momentum }, tap)
}

impl<S: Simd, const PARTS: u8> LoopExtension<S> for PlantBlock<'_, S, PARTS> {
    #[inline(always)]
    fn begin_stride(&mut self) {
        (self.actuator, self.tap) = advance(&mut self.ramps);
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
        let (moved, late) = (y - from, self.valves[copy].late);
        if PARTS & STICTION != 0 {
            self.unheard[1] = late.mul_add(moved * (1.0 / 3.0), self.unheard[1]);
        }
        if PARTS & TAP != 0 {
            let offset = self.tap.offset(pid, moved);
            let change = moved + (offset - std::mem::replace(&mut self.offsets[copy], offset));
            self.heard[copy] =
                if PARTS & STICTION == 0 { offset } else { (-late).mul_add(change, offset) };
        }
        y
    }

    #[inline(always)]
    fn output(&mut self, y: f32x8<S>) -> f32x8<S> {
        if let Some(untapped) = self.untapped.next() {
            untapped.store(y - self.unheard[0]);
        }
        self.unheard = [self.unheard[1], f32x8::splat(y.simd, 0.0)];
        if PARTS & TAP == 0 {
            return y;
        }
        y + blend_copies(self.heard, &mut self.blend)
    }
}
