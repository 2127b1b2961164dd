//! Runs the plant's parts inside the staggered loop, through one block.

use fearless_simd::{f32x8, prelude::*};

use super::waveguide::WaveguideBlock;
use super::{Plant, RECYCLE, SLEW, STICTION, TAP, delay_pool};
use crate::dsp::actuator::{Actuator, Motion, Valve};
use crate::dsp::bounds::Bounds;
use crate::dsp::gains::Gains;
use crate::dsp::lanes::{RampSteps, Row};
use crate::dsp::pid::Pid;
use crate::dsp::pid_kernel::{LoopExtension, blend_copies};
use crate::dsp::soft_rails::SMOOTHING;
use crate::dsp::tap::Tap;

/// Once stiction is off, this share of its step of delay is kept in each block.
const DELAY_KEPT: f32 = 0.8;

impl Plant {
    /// Loads the state for a block of `strides`. With `has_edges` false, the setpoint is noise.
    #[inline(always)]
    pub fn begin<'a, S: Simd>(
        &self,
        simd: S,
        [strides, steps]: [usize; 2],
        has_edges: bool,
        softness: f32x8<S>,
        lines: delay_pool::Lines<'a>,
    ) -> PlantBlock<'a, S> {
        let mut ramps = [self.tap[0].steps(simd, strides); 10];
        for k in 0..5 {
            ramps[k] = self.actuator[k].steps(simd, strides);
            ramps[k + 5] = self.tap[k].steps(simd, strides);
        }
        let zero = Row::ZERO.load(simd);
        let mut valves = [Valve { direction: zero, gap: zero, early: zero, late: zero }; 3];
        let (mut offsets, mut blend) = ([zero; 3], [zero; 3]);
        for k in 0..3 {
            let Valve { direction, gap, early, late } = &self.valves[k];
            valves[k] = Valve {
                direction: direction.load(simd),
                gap: gap.load(simd),
                early: early.load(simd),
                late: late.load(simd),
            };
            (offsets[k], blend[k]) = (self.offsets[k].load(simd), self.blend[k].load(simd));
        }
        let parts = self.running.0.iter().fold(0, |parts, lane| parts | lane);
        let (actuator, tap) = advance(&mut ramps.clone());
        PlantBlock {
            parts,
            has_edges,
            smoothing: softness * SMOOTHING,
            softening: zero,
            ramps,
            actuator,
            tap,
            valves,
            offsets,
            heard: offsets,
            blend,
            bend: self.bend.load(simd),
            motion: Motion::new(zero, zero, &actuator),
            waveguide: self.waveguide.begin(simd, steps, parts & RECYCLE != 0, lines),
        }
    }

    /// Stores the state after a block.
    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, block: PlantBlock<S>) {
        let is_off = self.actuator[2].target.load(block.bend.simd).simd_eq(0.0);
        let kept = is_off
            .select(f32x8::splat(block.bend.simd, DELAY_KEPT), f32x8::splat(block.bend.simd, 1.0));
        for k in 0..3 {
            let (to, from) = (&mut self.valves[k], block.valves[k]);
            to.direction.store(from.direction);
            to.gap.store(from.gap);
            to.early.store(from.early * kept);
            to.late.store(from.late * kept);
            self.offsets[k].store(block.offsets[k]);
            self.blend[k].store(block.blend[k]);
        }
        self.bend.store(block.bend);
        self.waveguide.finish(block.waveguide);
        self.end_block();
    }
}

/// A [`Plant`] as it runs through one block.
pub struct PlantBlock<'a, S: Simd> {
    parts: u8,
    has_edges: bool,
    /// The share of its curvature that softens a slew-limited setpoint, and that in this step.
    smoothing: f32x8<S>,
    softening: f32x8<S>,
    ramps: [RampSteps<S>; 10],
    actuator: Actuator<f32x8<S>>,
    tap: Tap<f32x8<S>>,
    valves: [Valve<f32x8<S>>; 3],
    offsets: [f32x8<S>; 3],
    /// For each copy, what is heard in this step less its output.
    heard: [f32x8<S>; 3],
    blend: [f32x8<S>; 3],
    bend: f32x8<S>,
    motion: Motion<f32x8<S>>,
    waveguide: WaveguideBlock<'a, S>,
}

