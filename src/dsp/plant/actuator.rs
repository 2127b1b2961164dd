//! The actuator between the controller and the output: a slew limit and stiction.
//!
//! ```text
//! u = stuck ? 0 : clamp(u, -slew, +slew)
//! ```
//!
//! Both make corners that fall between two steps, and would alias. So the slew limit has a soft
//! knee about a step wide. Under stiction, a slip (the move from breaking loose to sticking again)
//! is shifted by a fraction of a step, to start at the instant of breaking loose.

use fearless_simd::{f32x8, prelude::*};

use crate::dsp::bounds::Bounds;
use crate::dsp::gains::{Gains, OSCILLATOR_RATE};
use crate::dsp::lanes::{RampSteps, Row, per_lane, ramped};
use crate::dsp::number::Compare;
use crate::dsp::pid::Pid;

/// The slew limit while it is off: far beyond any move between the rails.
const UNLIMITED: f32 = 1e4;
/// The [`StictionState::gap`] of an output that did not move.
pub const STUCK: f32 = -1e9;
/// A [bend](Actuator::bend) above this fraction of the stiction means that the setpoint is at an
/// edge.
const EDGE_BEND: f32 = 1.0 / 256.0;

/// An actuator's settings, per step of its loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Actuator<T = f32> {
    /// The largest move, and half the width of the knee around it.
    pub slew: T,
    pub knee: T,
    /// The error at which the output breaks loose, and the one at which it sticks again.
    pub stiction: T,
    pub stop: T,
    /// While the integral term exceeds this, a slip passes through the stop, so that a little
    /// stiction does not end a resonance at once.
    pub momentum: T,
}

ramped!(Actuator: slew, knee, stiction, stop, momentum);

impl<S: Simd> Actuator<RampSteps<S>> {
    /// Like `advance`, but keeps the slew limit positive. A ramp down from [`UNLIMITED`] could
    /// round to zero or below.
    #[inline(always)]
    pub fn advance_positive(&mut self) -> Actuator<f32x8<S>> {
        let actuator = self.advance();
        Actuator { slew: actuator.slew.max(1e-9), knee: actuator.knee.max(1e-9), ..actuator }
    }
}

impl Default for Actuator {
    fn default() -> Self {
        Self { slew: UNLIMITED, knee: UNLIMITED, stiction: 0.0, stop: 0.0, momentum: 0.0 }
    }
}

impl Actuator {
    /// `swing` is the fewest steps from -1 to +1, or 0 for no limit. The loop has `gains` at `rate`
    /// steps per second.
    pub fn new(swing: f32, stiction: f32, gains: Gains, rate: f32) -> Self {
        let mut actuator = Self::default();
        if swing > 0.0 {
            actuator.slew = (2.0 / swing).min(UNLIMITED);
            // A slow loop leaves the limit smoothly by itself, so its knee is narrower, to be
            // inaudible.
            actuator.knee = actuator.slew * (gains.kp + gains.kd).clamp(1e-4, 1.0).sqrt();
        }
        if stiction > 0.0 {
            // At the reference rate a slip ends at an error between (1 - Kp) and 1 times a quarter
            // of the stiction. Stopping at the geometric mean gives the same staircase at every
            // rate.
            let speed = rate / OSCILLATOR_RATE;
            let left = (1.0 - gains.kp).max(0.0).powf(speed / 2.0);
            actuator.stiction = stiction;
            actuator.stop = stiction * (left / 4.0).max(1.0 / 32.0);
            actuator.momentum = 2.0 * stiction / speed;
        }
        actuator
    }
}

impl<T: Compare> Actuator<T> {
    /// Edge detector, from the setpoint's last two second differences: the larger of their change
    /// and their magnitude. The magnitude is discounted, so that a high note's smooth peak is no
    /// edge.
    #[inline(always)]
    pub fn bend(&self, before: T, now: T) -> T {
        let size = before.magnitude().greater(now.magnitude());
        (now - before).magnitude().greater(self.stiction.times_plus(size.constant(-0.125), size))
    }

    /// The slew limit alone, as [`Bounds`] around `inner`.
    #[inline(always)]
    pub fn slew_limit<'a, B>(&self, inner: &'a mut B) -> SlewLimit<'a, T, B> {
        let rounding = self.knee.constant(0.25) / self.knee;
        SlewLimit { slew: self.slew, knee: self.knee, rounding, inner }
    }
}

pub struct SlewLimit<'a, T, B> {
    slew: T,
    knee: T,
    rounding: T,
    inner: &'a mut B,
}

impl<T: Compare, B: Bounds<T>> Bounds<T> for SlewLimit<'_, T, B> {
    #[inline(always)]
    fn integral(&mut self, integral: T) -> T {
        self.inner.integral(integral)
    }

    #[inline(always)]
    fn actuate(&mut self, from: T, to: T) -> T {
        let (wanted, zero) = (to - from, to.constant(0.0));
        let size = wanted.magnitude();
        let depth = (self.knee - (size - self.slew).magnitude()).greater(zero);
        from + (-self.rounding * depth).times_plus(depth, size.lesser(self.slew)).with_sign(wanted)
    }

    #[inline(always)]
    fn output(&mut self, y: T) -> T {
        self.inner.output(y)
    }
}

