//! A feedback delay.

use super::delay::CrossfadingDelay;
use super::{DENORMAL_GUARD, Effect, SILENCE, SILENT, Stereo, one_pole_coefficient, peak};

pub const LONGEST: f32 = 4.0;

pub struct EchoSettings {
    pub seconds: f32,
    pub feedback: f32,
    pub damping: f32,
    pub ping_pong: bool,
}

pub struct Echo {
    sample_rate: f32,
    frames: usize,
    delays: [CrossfadingDelay; 2],
    filters: [f32; 2],
    /// The feedback and the share of ping-pong, as the last block left them.
    smoothed: Option<[f32; 2]>,
}

impl Echo {
    pub fn new(sample_rate: f32, frames: usize) -> Self {
        let delays = [(); 2].map(|()| CrossfadingDelay::new(LONGEST, sample_rate));
        Self { sample_rate, frames, delays, filters: [0.0; 2], smoothed: None }
    }
}

impl Effect for Echo {
    type Settings = EchoSettings;

    fn clear(&mut self) {
        self.delays.iter_mut().for_each(CrossfadingDelay::clear);
        (self.filters, self.smoothed) = ([0.0; 2], None);
    }

    fn process(&mut self, settings: &EchoSettings, dry: &Stereo) -> (Stereo, f32) {
        let (mut wet, mut fed) = (SILENT, SILENT);
        for (delay, wet) in self.delays.iter_mut().zip(&mut wet) {
            delay.read(
                (settings.seconds * self.sample_rate).round() as usize,
                &mut wet[..self.frames],
            );
        }
        // From no filter at all down to 500 Hz.
        let share = one_pole_coefficient(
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
                *filter += (wet[frame] + DENORMAL_GUARD - *filter) * share;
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
        (wet, peak(&fed[0]).max(peak(&fed[1])))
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
