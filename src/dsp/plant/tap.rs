//! Selects an oscillator's output from its loop's signals: `y` (low-pass), the integral (band-pass)
//! or the error (high-pass).

use crate::dsp::gains::{Gains, OSCILLATOR_RATE};
use crate::dsp::lanes::ramped;
use crate::dsp::number::Compare;
use crate::dsp::pid::Pid;

/// The weights of a crossfade between the three signals. The default is the output alone.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tap<T = f32> {
    /// The output's weight, minus 1.
    pub output: T,
    /// The weight of the integral term `Ki I`, and the magnitude at which the weighted term is
    /// clipped.
    pub integral: T,
    pub ceiling: T,
    pub error: T,
    /// The weight of `y[n] - y[n-1]`. It corrects the error to what a one-step delay at the
    /// reference rate gives, so that the high-pass is the same at every rate.
    pub velocity: T,
}

ramped!(Tap: output, integral, ceiling, error, velocity);

impl Tap {
    /// `position` runs from 0 to 1. The loop has `gains` at `rate` steps per second.
    pub fn new(position: f32, gains: Gains, rail: f32, rate: f32) -> Self {
        let error = (2.0 * position - 1.0).max(0.0);
        let band = 1.0 - (2.0 * position - 1.0).abs();
        Self {
            output: -(2.0 * position).min(1.0),
            integral: if gains.ki > 1e-20 { band / gains.ki.sqrt() } else { 0.0 },
            // No resonance between the rails exceeds this. Windup does, by a factor of thousands.
            ceiling: band * 2.0 * rail,
            error,
            velocity: error * (rate / OSCILLATOR_RATE - 1.0),
        }
    }

    /// The gain at DC from the setpoint to the tapped signal.
    pub fn dc_gain(&self) -> f32 {
        1.0 + self.output
    }
}

impl<T: Compare> Tap<T> {
    /// The tapped signal minus the output, after a step in which the output `moved`.
    #[inline(always)]
    pub fn offset(&self, pid: &Pid<T>, moved: T) -> T {
        let band = (self.integral * pid.integral).greater(-self.ceiling).lesser(self.ceiling);
        let rest = self.error.times_plus(pid.error, self.velocity.times_plus(moved, band));
        self.output.times_plus(pid.y, rest)
    }
}
