//! Tunes a string or tube: the delay and the gain that give its fundamental a pitch and a decay,
//! allowing for what the loop and the return path do to it.

use std::f64::consts::{LN_10, TAU};

use realfft::num_complex::Complex64;

use super::waveguide::{ReturnPath, SHORTEST_DELAY};
use crate::dsp::gains::Gains;
use crate::dsp::oscillator::controls::LoopSettings;
use crate::dsp::oscillator::pid_kernel;
use crate::dsp::plant::recycle::Recycle;

/// The return path's low-pass corner in Hz. Without it, Kd's peak at Nyquist would cap the gain.
const LOW_PASS: f64 = 20_000.0;
/// The DC blocker's corner over the note's frequency.
const DC_CORNER: f64 = 1.0 / 200.0;
/// The most gain that the guard allows a round trip at any frequency.
const GUARDED_GAIN: f64 = 0.999_99;
/// Upper limit on the return path's gain. Without the guard, it self-oscillates far below this.
const UNGUARDED_GAIN: f64 = 8.0;
/// The linear kernel's treble loss: its gain is `1 - DROOP * s`, with `s = 4 sin²(angle / 2)`. The
/// staggered kernel is a little duller, so the guard's cap holds for it too.
const DROOP: f64 = pid_kernel::MEAN as f64;
/// 60 dB, as a natural logarithm.
const SIXTY_DB: f64 = 3.0 * LN_10;

/// What is asked of a string or tube. Times are in steps of its loop.
#[derive(Clone, Copy, Debug)]
pub struct Resonance {
    pub kind: Recycle,
    /// In cycles per step.
    pub frequency: f32,
    /// The time to fall by 60 dB.
    pub decay: f32,
    pub guard: bool,
    /// The longest delay that a line holds, and the actuator's delay.
    pub longest: f32,
    pub actuator_delay: f32,
}

/// A tuned string or tube.
#[derive(Clone, Copy, Debug, Default)]
pub struct RoundTrip {
    pub path: ReturnPath,
    /// The round trip's length in steps, and its gain at the fundamental.
    pub steps: f32,
    pub gain: f32,
    /// Steps to fall by 60 dB, where that is sooner than was asked.
    pub shortened_decay: Option<f32>,
}

impl RoundTrip {
    /// The setpoint's gain that keeps the level near the dry one: `(1 - g) / (1 - gⁿ)`, for a burst
    /// of `steps` that lasts `n` round trips, or endless with `None`. Noise adds in power, so it
    /// uses `g²` and a square root.
    pub fn input_gain(&self, steps: Option<f32>, is_noise: bool) -> f32 {
        let gain = f64::from(self.gain).min(0.9999).powi(if is_noise { 2 } else { 1 });
        let left = steps.map_or(0.0, |steps| gain.powf(f64::from(steps / self.steps).max(1.0)));
        let scale = ((1.0 - gain) / (1.0 - left)) as f32;
        if is_noise { scale.sqrt() } else { scale }
    }

    /// The return path for a unison copy at `ratio` times the pitch.
    pub fn detuned(&self, ratio: f32, longest: f32) -> ReturnPath {
        let delay = self.path.delay + self.steps * (1.0 / ratio - 1.0);
        ReturnPath { delay: delay.min(longest), ..self.path }
    }
}

/// The loop and the return path's low-pass: all of a round trip that is the same for every pitch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct LossFilter {
    gains: Gains,
    feedforward: f32,
    pole: f64,
}

/// Tunes round trips. It caches the loss filter's peak gain, whose search is the costly part.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuner {
    filter: LossFilter,
    peak: f64,
}