#[inline(always)]
fn advance<S: Simd>(ramps: &mut [RampSteps<S>; 10]) -> (Actuator<f32x8<S>>, Tap<f32x8<S>>) {
    let [slew, knee, stiction, stop, momentum, output, integral, ceiling, error, velocity] = ramps;
    // Rounding in a ramp that comes down from no limit must not pass zero.
    let (slew, knee) = (slew.advance().max(1e-9), knee.advance().max(1e-9));
    let (stiction, stop, momentum) = (stiction.advance(), stop.advance(), momentum.advance());
    let (output, integral, ceiling) = (output.advance(), integral.advance(), ceiling.advance());
    let tap =
        Tap { output, integral, ceiling, error: error.advance(), velocity: velocity.advance() };
    (Actuator { slew, knee, stiction, stop, momentum }, tap)
}

impl<S: Simd> PlantBlock<'_, S> {
    #[inline(always)]
    fn step_valve(
        &mut self,
        copy: usize,
        pid: &mut Pid<f32x8<S>>,
        [setpoint, slope]: [f32x8<S>; 2],
        gains: Gains<f32x8<S>>,
        bounds: &mut impl Bounds<f32x8<S>>,
    ) -> f32x8<S> {
        if self.parts & STICTION == 0 {
            return pid.step(setpoint, gains, bounds);
        }
        let motion = Motion { slope, ..self.motion };
        self.valves[copy].step(pid, (setpoint, motion), gains, &self.actuator, bounds)
    }
}

impl<S: Simd> LoopExtension<S> for PlantBlock<'_, S> {
    #[inline(always)]
    fn begin_stride(&mut self) {
        if self.parts != RECYCLE {
            (self.actuator, self.tap) = advance(&mut self.ramps);
        }
    }

    #[inline(always)]
    fn setpoint(&mut self, input: f32x8<S>) -> f32x8<S> {
        if self.parts & RECYCLE == 0 { input } else { self.waveguide.add_return(input) }
    }

    #[inline(always)]
    fn begin_step(&mut self, slope: f32x8<S>, curvature: f32x8<S>) {
        self.softening = curvature * self.smoothing;
        if self.parts & STICTION != 0 && self.has_edges {
            let before = std::mem::replace(&mut self.bend, curvature.abs());
            self.motion = Motion::new(slope, before.max(self.bend), &self.actuator);
        }
    }

    #[inline(always)]
    fn step(
        &mut self,
        copy: usize,
        pid: &mut Pid<f32x8<S>>,
        setpoint: [f32x8<S>; 2],
        gains: Gains<f32x8<S>>,
        bounds: &mut impl Bounds<f32x8<S>>,
    ) -> f32x8<S> {
        let from = pid.y;
        let y = if self.parts & SLEW == 0 {
            self.step_valve(copy, pid, setpoint, gains, bounds)
        } else {
            let mut bounds = self.actuator.slew_limit(bounds);
            self.step_valve(
                copy,
                pid,
                [setpoint[0] + self.softening, setpoint[1]],
                gains,
                &mut bounds,
            )
        };
        if self.parts & (TAP | STICTION) != 0 {
            let moved = y - from;
            let offset = match self.parts & TAP {
                0 => f32x8::splat(y.simd, 0.0),
                _ => self.tap.offset(pid, moved),
            };
            let change = moved + (offset - std::mem::replace(&mut self.offsets[copy], offset));
            self.heard[copy] = (-self.valves[copy].late).mul_add(change, offset);
        }
        y
    }

    #[inline(always)]
    fn output(&mut self, y: f32x8<S>) -> f32x8<S> {
        if self.parts & RECYCLE != 0 {
            self.waveguide.write(y);
        }
        if self.parts & (TAP | STICTION) == 0 {
            return y;
        }
        let [early, late, mut carried] = self.blend;
        let offset = blend_copies(self.heard, [early, late], &mut carried);
        self.blend = [self.heard[0], self.heard[2], carried];
        y + offset
    }
}
