//! PIDEG: the loop chasing a leader, 1000 times a second at any sample rate.

use super::bounds::Rails;
use std::f32::consts::TAU;

use super::gains::{ENVELOPE_RATE, Gains, Response};
use super::leader::{Leader, LeaderKind, LeaderShape};
use super::pid::{FLOOR, Pid};

/// -80 dB.
const SILENCE: f32 = 1e-4;
/// The tail is counted from when the leader falls under this.
const LEADER_END: f32 = 0.02;
/// The takeover is the fade that ends an envelope which will not settle. These are its length in
/// steps, and how many time constants it spans.
const FADE_STEPS: u32 = 250;
const FADE_SHARPNESS: f32 = 5.0;
/// Without the guard, D is dropped this many steps after key-up, as in the paper.
const D_STEPS: u32 = 92;
/// A bound on the output and the integral that only an unstable loop reaches. It keeps that finite.
const FAR: f32 = 16.0;
/// Time constants in which the largest excursion decays to [`SILENCE`], even with a double pole.
const SETTLING: f32 = 16.0;
/// Up to this load, negative real poles decay faster than [`FASTEST_DECAY`] nepers per step, and so
/// never set the settling time.
const CALM_LOAD: f32 = 3.0;
const FASTEST_DECAY: f32 = 0.25;

#[derive(Clone, Copy, Debug, Default)]
pub struct EnvelopeSettings {
    pub leader: LeaderShape,
    /// Already guarded, if `guard` is on.
    pub gains: Gains,
    pub guard: bool,
    pub windup: bool,
    /// In seconds.
    pub tail: f32,
}

impl EnvelopeSettings {
    /// An upper bound on the seconds from key-up to silence.
    pub fn longest_release(&self) -> f32 {
        if self.leader.kind == LeaderKind::External {
            return self.seconds_to_takeover_end();
        }
        let mut decay = slowest_decay(self.gains);
        if !self.guard {
            decay = decay.min(slowest_decay(Gains { kd: 0.0, ..self.gains }));
        }
        let settled = self.leader.fall_time(SILENCE) + SETTLING / decay / ENVELOPE_RATE;
        settled.min(self.seconds_to_takeover_end())
    }

    /// The seconds from key-up after which the takeover has ended it, whatever the gains.
    pub fn seconds_to_takeover_end(&self) -> f32 {
        self.leader.fall_time(LEADER_END) + self.tail + (FADE_STEPS + 5) as f32 / ENVELOPE_RATE
    }
}

