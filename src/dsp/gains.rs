//! What the three gains mean: stability, the guard, and the same sound at another rate.

use std::f64::consts::{PI, TAU};

/// Steps per second at which an oscillator's gains are defined.
pub const OSCILLATOR_RATE: f32 = 176_400.0;
/// Steps per second of an envelope.
pub const ENVELOPE_RATE: f32 = 1_000.0;
/// The pitch at which key tracking changes nothing, and whose cycle an LFO draws.
pub const REFERENCE_PITCH: f32 = 440.0;

/// The loop is stable exactly when its [load](Gains::load) is below this.
pub const STABLE_LOAD: f32 = 4.0;
/// The guard leaves loads up to this alone.
pub const GUARD_LOAD: f32 = 3.6;
/// The guard compresses excess load into this range above [`GUARD_LOAD`]. Any nearer to
/// instability, the loop would amplify rounding noise at Nyquist.
const GUARD_ROOM: f32 = (STABLE_LOAD - GUARD_LOAD) / 2.0;
/// Upper limit on a mapped pole's angle, in radians per step. Its load is just over [`GUARD_LOAD`].
const MAX_ANGLE: f64 = 0.8 * PI;

/// Gains per step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gains<T = f32> {
    pub kp: T,
    pub ki: T,
    pub kd: T,
}

/// A loop's response in musical terms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Response {
    /// Neither Kp nor Ki: the output does not converge on the setpoint.
    Adrift,
    /// No ring. The corner is infinite where the output equals the setpoint.
    Smooth {
        corner_hz: f32,
    },
    /// `damping` runs from 0, which rings for ever, to 1.
    Ringing {
        ring_hz: f32,
        damping: f32,
    },
    Unstable,
}

/// The loop's two dominant poles.
enum Pair {
    Real(f64, f64),
    Complex { log_radius: f64, angle: f64 },
}

impl Gains {
    /// `2 Kp + Ki + 4 Kd`, the left side of the stability condition.
    pub fn load(self) -> f32 {
        2.0 * self.kp + self.ki + 4.0 * self.kd
    }

    /// Scales the gains into the stable region, smoothly and keeping their proportions.
    pub fn guarded(self) -> Self {
        let excess = self.load() - GUARD_LOAD;
        if excess <= 0.0 {
            return self;
        }
        let scale = (GUARD_LOAD + GUARD_ROOM * excess / (GUARD_ROOM + excess)) / self.load();
        Self { kp: self.kp * scale, ki: self.ki * scale, kd: self.kd * scale }
    }

    /// Maps the gains to a loop that steps `1 / rho` times as often, by pole matching: the dominant
    /// poles go to `z^rho` and the negative real pole stays. A stable loop therefore stays stable.
    pub fn at_rate(self, rho: f32) -> Self {
        if rho == 1.0 {
            return self;
        }
        let rho = f64::from(rho);
        if self.ki == 0.0 && self.kd == 0.0 && self.kp < 1.0 {
            // Kp alone has one pole, and needs no search for it.
            return Self { kp: (1.0 - (1.0 - f64::from(self.kp)).powf(rho)) as f32, ..self };
        }
        let (q, pair) = self.poles();
        // loss = 1 - z1 z2 and stiffness = (1 - z1)(1 - z2), which stay precise for poles near 1.
        let (loss, stiffness) = match pair {
            Pair::Real(a, b) => {
                let [a, b] = [a, b].map(|z| if z > 0.0 && z < 1.0 { z.powf(rho) } else { z });
                (1.0 - a * b, (1.0 - a) * (1.0 - b))
            }
            Pair::Complex { log_radius, angle } => {
                let radius = (log_radius * rho).exp();
                let cosine = (angle * rho).min(MAX_ANGLE.max(angle)).cos();
                (1.0 - radius * radius, 1.0 - 2.0 * radius * cosine + radius * radius)
            }
        };
        Self {
            kp: ((1.0 + q) * loss - q * stiffness) as f32,
            ki: ((1.0 + q) * stiffness) as f32,
            kd: (q * (1.0 - loss)) as f32,
        }
    }

