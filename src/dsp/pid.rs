//! The loop behind every oscillator, envelope and LFO.
//!
//! ```text
//! e = r - y
//! I = clamp(I + e, -limit, +limit)
//! u = actuator(Kp e + Ki I + Kd (e - e_prev))
//! y = clamp(y + u, low, high)
//! ```

use fearless_simd::{Simd, f32x8};

use super::bounds::Bounds;
use super::gains::Gains;
use super::lanes::Row;
use super::number::Number;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pid<T> {
    pub y: T,
    /// The integral term, `Ki I`. Holding the product keeps the output's velocity continuous when Ki moves.
    pub integral: T,
    pub error: T,
}

impl<T: Number> Pid<T> {
    #[inline(always)]
    pub fn step(
        &mut self,
        setpoint: T,
        Gains { kp, ki, kd }: Gains<T>,
        bounds: &mut impl Bounds<T>,
    ) -> T {
        let error = setpoint - self.y;
        self.integral = bounds.integral(ki.times_plus(error, self.integral));
        // The loop is latency-bound, so terms that do not depend on the new error are summed first.
        let moved = (kp + kd).times_plus(error, (-kd).times_plus(self.error, self.y));
        let reached = bounds.actuate(self.y, moved + self.integral);
        self.y = bounds.output(reached);
        self.error = error;
        self.y
    }
}

impl Pid<Row> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Pid<f32x8<S>> {
        let Self { y, integral, error } = self;
        Pid { y: y.load(simd), integral: integral.load(simd), error: error.load(simd) }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, pid: Pid<f32x8<S>>) {
        self.y.store(pid.y);
        self.integral.store(pid.integral);
        self.error.store(pid.error);
    }
}

/// [`Pid`] without bounds, regrouped for speed. The integral lags by one error, which shortens each
/// step's dependency chain from four operations to two.
pub struct LinearPid<T>(Pid<T>);

impl<T: Number> LinearPid<T> {
    #[inline(always)]
    pub fn new(pid: Pid<T>, ki: T) -> Self {
        Self(Pid { integral: (-ki).times_plus(pid.error, pid.integral), ..pid })
    }

    /// The product of the two `extra` factors is added to the integral term.
    #[inline(always)]
    pub fn step(&mut self, setpoint: T, Gains { kp, ki, kd }: Gains<T>, extra: [T; 2]) -> T {
        let Pid { y, integral, error: last } = self.0;
        let (integral, error) = (extra[0].times_plus(extra[1], integral), setpoint - y);
        let y = (kp + ki + kd).times_plus(error, (ki - kd).times_plus(last, integral) + y);
        self.0 = Pid { y, integral: ki.times_plus(last, integral), error };
        y
    }

    #[inline(always)]
    pub fn finish(self, ki: T) -> Pid<T> {
        Pid { integral: ki.times_plus(self.0.error, self.0.integral), ..self.0 }
    }
}

/// Added to a setpoint, so that a loop settling on zero never reaches the slow subnormal numbers.
pub const FLOOR: f32 = 1e-12;
