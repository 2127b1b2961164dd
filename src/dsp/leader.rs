//! The setpoint of an envelope.

use super::approach;
use super::gains::ENVELOPE_RATE;
use super::number::Number;

/// Decay and release times are those to come within 1 % of the goal.
pub(crate) const TIME_CONSTANTS: f32 = 4.6;
/// An exponential attack never reaches 1, so the decay stage begins at this level.
pub(crate) const PEAK: f32 = 0.98;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LeaderKind {
    #[default]
    Exponential,
    Trapezoid,
    Boxcar,
    Staircase,
    Adsr,
    External,
}

/// A leader's parameters, with times in seconds and rates per second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LeaderTimes {
    pub kr: f32,
    pub kf: f32,
    pub attack: f32,
    pub decay: f32,
    pub release: f32,
}

/// How a leader moves in one step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LeaderShape {
    pub kind: LeaderKind,
    rise: Move,
    decay: Move,
    fall: Move,
    sustain: f32,
    steps: f32,
}

/// One step toward a goal: a fixed distance (linear), or a fraction of what is left (exponential).
#[derive(Clone, Copy, Debug)]
enum Move {
    By(f32),
    Fraction(f32),
}

impl Default for Move {
    fn default() -> Self {
        Self::By(1.0)
    }
}

impl Move {
    fn linear(rate: f32) -> Self {
        Self::By(rate / ENVELOPE_RATE)
    }

    fn exponential(rate: f32) -> Self {
        // 1 - exp(-2x) = h (2 - h), with a Taylor series for h = 1 - exp(-x). It avoids `exp`, as
        // every modulated voice recomputes it.
        let x = rate / ENVELOPE_RATE / 2.0;
        let half = x * x.polynomial([
            1.0 / 5040.0,
            -1.0 / 720.0,
            1.0 / 120.0,
            -1.0 / 24.0,
            1.0 / 6.0,
            -0.5,
            1.0,
        ]);
        Self::Fraction(half * (2.0 - half))
    }

    fn apply(self, value: f32, goal: f32) -> f32 {
        match self {
            Self::By(step) => approach(value, goal, step),
            // A minimum step keeps rounding from stalling a slow approach.
            Self::Fraction(fraction) => {
                approach(value, goal, ((goal - value).abs() * fraction).max(goal * 1e-7 + 1e-9))
            }
        }
    }
}

impl LeaderShape {
    pub fn new(kind: LeaderKind, times: LeaderTimes, sustain: f32, steps: f32) -> Self {
        let settle = |seconds: f32| Move::exponential(TIME_CONSTANTS / seconds);
        let (rise, decay, fall) = match kind {
            LeaderKind::Exponential => {
                (Move::exponential(times.kr), settle(times.decay), Move::exponential(times.kf))
            }
            LeaderKind::Trapezoid | LeaderKind::Staircase => {
                // The 0.05 keeps the rate above zero, so that the level can rise if sustain goes to
                // 1.
                (
                    Move::linear(times.kr),
                    Move::linear((1.0 - sustain).max(0.05) / times.decay),
                    Move::linear(times.kf),
                )
            }
            LeaderKind::Adsr => {
                (Move::linear(1.0 / times.attack), settle(times.decay), settle(times.release))
            }
            LeaderKind::Boxcar | LeaderKind::External => Default::default(),
        };
        let sustain =
            if matches!(kind, LeaderKind::Boxcar | LeaderKind::External) { 1.0 } else { sustain };
        Self { kind, rise, decay, fall, sustain, steps }
    }

    /// Upper bound on the seconds from key-up until the leader is under `level`.
    pub fn fall_time(&self, level: f32) -> f32 {
        let steps = match self.fall {
            Move::By(step) => 1.0 / step,
            Move::Fraction(fraction) => level.ln() / (-fraction).ln_1p(),
        };
        // 1 % of margin, as rounding lengthens the slowest falls.
        1.01 * steps / ENVELOPE_RATE
    }

    pub fn sustains(&self) -> bool {
        self.sustain > 0.0
    }
}

/// A leader's state. Its value is `level * decay`: the paper's attack and release curve, times a
/// factor that falls from 1 to the sustain level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leader {
    level: f32,
    decay: f32,
}

impl Default for Leader {
    fn default() -> Self {
        Self { level: 0.0, decay: 1.0 }
    }
}

impl Leader {
    /// Restarts the attack from the current value times `scale`.
    pub fn restart(&mut self, scale: f32) {
        *self = Self { level: (self.level * self.decay * scale).min(1.0), decay: 1.0 };
    }

    pub fn is_past_peak(&self) -> bool {
        self.decay < 1.0
    }

    pub fn step(&mut self, shape: &LeaderShape, gate: bool) -> f32 {
        if gate {
            let peak = if shape.kind == LeaderKind::Exponential { PEAK } else { 1.0 };
            if self.level >= peak {
                self.decay = shape.decay.apply(self.decay, shape.sustain);
            }
            self.level = shape.rise.apply(self.level, 1.0);
        } else {
            self.restart(1.0);
            self.level = shape.fall.apply(self.level, 0.0);
        }
        let value = self.level * self.decay;
        if shape.kind == LeaderKind::Staircase {
            (value * shape.steps).ceil() / shape.steps
        } else {
            value
        }
    }
}