    /// The feedforward gain `f` for a loop with the `mapped` gains: each step adds `f (r[n] -
    /// r[n-1])` to the integral term. Pole matching leaves the zeros slightly off, and `f` moves
    /// them so that the treble matches that of `self`.
    pub(crate) fn feedforward(self, mapped: Self, rho: f32) -> f32 {
        if self.ki == 0.0 || rho == 1.0 {
            return 0.0;
        }
        let [kp, ki, kd, new_kp, new_ki, new_kd, rho] =
            [self.kp, self.ki, self.kd, mapped.kp, mapped.ki, mapped.kd, rho].map(f64::from);
        // The controller's power gain is Ki² + a s + b s², with s = 4 sin²(ω / 2). Solve the
        // quadratic for the Kp that matches it just above the resonance; `f` is the difference.
        let (a, b) = (kp * kp + ki * kp - 2.0 * ki * kd, kd * (kp + ki + kd));
        let s = (2.0 * new_ki).min(0.5);
        let wanted = (a + b * s / (rho * rho)) * (new_ki / (ki * rho)).powi(2);
        let (linear, constant) =
            (new_ki + s * new_kd, s * new_kd * (new_ki + new_kd) - 2.0 * new_ki * new_kd - wanted);
        let best_kp = ((linear * linear - 4.0 * constant).max(0.0).sqrt() - linear) / 2.0;
        let most = (0.5 * new_ki / rho).clamp(0.0, 0.25);
        (best_kp - new_kp).max(-most).min(most) as f32
    }

    /// How a loop with these gains behaves at `rate` steps per second.
    pub fn response(self, rate: f32) -> Response {
        if self.load() >= STABLE_LOAD {
            return Response::Unstable;
        }
        if self.kp == 0.0 && self.ki == 0.0 {
            return Response::Adrift;
        }
        let hertz = |radians: f64| (radians * f64::from(rate) / TAU) as f32;
        match self.poles().1 {
            // The slower real pole nearly cancels the PI zero, so the faster one sets the corner.
            Pair::Real(_, faster) => Response::Smooth { corner_hz: hertz(-faster.max(0.0).ln()) },
            Pair::Complex { log_radius, angle } => Response::Ringing {
                ring_hz: hertz(angle),
                damping: (log_radius.abs() / log_radius.hypot(angle)) as f32,
            },
        }
    }

    /// Factors `z³ + (Kp + Ki + Kd - 2) z² + (1 - Kp - 2 Kd) z + Kd`. Returns the magnitude of its
    /// negative real root, and the other two.
    fn poles(self) -> (f64, Pair) {
        let [kp, ki, kd] = [self.kp, self.ki, self.kd].map(f64::from);
        let (a2, a1) = (kp + ki + kd - 2.0, 1.0 - kp - 2.0 * kd);
        let mut q = 0.0;
        if kd > 0.0 {
            // Left of its lowest root the cubic is concave, so Newton's method cannot overshoot.
            let mut z = if self.load() < STABLE_LOAD { -1.0 } else { -4.0 };
            for _ in 0..40 {
                let step = (((z + a2) * z + a1) * z + kd) / ((3.0 * z + 2.0 * a2) * z + a1);
                z -= step;
                if step.abs() < 1e-9 {
                    break;
                }
            }
            q = -z;
        }
        // Dividing out that root leaves d² + b d + c, with d = z - 1.
        let c = ki / (1.0 + q);
        let b = (kp + 2.0 * ki - c) / (1.0 + q);
        let (middle, spread) = (1.0 - b / 2.0, b * b / 4.0 - c);
        let pair = if spread >= 0.0 {
            Pair::Real((middle + spread.sqrt()).min(1.0), middle - spread.sqrt())
        } else {
            Pair::Complex {
                log_radius: (c - b).ln_1p() / 2.0,
                angle: (-spread).sqrt().atan2(middle),
            }
        };
        (q, pair)
    }
}