impl Tuner {
    /// Returns the round trip that gives the `wanted` resonance, around a loop with `settings` at
    /// `rate` steps per second.
    pub fn tune(&mut self, wanted: Resonance, settings: &LoopSettings, rate: f32) -> RoundTrip {
        let filter = LossFilter::new(settings, rate);
        let most = match wanted.guard {
            true if self.filter == filter && self.peak > 0.0 => GUARDED_GAIN / self.peak,
            true => {
                *self = Self { filter, peak: filter.peak().max(1e-9) };
                GUARDED_GAIN / self.peak
            }
            false => UNGUARDED_GAIN,
        };
        let (periods, sign) = if wanted.kind == Recycle::Tube { (0.5, -1.0) } else { (1.0, 1.0) };
        let mut period = 1.0 / f64::from(wanted.frequency).clamp(1e-9, 0.5);
        while period * periods > f64::from(wanted.longest) {
            period /= 2.0;
        }
        let angle = TAU / period;
        let dc_corner = angle * DC_CORNER;
        let fixed = pid_kernel::DELAY as f64 + f64::from(wanted.actuator_delay);
        // For a fundamental that decays by `loss` nepers per step, returns the round trip's length,
        // the delay line's length, and the filters' gain at that pole.
        let solve = |loss: f64| {
            let response = filter.response(Complex64::from_polar(loss.exp(), -angle), dc_corner);
            let delay = period * periods - fixed + response.arg() / angle;
            // If the period is shorter than the least delay, add whole periods: the note is then a
            // harmonic.
            let more = ((f64::from(SHORTEST_DELAY) - delay) / period).ceil().max(0.0) * period;
            (period * periods + more, delay + more, response.norm())
        };
        let asked = SIXTY_DB / f64::from(wanted.decay).max(period);
        let (mut steps, mut delay, mut response) = solve(asked);
        let needed = (-asked * (delay + fixed)).exp() / response.max(1e-12);
        let (gain, mut loss) = (needed.min(most.min(UNGUARDED_GAIN)), asked);
        if gain < needed {
            // The gain is capped, so the decay is faster. Tune again at that pole's radius.
            loss = (asked + (needed / gain).ln() / steps).min(angle / 4.0).max(asked);
            (steps, delay, response) = solve(loss);
        }
        RoundTrip {
            path: ReturnPath {
                delay: (delay as f32).min(wanted.longest),
                gain: (sign * gain) as f32,
                pole: filter.pole as f32,
                dc_corner: dc_corner as f32,
            },
            steps: steps as f32,
            gain: (gain * response * (loss * (delay + fixed - steps)).exp()) as f32,
            shortened_decay: (loss > asked * 1.05).then_some((SIXTY_DB / loss) as f32),
        }
    }
}

impl LossFilter {
    fn new(settings: &LoopSettings, rate: f32) -> Self {
        // The kernel's own droop grows at low rates. The pole is chosen so that both together have
        // the curvature at DC of an analogue low-pass at `LOW_PASS`. A negative pole boosts the
        // treble, which is allowed only while Kd, with its peak at Nyquist, is small.
        let steps = f64::from(rate) / (TAU * LOW_PASS);
        let own = 2.0 * DROOP;
        let least = -0.18 * (1.0 - 10.0 * f64::from(settings.gains.kd)).max(0.0);
        let spread = (steps * steps - own).max(least);
        let pole = 2.0 * spread / (1.0 + 2.0 * spread + (1.0 + 4.0 * spread).sqrt());
        Self { gains: settings.gains, feedforward: settings.feedforward, pole }
    }

    fn terms(&self) -> [f64; 4] {
        [self.gains.kp, self.gains.ki, self.gains.kd, self.feedforward].map(f64::from)
    }

    /// The transfer function of this filter and the DC blocker, at `q = 1 / z`.
    fn response(&self, q: Complex64, dc_corner: f64) -> Complex64 {
        let ([kp, ki, kd, feedforward], d) = (self.terms(), 1.0 - q);
        let controller = ki + d * (kp + d * kd);
        let pid = (controller + d * feedforward) / (d * d + controller * q);
        let low_pass = (1.0 - self.pole) / (1.0 - q * self.pole);
        let dc_blocker = d * (1.0 - dc_corner) / (1.0 - q * (1.0 - dc_corner));
        let s = -d * d / q;
        pid * low_pass * dc_blocker * (1.0 - s * DROOP)
    }