/// Lower bound on the decay rate of the loop's slowest pole, in nepers per step.
fn slowest_decay(gains: Gains) -> f32 {
    // With a rate of 2π, `response` gives frequencies in radians per step.
    let decay = match gains.response(TAU) {
        _ if gains.load() > CALM_LOAD => 0.0,
        Response::Adrift | Response::Unstable => 0.0,
        Response::Ringing { ring_hz, damping } => {
            ring_hz * damping / (1.0 - damping * damping).max(1e-6).sqrt()
        }
        // (1 - z1)(1 - z2) >= Ki / 2, which bounds the slower pole from the faster one.
        Response::Smooth { corner_hz } if gains.ki > 0.0 => gains.ki / 2.0 / corner_hz.min(2.0),
        Response::Smooth { corner_hz } => corner_hz,
    };
    decay.clamp(f32::MIN_POSITIVE, FASTEST_DECAY)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Envelope {
    leader: Leader,
    pid: Pid<f32>,
    gate: bool,
    /// Steps since the gate changed, since the leader ended, and into the takeover.
    age: u32,
    overtime: u32,
    fade: u32,
    at_rest: bool,
    /// Whether the last step changed nothing, with the key down.
    steady: bool,
    setpoint: f32,
    output: f32,
}

impl Envelope {
    /// Key-down. The follower continues from its output times `scale`. The integral is cleared, so
    /// that repeated notes cannot build up an oscillation.
    pub fn strike(&mut self, scale: f32) {
        self.leader.restart(scale * fade_gain(self.fade));
        let pid = Pid {
            y: self.output * scale,
            integral: 0.0,
            error: (self.setpoint - self.output) * scale,
        };
        *self = Self { leader: self.leader, pid, gate: true, output: pid.y, ..Self::default() };
    }

    pub fn release(&mut self) {
        if self.gate {
            (self.gate, self.age, self.steady) = (false, 0, false);
        }
    }

    /// `external` is what an External leader follows, or `None` once that has ended.
    pub fn step(&mut self, settings: &EnvelopeSettings, external: Option<f32>) -> f32 {
        if self.has_ended() {
            return 0.0;
        }
        let before = (self.leader, self.pid);
        let chained = settings.leader.kind == LeaderKind::External;
        let own = self.leader.step(&settings.leader, self.gate);
        self.setpoint = if chained { external.unwrap_or(0.0) } else { own };
        self.age = self.age.saturating_add(1);
        let mut gains = settings.gains;
        if !settings.guard && !self.gate && self.age > D_STEPS {
            gains.kd = 0.0;
        }
        let (low, high) = if settings.windup { (0.0, 1.0) } else { (-FAR, FAR) };
        let integral = if gains.ki > 0.0 { FAR } else { 0.0 };
        let y = self.pid.step(self.setpoint + FLOOR, gains, &mut Rails { low, high, integral });

        if !self.gate && (chained || self.setpoint < LEADER_END) {
            self.overtime += 1;
            self.fade +=
                u32::from(self.fade > 0 || self.overtime as f32 > settings.tail * ENVELOPE_RATE);
        }
        let leader_ended = match chained {
            true => !self.gate && external.is_none(),
            false => {
                self.setpoint < SILENCE
                    && (!self.gate || self.leader.is_past_peak() && !settings.leader.sustains())
            }
        };
        // The output also passes zero in mid-oscillation, so the integral term must be small too.
        // With windup, a negative term only holds the output on the lower rail, and does not count.
        let upward = if settings.windup { self.pid.integral.max(0.0) } else { self.pid.integral };
        let settled = y.abs() < SILENCE && upward * upward <= gains.ki * SILENCE * SILENCE;
        self.at_rest = (leader_ended && settled) || self.fade >= FADE_STEPS;
        self.steady = self.gate && !chained && before == (self.leader, self.pid);
        self.output = if self.at_rest { 0.0 } else { y.clamp(0.0, 1.0) * fade_gain(self.fade) };
        self.output
    }

    /// Skips a step if the envelope is steady, and returns whether it did. The settings must be
    /// those of the last step.
    pub fn skip_steady_step(&mut self) -> bool {
        self.age = self.age.saturating_add(self.steady.into());
        self.steady
    }

    pub fn output(&self) -> f32 {
        self.output
    }

    pub fn setpoint(&self) -> f32 {
        self.setpoint
    }

    /// The leader minus the follower.
    pub fn error(&self) -> f32 {
        if self.at_rest {
            0.0
        } else {
            ((self.setpoint - self.pid.y) * fade_gain(self.fade)).clamp(-1.0, 1.0)
        }
    }

    pub fn gate(&self) -> bool {
        self.gate
    }

    /// The time since the gate changed.
    pub fn seconds(&self) -> f32 {
        self.age as f32 / ENVELOPE_RATE
    }

    pub fn is_taken_over(&self) -> bool {
        self.fade > 0
    }

    /// Whether the envelope is silent, though the key may still be down.
    pub fn is_at_rest(&self) -> bool {
        self.at_rest
    }

    /// Whether the envelope will stay silent until the next strike.
    pub fn has_ended(&self) -> bool {
        self.at_rest && !self.gate
    }
}

/// An inverse exponential from 1 that lands on 0.
fn fade_gain(step: u32) -> f32 {
    if step == 0 {
        return 1.0;
    }
    let end = (-FADE_SHARPNESS).exp();
    (((-FADE_SHARPNESS * step as f32 / FADE_STEPS as f32).exp() - end) / (1.0 - end)).max(0.0)
}