/// How the setpoint moves at one step.
#[derive(Clone, Copy)]
pub struct Motion<T> {
    /// The setpoint's change per step, and one over its magnitude.
    slope: T,
    steps_per_unit: T,
    /// The coefficients of `t³`, `t²` and `t` in the setpoint `t` steps ago. Without them the
    /// setpoint is taken to move along `slope`.
    curve: Option<[T; 3]>,
    /// The output two steps ago. While stuck it equals the last output, and using it shortens the
    /// dependency chain.
    held: Option<T>,
    /// A slip goes on while [`StictionState::gap`] is above this. It is 0, or [`STUCK`] during a
    /// band-limited edge, so that the output cannot stick halfway through the edge.
    least_gap: T,
}

impl<T: Compare> Motion<T> {
    /// `bend` is from [`Actuator::bend`], or 0 for a setpoint that is not band-limited.
    #[inline(always)]
    pub fn new(slope: T, bend: T, actuator: &Actuator<T>) -> Self {
        let least = (actuator.stiction * bend.constant(EDGE_BEND))
            .greater(slope.magnitude() * bend.constant(0.25));
        Self {
            slope,
            curve: None,
            held: None,
            steps_per_unit: slope.constant(1.0) / (slope.magnitude() + slope.constant(1e-12)),
            least_gap: T::pick(bend.exceeds(least), bend.constant(STUCK), bend.constant(0.0)),
        }
    }

    /// As [`Self::new`], along a cubic.
    #[inline(always)]
    pub fn curved(curve: [T; 3], held: T, bend: T, actuator: &Actuator<T>) -> Self {
        Self {
            curve: Some(curve),
            held: Some(held),
            ..Self::new(-(curve[0] + curve[1] + curve[2]), bend, actuator)
        }
    }

    /// The setpoint `t` steps ago, for `t` from 0 to 1, given its value now.
    #[inline(always)]
    fn earlier(&self, setpoint: T, t: T) -> T {
        match self.curve {
            Some([a, b, c]) => a.times_plus(t, b).times_plus(t * t, c.times_plus(t, setpoint)),
            None => (-t).times_plus(self.slope, setpoint),
        }
    }
}

/// The state of stiction in one loop.
#[derive(Clone, Copy, Debug, Default)]
pub struct StictionState<T> {
    /// How far the last move ended short of the stop, or [`STUCK`] if there was none.
    pub gap: T,
    /// The fraction of a step between breaking loose and the next step. Throughout the slip, the
    /// setpoint is read this much earlier.
    pub early: T,
    /// `1 - early`, after the first slip. The output is delayed by this, so the total delay is one
    /// step.
    pub late: T,
}

per_lane!(StictionState<Row>: gap, early, late);

impl StictionState<Row> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> StictionState<f32x8<S>> {
        let Self { gap, early, late } = self;
        StictionState { gap: gap.load(simd), early: early.load(simd), late: late.load(simd) }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, state: StictionState<f32x8<S>>) {
        self.gap.store(state.gap);
        self.early.store(state.early);
        self.late.store(state.late);
    }
}

impl<T: Compare> StictionState<T> {
    /// One step of `pid` with stiction. Returns `y[n]`, which the caller delays by [`Self::late`]:
    /// `y[n] - late (y[n] - y[n-1])`.
    #[inline(always)]
    pub fn step(
        &mut self,
        pid: &mut Pid<T>,
        (setpoint, motion): (T, Motion<T>),
        gains: Gains<T>,
        actuator: &Actuator<T>,
        bounds: &mut impl Bounds<T>,
    ) -> T {
        let (zero, one) = (setpoint.constant(0.0), setpoint.constant(1.0));
        let is_loose = (setpoint - pid.y).magnitude().exceeds(actuator.stiction);
        let moves = self.gap.exceeds(motion.least_gap) | is_loose;
        let excess = (setpoint - motion.held.unwrap_or(pid.y)).magnitude() - actuator.stiction;
        let breaks = !self.gap.exceeds(one.constant(STUCK)) & excess.exceeds(zero);
        let since = (excess * motion.steps_per_unit).lesser(one);
        self.early = T::pick(breaks, since, self.early);
        self.late = T::pick(breaks, one - since, self.late);

        let setpoint = motion.earlier(setpoint, self.early);
        let to_stop = ((setpoint - pid.y).magnitude() - actuator.stop).greater(zero);
        let is_held = actuator.momentum.exceeds(pid.integral.magnitude());
        let room = T::pick(moves, T::pick(is_held, to_stop, one.constant(UNLIMITED)), zero);
        let mut friction = Friction { room, gap: zero, inner: bounds };
        let y = pid.step(setpoint, gains, &mut friction);
        self.gap = T::pick(moves, friction.gap, one.constant(STUCK));
        y
    }
}

/// Holds a stuck output, and ends a slip at the stop.
struct Friction<'a, T, B> {
    /// How far the output may move, and how much of that it left.
    room: T,
    gap: T,
    inner: &'a mut B,
}

impl<T: Compare, B: Bounds<T>> Bounds<T> for Friction<'_, T, B> {
    #[inline(always)]
    fn integral(&mut self, integral: T) -> T {
        self.inner.integral(integral)
    }

    #[inline(always)]
    fn actuate(&mut self, from: T, to: T) -> T {
        let to = self.inner.actuate(from, to);
        self.gap = self.room - (to - from).magnitude();
        to.greater(from - self.room).lesser(from + self.room)
    }

    #[inline(always)]
    fn output(&mut self, y: T) -> T {
        self.inner.output(y)
    }
}
