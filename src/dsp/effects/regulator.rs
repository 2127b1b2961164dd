//! A compressor whose gain is the output of a PID loop.
//!
//! The loop works in dB, a step for each block. Its setpoint is the gain that would bring the
//! input's level to the target, so its error is how far the output's level is from there.

use super::smoother::{Coefficients, Smoother};
use super::{Blend, Effect, SILENCE, Stereo, decibels_to_gain, ramp_gain, stereo_peak};
use crate::dsp::bounds::Rails;
use crate::dsp::gains::{ENVELOPE_RATE, Gains};
use crate::dsp::pid::{FLOOR, Pid};

/// The level is the peak of the last 24 to 30 ms, so that a bass note's cycles do not move it.
const SLICES: usize = 5;
const SLICE_TIME: f32 = 0.006;
/// In dB: the lowest gain, and how far the gain may overshoot the boost.
const LOWEST_GAIN: f32 = -60.0;
const OVERSHOOT: f32 = 6.0;
/// In dB times steps. The integral reaches it only while the gain is on a rail.
const INTEGRAL_LIMIT: f32 = 5000.0;

#[derive(Clone, Copy)]
pub struct RegulatorSettings {
    /// In dB, as are `boost` and `makeup`.
    pub target: f32,
    pub ratio: f32,
    /// The most that a level under the target is raised by.
    pub boost: f32,
    /// Gains per millisecond, as an envelope's are.
    pub gains: Gains,
    /// The time constant in which the measured level falls, in seconds.
    pub release: f32,
    pub makeup: f32,
}

/// Measures the level of both sides together, so that the stereo image stays put.
#[derive(Default)]
struct PeakDetector {
    /// The peak of each slice of time, newest first.
    slices: [f32; SLICES],
    /// Seconds into the newest slice.
    elapsed: f32,
    level: f32,
}

impl PeakDetector {
    fn advance(&mut self, peak: f32, seconds: f32, release: f32) -> f32 {
        if self.elapsed >= SLICE_TIME {
            self.slices.rotate_right(1);
            (self.slices[0], self.elapsed) = (0.0, 0.0);
        }
        self.elapsed += seconds;
        self.slices[0] = self.slices[0].max(peak);
        let held = self.slices.into_iter().fold(SILENCE, f32::max);
        self.level = held.max(self.level * (-seconds / release).exp());
        self.level
    }
}

pub struct Regulator {
    frames: usize,
    block_seconds: f32,
    detector: PeakDetector,
    gains: Coefficients<3, Gains>,
    /// The target, the slope `1 - 1 / ratio`, the boost and the makeup.
    levels: Smoother<4>,
    pid: Pid<f32>,
    /// The gain at the end of the last block, makeup included.
    gain: Option<f32>,
}

impl Effect for Regulator {
    type Settings = RegulatorSettings;
    const BLEND: Blend = Blend::Linear;

    fn new(sample_rate: f32, frames: usize) -> Self {
        let block_seconds = frames as f32 / sample_rate;
        Self {
            frames,
            block_seconds,
            detector: PeakDetector::default(),
            gains: Coefficients::new(block_seconds),
            levels: Smoother::new(block_seconds),
            pid: Pid::default(),
            gain: None,
        }
    }

    fn clear(&mut self) {
        self.gains.clear();
        self.levels.clear();
        (self.detector, self.pid, self.gain) = Default::default();
    }

    fn process(&mut self, settings: &RegulatorSettings, dry: &Stereo) -> (Stereo, f32) {
        let Gains { kp, ki, kd } = settings.gains;
        let gains = self.gains.advance([kp, ki, kd], 1, |[kp, ki, kd]| {
            Gains { kp, ki, kd }.guarded().at_rate(self.block_seconds * ENVELOPE_RATE)
        });
        let [kp, ki, kd] = [gains.kp, gains.ki, gains.kd].map(|ramp| ramp.at(1));
        let levels = [settings.target, 1.0 - 1.0 / settings.ratio, settings.boost, settings.makeup];
        let [target, slope, boost, makeup] = self.levels.advance(levels);

        let peak = stereo_peak(dry);
        let level = self.detector.advance(peak, self.block_seconds, settings.release);
        let setpoint = ((target - 20.0 * level.log10()) * slope).min(boost);
        let mut rails =
            Rails { low: LOWEST_GAIN, high: boost + OVERSHOOT, integral: INTEGRAL_LIMIT * ki };
        let decibels = self.pid.step(setpoint + FLOOR, Gains { kp, ki, kd }, &mut rails);

        let gain = decibels_to_gain(decibels + makeup);
        let from = self.gain.replace(gain).unwrap_or_else(|| decibels_to_gain(makeup));
        let mut wet = *dry;
        ramp_gain(&mut wet, [from, gain], self.frames);
        (wet, peak)
    }

    /// The regulator runs on through silence until its detector has fallen by 35 dB, so that the
    /// next note starts with the gain that the last one left.
    fn memory(settings: &RegulatorSettings) -> f32 {
        4.0 * settings.release + 0.1
    }

    fn tail(settings: &RegulatorSettings) -> f32 {
        Self::memory(settings) + 0.01
    }
}
