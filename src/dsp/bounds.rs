//! The limits of the PID loop: its integral limit and its rails, for scalars and for SIMD lanes.

use fearless_simd::{f32x8, prelude::*};

/// Rounding margin for deciding that a peak has passed its bound.
const TOLERANCE: f32 = 1.0 + 1e-5;

/// What limits the loop: the integral limit, the actuator and the rails.
pub trait Bounds<T> {
    fn integral(&mut self, integral: T) -> T;
    /// Limits a move of the output `from` one value `to` another, and returns the value reached.
    #[inline(always)]
    fn actuate(&mut self, _from: T, to: T) -> T {
        to
    }
    fn output(&mut self, y: T) -> T;
}

/// Bounds for a single loop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rails {
    pub low: f32,
    pub high: f32,
    /// The integral limit times Ki.
    pub integral: f32,
}

impl Bounds<f32> for Rails {
    fn integral(&mut self, integral: f32) -> f32 {
        integral.max(-self.integral).min(self.integral)
    }

    fn output(&mut self, y: f32) -> f32 {
        y.max(self.low).min(self.high)
    }
}

/// Bounds for eight loops, the same on both sides of zero.
#[derive(Clone, Copy)]
pub struct Clamps<S: Simd> {
    pub integral: f32x8<S>,
    pub rail: f32x8<S>,
}

impl<S: Simd> Bounds<f32x8<S>> for Clamps<S> {
    #[inline(always)]
    fn integral(&mut self, integral: f32x8<S>) -> f32x8<S> {
        integral.max(-self.integral).min(self.integral)
    }

    #[inline(always)]
    fn output(&mut self, y: f32x8<S>) -> f32x8<S> {
        y.max(-self.rail).min(self.rail)
    }
}

/// Wraps other bounds and skips their integral limit, for a block that cannot reach it.
pub struct NoIntegralLimit<'a, B>(pub &'a mut B);

impl<T, B: Bounds<T>> Bounds<T> for NoIntegralLimit<'_, B> {
    #[inline(always)]
    fn integral(&mut self, integral: T) -> T {
        integral
    }

    #[inline(always)]
    fn output(&mut self, y: T) -> T {
        self.0.output(y)
    }
}

/// A bit for each lane whose `peak` has passed its `bound`.
#[inline(always)]
pub fn beyond<S: Simd>(peak: f32x8<S>, bound: f32x8<S>) -> u64 {
    // Negated `<=`, so that NaN from an unstable loop counts as beyond.
    (!peak.simd_le(bound * TOLERANCE)).to_bitmask()
}

/// Bounds that clamp nothing, and only record the peaks of the integral term and the output.
pub struct Peaks<S: Simd>(Clamps<S>);

impl<S: Simd> Peaks<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(Clamps { integral: f32x8::splat(simd, 0.0), rail: f32x8::splat(simd, 0.0) })
    }

    /// A bit for each lane that passed the rail, and for each that passed the integral limit.
    #[inline(always)]
    pub fn beyond(&self, clamps: Clamps<S>) -> (u64, u64) {
        (beyond(self.0.rail, clamps.rail), beyond(self.0.integral, clamps.integral))
    }
}

impl<S: Simd> Bounds<f32x8<S>> for Peaks<S> {
    #[inline(always)]
    fn integral(&mut self, integral: f32x8<S>) -> f32x8<S> {
        self.0.integral = self.0.integral.max(integral.abs());
        integral
    }

    #[inline(always)]
    fn output(&mut self, y: f32x8<S>) -> f32x8<S> {
        self.0.rail = self.0.rail.max(y.abs());
        y
    }
}

impl<S: Simd> Bounds<f32x8<S>> for (Peaks<S>, Clamps<S>) {
    #[inline(always)]
    fn integral(&mut self, integral: f32x8<S>) -> f32x8<S> {
        self.1.integral(self.0.integral(integral))
    }

    #[inline(always)]
    fn output(&mut self, y: f32x8<S>) -> f32x8<S> {
        self.1.output(self.0.output(y))
    }
}