    /// `1 / |H|²` at `s = 4 sin²(angle / 2)`, without the DC blocker. Near a resonance it is almost
    /// a parabola in `s`.
    fn attenuation(&self, s: f64) -> f64 {
        let [kp, ki, kd, feedforward] = self.terms();
        // |a + b d + c d² + e d³|² on the unit circle, with d = 1 - z⁻¹, expanded to avoid
        // cancellation.
        let (real, imaginary) = (s / 2.0, s - s * s / 4.0);
        let power = |a: f64, b: f64, c: f64, e: f64| {
            let second = real * real - imaginary;
            let re = a + b * real + c * second + e * real * (second - 2.0 * imaginary);
            let im = b + 2.0 * c * real + e * (second + 2.0 * real * real);
            re * re + im * im * imaginary
        };
        let low_pass = 1.0 + s * self.pole / ((1.0 - self.pole) * (1.0 - self.pole));
        let blend = 1.0 - s * DROOP;
        power(ki, kp - ki, 1.0 + kd - kp, -kd) * low_pass
            / (power(ki, kp + feedforward, kd, 0.0) * blend * blend).max(1e-200)
    }

    /// The peak gain over all frequencies. It samples the attenuation every half octave, and
    /// refines each local minimum.
    fn peak(&self) -> f64 {
        const POINTS: usize = 36;
        let s_at = |point: usize| 4.0 / (1u64 << point) as f64;
        let grid: [f64; POINTS] = std::array::from_fn(|point| self.attenuation(s_at(point)));
        let mut least = grid.into_iter().fold(self.attenuation(1e-20), f64::min);
        for point in 0..POINTS - 1 {
            let above = point.saturating_sub(1);
            if grid[point] <= grid[above] && grid[point] < grid[point + 1] * (1.0 - 1e-9) {
                least = least.min(self.minimum(s_at(point + 1), s_at(above)));
            }
        }
        1.0 / least.max(1e-24).sqrt()
    }

    /// The minimum attenuation between two values of `s`, by golden-section search.
    fn minimum(&self, mut low: f64, mut high: f64) -> f64 {
        const GOLDEN: f64 = 0.381_966_011_250_105;
        let mut best = low + (high - low) * GOLDEN;
        let mut least = self.attenuation(best);
        for _ in 0..40 {
            let far = if best - low > high - best { low } else { high };
            let trial = best + (far - best) * GOLDEN;
            let value = self.attenuation(trial);
            // Stop at 1/1000 of the resonance's bandwidth, which is about `best * sqrt(least)`.
            if (high - low) * (high - low) < 1e-6 * best * best * least {
                break;
            }
            let dropped = if value < least {
                least = value;
                std::mem::replace(&mut best, trial)
            } else {
                trial
            };
            *(if dropped < best { &mut low } else { &mut high }) = dropped;
        }
        least
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_peak_search_finds_what_a_dense_sweep_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut draw = |low: f32| low.powf(rng.f32());
            let gains = Gains { kp: draw(1e-3), ki: draw(1e-7), kd: draw(1e-3) }.guarded();
            let settings = LoopSettings { gains, ..LoopSettings::default() };
            let filter = LossFilter::new(&settings, 384_000.0 * draw(0.1));
            let swept = (0..20_000)
                .map(|point| TAU / 2.0 * 1e-5f64.powf(f64::from(point) / 20_000.0))
                .map(|angle| filter.response(Complex64::from_polar(1.0, -angle), 0.0).norm())
                .fold(0.0, f64::max);
            let found = filter.peak();
            assert!(found > swept * (1.0 - 1e-5), "{gains:?}: {found} is under {swept}");
            assert!(found < swept * 1.2, "{gains:?}: {found} is far over {swept}");
        }
    }
}
