//! Cleaner contact with the rails for the highest notes.
//!
//! The staggered loop leaves two sources of aliasing there: the interpolation of its setpoint, and
//! corners that fall between its copies. Both grow with the pitch. So high notes get a slightly
//! low-passed setpoint and a soft clamp: the mean of `clamp(y - d)` and `clamp(y + d)`, where `d`
//! is a small fraction of the step's move.

use fearless_simd::{f32x8, prelude::*};

use super::loop_extension::LoopExtension;
use crate::dsp::bounds::Bounds;
use crate::dsp::gains::Gains;
use crate::dsp::lanes::Row;
use crate::dsp::pid::Pid;

// The next three were found by a search for the least aliasing of the study shape at MIDI 108.

/// The weight of the second difference that is added to the setpoint: a low-pass that takes 0.2 dB
/// from 15 kHz at 4x.
const SMOOTHING: f32 = 0.08;
/// For each copy, the weight of the setpoint's fourth difference, which corrects the interpolation
/// in the top octave.
const TREBLE: [f32; 3] = [-0.008, -0.0023, 0.0034];
/// The soft clamp's `d` over the step's move. About 1 / 12 cancels the aliases around three times
/// the step rate, which the three copies leave.
const SPREAD: f32 = 0.086;
/// The softening sets in between these pitches, in Hz.
const PITCHES: [f32; 2] = [1100.0, 1600.0];
/// Below this many steps per second the softening would dull the audible treble.
const LOWEST_RATE: f32 = 150_000.0;

/// How much softening to apply, from 0 to 1, for an oscillator at `hertz` whose loop takes `rate`
/// steps per second.
#[inline]
pub fn softness(hertz: f32, rate: f32) -> f32 {
    full_softness(rate) * ((hertz - PITCHES[0]) * (1.0 / (PITCHES[1] - PITCHES[0]))).clamp(0.0, 1.0)
}

/// The largest [`softness`] at `rate`. A slew-limited oscillator uses it at every pitch.
#[inline]
pub fn full_softness(rate: f32) -> f32 {
    f32::from(rate >= LOWEST_RATE)
}

pub struct SoftRails<S: Simd> {
    softness: f32x8<S>,
    /// The setpoint's last two curvatures, oldest first, and its fourth difference.
    curvatures: [f32x8<S>; 2],
    fourth: f32x8<S>,
}

impl<S: Simd> SoftRails<S> {
    #[inline(always)]
    pub fn load(simd: S, softness: &Row, [older, old]: &[Row; 2]) -> Self {
        let curvatures = [older.load(simd), old.load(simd)];
        Self { softness: softness.load(simd), curvatures, fourth: Row::ZERO.load(simd) }
    }

    #[inline(always)]
    pub fn store(self, [older, old]: &mut [Row; 2]) {
        older.store(self.curvatures[0]);
        old.store(self.curvatures[1]);
    }
}

impl<S: Simd> LoopExtension<S> for SoftRails<S> {
    #[inline(always)]
    fn begin_step(&mut self, _slope: f32x8<S>, curvature: f32x8<S>) {
        let [older, old] = self.curvatures;
        (self.curvatures, self.fourth) = ([old, curvature], old.mul_add(-2.0, older + curvature));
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
        let mut bounds = SoftClamp { spread: self.softness * SPREAD, from: pid.y, inner: bounds };
        let offset = self.fourth.mul_add(TREBLE[copy], self.curvatures[1] * SMOOTHING);
        pid.step(offset.mul_add(self.softness, setpoint), gains, &mut bounds)
    }
}

struct SoftClamp<'a, S: Simd, B> {
    spread: f32x8<S>,
    from: f32x8<S>,
    inner: &'a mut B,
}

impl<S: Simd, B: Bounds<f32x8<S>>> Bounds<f32x8<S>> for SoftClamp<'_, S, B> {
    #[inline(always)]
    fn integral(&mut self, integral: f32x8<S>) -> f32x8<S> {
        self.inner.integral(integral)
    }

    #[inline(always)]
    fn output(&mut self, y: f32x8<S>) -> f32x8<S> {
        let spread = (y - self.from) * self.spread;
        (self.inner.output(y - spread) + self.inner.output(y + spread)) * 0.5
    }
}
