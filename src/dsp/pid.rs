//! The loop behind every oscillator, envelope and LFO.
//!
//! ```text
//! e = r - y
//! I = clamp(I + e, -limit, +limit)
//! y = clamp(y + Kp e + Ki I + Kd (e - e_prev), low, high)
//! ```

use super::bounds::Bounds;
use super::gains::Gains;
use super::lanes::Number;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pid<T> {
    pub y: T,
    /// `Ki I`. Holding the product keeps the output's velocity continuous when Ki moves.
    pub push: T,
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
        self.push = bounds.push(ki.times_plus(error, self.push));
        // Grouped so that little waits for the new error: the loop is bound by latency.
        let moved = (kp + kd).times_plus(error, (-kd).times_plus(self.error, self.y));
        self.y = bounds.output(moved + self.push);
        self.error = error;
        self.y
    }
}

/// Added to a setpoint, so that a loop settling on zero never reaches the slow subnormal numbers.
pub const FLOOR: f32 = 1e-12;
