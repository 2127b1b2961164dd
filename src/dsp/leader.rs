//! The setpoint of an envelope.

use super::approach;
use super::gains::ENVELOPE_RATE;
use super::number::Number;

/// Decay and release times are those to come within 1 % of the goal.
pub(crate) const TIME_CONSTANTS: f32 = 4.6;
/// An exponential rise never arrives, so its decay begins here.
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

/// One step's move toward a goal: a fixed distance, or a share of the way.
#[derive(Clone, Copy, Debug)]
enum Move {
    By(f32),
    Share(f32),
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
        // 1 - exp(-x), by a series for half of x: it is worked out anew for every modulated voice.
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
        Self::Share(half * (2.0 - half))
    }

    fn apply(self, value: f32, goal: f32) -> f32 {
        match self {
            Self::By(step) => approach(value, goal, step),
            // The least step keeps a slow approach from stalling in rounding.
            Self::Share(share) => {
                approach(value, goal, ((goal - value).abs() * share).max(goal * 1e-7 + 1e-9))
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
                // The floor lets the level come back when the sustain is turned up to 1.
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

    /// The most seconds that the leader takes from key-up to fall under `level`.
    pub fn fall_time(&self, level: f32) -> f32 {
        let steps = match self.fall {
            Move::By(step) => 1.0 / step,
            Move::Share(share) => level.ln() / (-share).ln_1p(),
        };
        // Rounding slows the slowest falls a little.
        1.01 * steps / ENVELOPE_RATE
    }

    pub fn sustains(&self) -> bool {
        self.sustain > 0.0
    }
}

/// The product of a rise or fall and a decay, so that a sustain of 1 leaves the paper's curve.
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
    /// Starts over from `scale` times where it stands.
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
