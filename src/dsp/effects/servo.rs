//! The Servo effect: an oscillator's PID loop with the mix as its setpoint, oversampled to about
//! the oscillators' reference rate.

use std::f32::consts::TAU;

use super::oversampler::Oversampler;
use super::servo_loop::{ServoLoop, StepSettings};
use super::smoother::Coefficients;
use super::{
    Blend, DC_TAIL, Effect, SILENCE, Stereo, TIME_CONSTANTS_TO_SILENCE, ramp_gain, stereo_peak,
};
use crate::dsp::approach;
use crate::dsp::gains::{Gains, OSCILLATOR_RATE, Response};
use crate::dsp::plant::actuator::Actuator;

/// With slew or stiction the loop can oscillate for ever. So it fades out once the input has been
/// silent for the linear loop's ring time, or for at most this many seconds.
const LONGEST_RING: f32 = 4.0;
const FADE_OUT_TIME: f32 = 0.25;
const FADE_IN_TIME: f32 = 0.005;

#[derive(Clone, Copy)]
pub struct ServoSettings {
    /// Gains at the oscillators' reference rate. The guard always applies.
    pub gains: Gains,
    /// In semitones.
    pub shift: f32,
    pub tap: f32,
    /// The shortest time for a swing from -1 to 1, in seconds.
    pub slew: f32,
    pub stiction: f32,
    pub mix: f32,
}

impl ServoSettings {
    /// How the loop behaves without slew and stiction.
    pub fn response(&self) -> Response {
        self.gains.guarded().response(shifted_rate(self.shift))
    }

    /// Seconds from the end of the input to the start of the fade.
    fn ring_time(&self) -> f32 {
        let decay_hz = match self.response() {
            Response::Smooth { corner_hz } => corner_hz,
            Response::Ringing { ring_hz, damping } => ring_hz * damping,
            Response::Adrift | Response::Unstable => 0.0,
        };
        (TIME_CONSTANTS_TO_SILENCE / (TAU * decay_hz)).min(LONGEST_RING) + DC_TAIL
    }
}

/// The steps per second at which unchanged gains would have the response shifted by `semitones`.
fn shifted_rate(semitones: f32) -> f32 {
    OSCILLATOR_RATE * (semitones / 12.0).exp2()
}

pub struct Servo {
    frames: usize,
    block_seconds: f32,
    step_rate: f32,
    oversampler: Oversampler,
    coefficients: Coefficients<8, StepSettings<f32>>,
    servo_loop: ServoLoop,
    /// Seconds since the input fell silent.
    silent_for: f32,
    fade: f32,
}

impl Effect for Servo {
    type Settings = ServoSettings;
    const BLEND: Blend = Blend::Linear;

    fn new(sample_rate: f32, frames: usize) -> Self {
        let oversampler = Oversampler::new(sample_rate, frames, 0.99 * OSCILLATOR_RATE);
        let (block_seconds, step_rate) =
            (frames as f32 / sample_rate, sample_rate * oversampler.factor() as f32);
        Self {
            frames,
            block_seconds,
            step_rate,
            oversampler,
            coefficients: Coefficients::new(block_seconds),
            servo_loop: ServoLoop::new(step_rate),
            silent_for: 0.0,
            fade: 1.0,
        }
    }

    fn set_simd(&mut self, level: fearless_simd::Level) {
        self.servo_loop.level = level;
    }

    fn clear(&mut self) {
        self.oversampler.clear();
        self.coefficients.clear();
        self.servo_loop.clear();
        (self.silent_for, self.fade) = (0.0, 1.0);
    }

    fn process(&mut self, settings: &ServoSettings, dry: &Stereo) -> (Stereo, f32) {
        let ServoSettings { gains, shift, tap, slew, stiction, mix } = *settings;
        // Kp and √Ki are both proportional to frequencies, so smoothing those keeps them in step.
        let targets = [gains.kp, gains.ki.sqrt(), gains.kd, shift, tap, slew * 1e3, stiction, mix];
        let mut wet = self.oversampler.run(dry, |audio| {
            let ramps = self.coefficients.advance(targets, self.frames, |smoothed| {
                let [kp, root_ki, kd, shift, tap, slew_ms, stiction, mix] = smoothed;
                let (gains, rate) =
                    (Gains { kp, ki: root_ki * root_ki, kd }.guarded(), self.step_rate);
                let gains = gains.at_rate(shifted_rate(shift) / rate);
                let actuator = Actuator::new(slew_ms * rate / 1e3, stiction, gains, rate);
                StepSettings::new(gains, actuator, tap, mix, rate)
            });
            self.servo_loop.run(audio, self.frames, &ramps);
        });

        let peak = stereo_peak(dry);
        self.silent_for = if peak < SILENCE { self.silent_for + self.block_seconds } else { 0.0 };
        let over = self.silent_for > DC_TAIL && self.silent_for > settings.ring_time();
        let (target, time) = if over { (0.0, FADE_OUT_TIME) } else { (1.0, FADE_IN_TIME) };
        let fade = approach(self.fade, target, self.block_seconds / time);
        ramp_gain(&mut wet, [std::mem::replace(&mut self.fade, fade), fade], self.frames);
        (wet, peak.max(stereo_peak(&wet)))
    }

    fn memory(_: &ServoSettings) -> f32 {
        0.05
    }

    fn tail(settings: &ServoSettings) -> f32 {
        settings.ring_time() + FADE_OUT_TIME + 2.0 * Self::memory(settings)
    }
}
