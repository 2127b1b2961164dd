//! The loop behind every oscillator, envelope and LFO.
//!
//! ```text
//! e = r - y
//! I = clamp(I + e, -limit, +limit)
//! y = clamp(y + Kp e + Ki I + Kd (e - e_prev), low, high)
//! ```

use super::gains::Gains;
use super::lanes::Number;

#[derive(Clone, Copy, Debug, Default)]
pub struct Pid<T> {
    pub y: T,
    /// `Ki I`. Holding the product keeps the output's velocity continuous when Ki moves.
    pub push: T,
    pub error: T,
}

/// The two clamps of the equation.
pub trait Bounds<T> {
    fn push(&mut self, push: T) -> T;
    fn output(&mut self, y: T) -> T;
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
        self.push = bounds.push(ki.times_plus(error, self.push));
        // Grouped so that little waits for the new error: the loop is bound by latency.
        let moved = (kp + kd).times_plus(error, (-kd).times_plus(self.error, self.y));
        self.y = bounds.output(moved + self.push);
        self.error = error;
        self.y
    }
}

/// Bounds for a single loop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rails {
    pub low: f32,
    pub high: f32,
    /// The integral limit times Ki.
    pub push: f32,
}

impl Bounds<f32> for Rails {
    fn push(&mut self, push: f32) -> f32 {
        push.max(-self.push).min(self.push)
    }

    fn output(&mut self, y: f32) -> f32 {
        y.max(self.low).min(self.high)
    }
}

/// Added to a setpoint, so that a loop settling on zero never reaches the slow subnormal numbers.
pub const FLOOR: f32 = 1e-12;
