//! The valve between the controller and the output: a slew limit and stiction.
//!
//! ```text
//! u = stuck ? 0 : clamp(u, -slew, +slew)
//! ```
//!
//! Both make corners that fall between two steps, and would alias. So the slew limit has a soft
//! knee about a step wide, and a slip runs on steps that are timed from the instant at which the
//! valve broke loose.

use crate::dsp::bounds::Bounds;
use crate::dsp::gains::{Gains, OSCILLATOR_RATE};
use crate::dsp::number::Compare;
use crate::dsp::pid::Pid;

/// The slew limit while it is off: far beyond any move between the rails.
const UNLIMITED: f32 = 1e4;
/// The [`Valve::gap`] of a valve that did not move.
pub const STUCK: f32 = -1e9;
/// A setpoint that bends by more than this share of the stiction in one step is at an edge.
const EDGE_BEND: f32 = 1.0 / 256.0;

/// An actuator's settings, per step of its loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Actuator<T = f32> {
    /// The largest move, and half the width of the knee around it.
    pub slew: T,
    pub knee: T,
    /// The error at which the valve breaks loose, and the one at which it sticks again.
    pub stiction: T,
    pub stop: T,
    /// An integral term above this carries the valve through the stop, so that a little stiction
    /// does not end a ring at once.
    pub momentum: T,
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
            // A slow loop leaves the limit gently by itself, and a wide knee would be heard.
            actuator.knee = actuator.slew * (gains.kp + gains.kd).clamp(1e-4, 1.0).sqrt();
        }
        if stiction > 0.0 {
            // At the reference rate a slip ends with an error somewhere under a quarter of the
            // stiction, or with none at Kp = 1. Stopping at the mean of that error gives the same
            // stairs at every rate.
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
    /// How sharply a setpoint with these last two second differences bends. The smooth peak of a
    /// high note does not count.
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
    /// The output before the last step. A stuck valve has not moved since, so the instant at which
    /// it breaks loose can be computed without waiting for that step's result.
    held: Option<T>,
    /// A slip goes on while its [`Valve::gap`] is above this. That is 0, except while a band-limited
    /// edge passes: the valve must not stick part of the way down one.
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

    /// The setpoint a share `t` of a step ago, given its value now.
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
pub struct Valve<T> {
    /// How far the last move ended short of the stop, or [`STUCK`] if there was none.
    pub gap: T,
    /// The share of a step by which the valve broke loose before a step of the loop. The whole slip
    /// reads the setpoint this much earlier.
    pub early: T,
    /// `1 - early`, once the valve has slipped. The output is delayed by this, which makes the
    /// total delay constant.
    pub late: T,
}

impl<T: Compare> Valve<T> {
    /// One step of `pid` through this valve. The output as it is heard is the result, less
    /// [`Self::late`] times its move.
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
