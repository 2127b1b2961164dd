//! The filters of eight notes, one in each SIMD lane.
//!
//! Both stages are in trapezoidal (zero-delay feedback) form. Its state matrix is a contraction at
//! any cutoff and damping, and so is any blend of two, so ramping the coefficients is stable.

use std::f32::consts::PI;

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::FilterSettings;
use crate::dsp::Block;
use crate::dsp::lanes::{Lanes, Ramp, RampSteps, Row, per_lane};

/// The highest cutoff in cycles per step, which keeps the prewarping tangent finite.
const MAX_FREQUENCY: f32 = 0.49;
/// State below this is flushed to zero, ahead of the slow subnormal numbers.
const FLOOR: f32 = 1e-20;

/// One stage's coefficients, with `g` the prewarped integral gain and `k` the damping.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stage<T> {
    /// `2g`, `2g²` and `-2g (g + k)`, each divided by `1 + g (g + k)`.
    first_order: T,
    second_order: T,
    feedback: T,
    /// The output's weights on the input, and on twice the band-pass and the low-pass.
    input: T,
    band: T,
    low: T,
}

per_lane!(Stage<Ramp>: first_order, second_order, feedback, input, band, low);

/// Builds a [`Stage`] by evaluating one expression for each field of the stages that are named.
macro_rules! each_coefficient {
    ($($name:ident in $stage:expr),+ => $value:expr) => {
        Stage {
            first_order: { $(let $name = &mut $stage.first_order;)+ $value },
            second_order: { $(let $name = &mut $stage.second_order;)+ $value },
            feedback: { $(let $name = &mut $stage.feedback;)+ $value },
            input: { $(let $name = &mut $stage.input;)+ $value },
            band: { $(let $name = &mut $stage.band;)+ $value },
            low: { $(let $name = &mut $stage.low;)+ $value },
        }
    };
}

#[derive(Clone, Copy, Debug)]
pub struct Coefficients([Stage<f32>; 2]);

impl Coefficients {
    /// For a filter that runs at `rate` steps per second.
    pub fn new(settings: &FilterSettings, rate: f32) -> Self {
        let g = tangent(PI * (settings.cutoff / rate).min(MAX_FREQUENCY));
        let (mixes, damping, gains) =
            (settings.kind.mixes(), settings.damping(), [1.0, settings.gain()]);
        Self(std::array::from_fn(|stage| {
            let (mix, k, gain) = (mixes[stage], damping[stage], gains[stage]);
            let scale = 2.0 / (1.0 + g * (g + k));
            Stage {
                first_order: g * scale,
                second_order: g * g * scale,
                feedback: -g * (g + k) * scale,
                // The high-pass is `input - k band - low`.
                input: gain * (mix.dry + mix.high),
                band: 0.5 * gain * (mix.band - k * mix.high),
                low: 0.5 * gain * (mix.low - mix.high),
            }
        }))
    }

    /// Interpolates linearly, from `self` at an `amount` of 0 to `other` at 1.
    pub fn blend(mut self, mut other: Self, amount: f32) -> Self {
        Self([0, 1].map(|stage| {
            each_coefficient!(from in self.0[stage], to in other.0[stage] => *from + (*to - *from) * amount)
        }))
    }
}

/// The [5/4] Padé approximant of `tan`, which is several times faster. It moves no cutoff by a cent.
fn tangent(x: f32) -> f32 {
    let square = x * x;
    x * (945.0 + square * (square - 105.0)) / (945.0 + square * (15.0 * square - 420.0))
}

/// A stage's two integrators.
#[derive(Clone, Copy, Debug, Default)]
struct Integrators<T> {
    band: T,
    low: T,
}

per_lane!(Integrators<Row>: band, low);

#[derive(Clone, Copy, Debug, Default)]
pub struct FilterKernel {
    stages: [Stage<Ramp>; 2],
    /// For the mid and the side channel.
    state: [[Integrators<Row>; 2]; 2],
}

per_lane!(FilterKernel: stages, state);

impl FilterKernel {
    /// Sets the coefficients that a lane ramps to through the next block, or with `snap` starts at.
    pub fn set(&mut self, lane: usize, Coefficients(targets): Coefficients, snap: bool) {
        for (stage, mut target) in self.stages.iter_mut().zip(targets) {
            each_coefficient!(ramp in stage, value in target => {
                ramp.target[lane] = *value;
                if snap {
                    ramp.snap(lane);
                }
            });
        }
    }

    /// Whether `channel` gives zeros for as long as its input does.
    pub fn is_at_rest(&self, channel: usize) -> bool {
        self.state[channel].iter().all(|state| state.band == Row::ZERO && state.low == Row::ZERO)
    }

    /// Filters one block of `channel` in place. The coefficients move once in each frame.
    pub fn run(&mut self, level: Level, block: Block, channel: usize, signal: &mut [Row]) {
        dispatch!(level, simd => {
            let [first, second] = &mut self.stages;
            let mut first = each_coefficient!(ramp in first => ramp.steps(simd, block.frames));
            let mut second = each_coefficient!(ramp in second => ramp.steps(simd, block.frames));
            let [early, late] = &mut self.state[channel];
            let mut state = [early.load(simd), late.load(simd)];
            for frame in signal.chunks_exact_mut(block.oversampling) {
                let stages = [first.advance(), second.advance()];
                for row in frame {
                    let between = state[0].step(&stages[0], row.load(simd));
                    row.store(state[1].step(&stages[1], between));
                }
            }
            early.store(state[0]);
            late.store(state[1]);
        });
    }

    /// Moves the coefficients to their targets, once both channels have run.
    pub fn end_block(&mut self) {
        for stage in &mut self.stages {
            each_coefficient!(ramp in stage => ramp.end_block());
        }
    }
}

impl<S: Simd> Stage<RampSteps<S>> {
    #[inline(always)]
    fn advance(&mut self) -> Stage<f32x8<S>> {
        each_coefficient!(ramp in self => ramp.advance())
    }
}

impl Integrators<Row> {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> Integrators<f32x8<S>> {
        Integrators { band: self.band.load(simd), low: self.low.load(simd) }
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, state: Integrators<f32x8<S>>) {
        for (row, values) in [(&mut self.band, state.band), (&mut self.low, state.low)] {
            row.store(values);
            *row = Lanes(row.0.map(|value| if value.abs() < FLOOR { 0.0 } else { value }));
        }
    }
}

impl<S: Simd> Integrators<f32x8<S>> {
    /// Adds increments to the integrators, which keeps a low cutoff exact in single precision.
    #[inline(always)]
    fn step(&mut self, stage: &Stage<f32x8<S>>, input: f32x8<S>) -> f32x8<S> {
        let (Self { band, low }, error) = (*self, input - self.low);
        self.band = stage.first_order.mul_add(error, stage.feedback.mul_add(band, band));
        self.low = stage.second_order.mul_add(error, stage.first_order.mul_add(band, low));
        // A trapezoidal integrator's output is the mean of its state before and after the step.
        let weighted = stage.band.mul_add(band + self.band, stage.input * input);
        stage.low.mul_add(low + self.low, weighted)
    }
}
