//! A feedback delay.

use super::delay::{CrossfadingDelay, History, LongDelayLine};
use super::tempo_follower::{self, TempoFollower};
use super::{
    Blend, DENORMAL_GUARD, Effect, SILENCE, SILENT, Stereo, one_pole_coefficient, stereo_peak,
};
use crate::dsp::MAX_FRAMES;

/// The longest time between repeats, in seconds.
pub const LONGEST: f32 = 12.0;
/// Seconds by which a synced time may exceed [`LONGEST`].
const TOLERANCE: f32 = 0.001;
/// Repeats up to this many seconds apart are stored at full precision.
const LONGEST_EXACT: f32 = 4.0;
/// From this delay on, audio older than [`LONGEST_EXACT`] is stored too, in case the tempo slows.
const KEEP_OLDER_FROM: f32 = LONGEST_EXACT / 2.0;

#[derive(Clone, Copy)]
pub struct EchoSettings {
    pub seconds: f32,
    /// The tempo that `seconds` comes from, if the echo is synced.
    pub tempo: Option<f64>,
    pub feedback: f32,
    pub damping: f32,
    pub ping_pong: bool,
}

/// Halves a time until it fits, which keeps a note value that is too long on the beat.
pub fn shortened(mut seconds: f32) -> f32 {
    // A MIDI file's tempo is rounded, so a time that should just fit may be over by a hair.
    while seconds > LONGEST + TOLERANCE {
        seconds /= 2.0;
    }
    seconds
}

pub struct Echo {
    sample_rate: f32,
    frames: usize,
    delays: [CrossfadingDelay<LongDelayLine>; 2],
    follower: TempoFollower,
    filters: [f32; 2],
    /// The smoothed feedback and ping-pong amount at the end of the last block.
    smoothed: Option<[f32; 2]>,
}

impl Echo {
    /// The delay in frames for this block.
    fn delay(&mut self, settings: &EchoSettings) -> usize {
        let exact = (settings.seconds * self.sample_rate).round() as usize;
        self.follower.delay(exact, settings.tempo, |age, sum| {
            let mut block = [0.0; MAX_FRAMES];
            for (index, sum) in sum.chunks_mut(MAX_FRAMES).enumerate() {
                for delay in &self.delays {
                    delay.line.read(age - index * MAX_FRAMES, &mut block[..sum.len()]);
                    sum.iter_mut().zip(block).for_each(|(sum, frame)| *sum += frame);
                }
            }
        })
    }
}

impl Effect for Echo {
    type Settings = EchoSettings;
    const BLEND: Blend = Blend::EqualPower;

    fn new(sample_rate: f32, frames: usize) -> Self {
        let [exact, longest] = [LONGEST_EXACT, LONGEST + TOLERANCE + tempo_follower::REACH]
            .map(|seconds| (seconds * sample_rate).ceil() as usize);
        let delay =
            || CrossfadingDelay::on(LongDelayLine::new(exact, longest, frames), sample_rate);
        Self {
            sample_rate,
            frames,
            delays: [delay(), delay()],
            follower: TempoFollower::new(sample_rate, frames),
            filters: [0.0; 2],
            smoothed: None,
        }
    }

    fn clear(&mut self) {
        self.delays.iter_mut().for_each(CrossfadingDelay::clear);
        self.follower.clear();
        (self.filters, self.smoothed) = ([0.0; 2], None);
    }

    fn process(&mut self, settings: &EchoSettings, dry: &Stereo) -> (Stereo, f32) {
        let (mut wet, mut fed) = (SILENT, SILENT);
        if settings.seconds >= KEEP_OLDER_FROM {
            self.delays.iter_mut().for_each(|delay| delay.line.keep_older());
        }
        let age = self.delay(settings);
        for (delay, wet) in self.delays.iter_mut().zip(&mut wet) {
            delay.read(age, &mut wet[..self.frames]);
        }
        // Damping moves the low-pass's corner from infinity down to 500 Hz.
        let damping = one_pole_coefficient(
            500.0 / (settings.damping * settings.damping).max(1e-6),
            self.sample_rate,
        );
        let target = [settings.feedback, f32::from(settings.ping_pong)];
        let [mut feedback, mut cross] = self.smoothed.unwrap_or(target);
        let smoothing = 100.0 / self.sample_rate;
        for frame in 0..self.frames {
            feedback += (target[0] - feedback) * smoothing + DENORMAL_GUARD;
            cross += (target[1] - cross) * smoothing + DENORMAL_GUARD;
            for (filter, wet) in self.filters.iter_mut().zip(&wet) {
                *filter += (wet[frame] + DENORMAL_GUARD - *filter) * damping;
            }
            let [left, right] = self.filters.map(|filter| filter * feedback);
            let straight = [dry[0][frame] + left, dry[1][frame] + right];
            let crossed = [(dry[0][frame] + dry[1][frame]) / 2.0 + right, left];
            for side in 0..2 {
                fed[side][frame] =
                    straight[side] + (crossed[side] - straight[side]) * cross.max(1e-9);
            }
        }
        self.smoothed = Some([feedback, cross]);
        for (delay, fed) in self.delays.iter_mut().zip(&fed) {
            delay.write(&fed[..self.frames]);
        }
        (wet, stereo_peak(&fed))
    }

    fn memory(settings: &EchoSettings) -> f32 {
        settings.seconds + 0.05
    }

    fn tail(settings: &EchoSettings) -> f32 {
        // A held note can build up to 1 / (1 - feedback) times its own level.
        let repeats =
            (SILENCE * (1.0 - settings.feedback) / 4.0).ln() / settings.feedback.max(SILENCE).ln();
        settings.seconds * (repeats.ceil() + 1.0) + 0.1
    }
}
