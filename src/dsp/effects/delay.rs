//! Delay lines, and taps on them that can move without a click.

use crate::dsp::MAX_FRAMES;

/// Seconds that a tap takes to cross-fade to a new delay.
const CROSSFADE_TIME: f32 = 0.03;

pub struct DelayLine {
    buffer: Vec<f32>,
    /// Frames written since the line was cleared. Anything older reads as zero, so clearing is instant.
    written: usize,
}

impl DelayLine {
    pub fn new(longest: f32) -> Self {
        // Not zeros: those would be mapped lazily, and fault on the audio thread.
        Self {
            buffer: vec![
                f32::MIN_POSITIVE;
                (longest as usize + 2 * MAX_FRAMES).next_power_of_two()
            ],
            written: 0,
        }
    }

    pub fn clear(&mut self) {
        self.written = 0;
    }

    pub fn write(&mut self, block: &[f32]) {
        // Blocks and the buffer are powers of two long, so a block never wraps.
        let start = self.written & (self.buffer.len() - 1);
        self.buffer[start..start + block.len()].copy_from_slice(block);
        self.written += block.len();
    }

    /// The frame written `age` frames ago, where 1 is the newest.
    pub fn at(&self, age: usize) -> f32 {
        self.written
            .checked_sub(age)
            .map_or(0.0, |index| self.buffer[index & (self.buffer.len() - 1)])
    }

    /// Fills `block` with the frames that begin `age` frames ago.
    pub fn read(&self, age: usize, block: &mut [f32]) {
        let start = self.written.checked_sub(age).map(|index| index & (self.buffer.len() - 1));
        match start.and_then(|start| self.buffer.get(start..start + block.len())) {
            Some(frames) => block.copy_from_slice(frames),
            None => block
                .iter_mut()
                .enumerate()
                .for_each(|(k, frame)| *frame = self.at(age.saturating_sub(k))),
        }
    }
}

/// A delay line read at a whole number of frames, which keeps the treble through any number of passes.
pub struct CrossfadingDelay {
    line: DelayLine,
    age: usize,
    /// The age that the tap is fading to, and the fade's progress from 0 to 1.
    crossfade: Option<(usize, f32)>,
    fade_step: f32,
}

impl CrossfadingDelay {
    pub fn new(longest_seconds: f32, sample_rate: f32) -> Self {
        Self {
            line: DelayLine::new(longest_seconds * sample_rate),
            age: 0,
            crossfade: None,
            fade_step: 1.0 / (CROSSFADE_TIME * sample_rate),
        }
    }

    pub fn clear(&mut self) {
        self.line.clear();
        (self.age, self.crossfade) = (0, None);
    }

    pub fn write(&mut self, block: &[f32]) {
        self.line.write(block);
    }

    /// Fills `block` from `age` frames ago, or from its own length ago if that is more.
    pub fn read(&mut self, age: usize, block: &mut [f32]) {
        let age = age.max(block.len());
        if self.age == 0 {
            self.age = age;
        } else if age != self.age && self.crossfade.is_none() {
            self.crossfade = Some((age, 0.0));
        }
        self.line.read(self.age, block);
        if let Some((age, mut share)) = self.crossfade {
            let mut other = [0.0; MAX_FRAMES];
            self.line.read(age, &mut other[..block.len()]);
            for (frame, other) in block.iter_mut().zip(other) {
                share = (share + self.fade_step).min(1.0);
                *frame += (other - *frame) * share;
            }
            (self.age, self.crossfade) =
                if share < 1.0 { (self.age, Some((age, share))) } else { (age, None) };
        }
    }
}
