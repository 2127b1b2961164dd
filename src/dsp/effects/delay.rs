//! Delay lines, and taps on them that can move without a click.

use crate::dsp::MAX_FRAMES;

/// Seconds that a tap takes to cross-fade to a new delay.
const MOVE_TIME: f32 = 0.03;

pub struct Line {
    buffer: Vec<f32>,
    /// Frames written since it was cleared. Anything older reads as zero, so clearing is instant.
    written: usize,
}

impl Line {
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

    /// A block that begins `age` frames ago.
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

/// A line read at a whole number of frames, which keeps the treble through any number of passes.
pub struct Delay {
    line: Line,
    age: usize,
    /// The age that it is fading to, and how far it has come.
    moving: Option<(usize, f32)>,
    fade_step: f32,
}

impl Delay {
    pub fn new(longest_seconds: f32, sample_rate: f32) -> Self {
        Self {
            line: Line::new(longest_seconds * sample_rate),
            age: 0,
            moving: None,
            fade_step: 1.0 / (MOVE_TIME * sample_rate),
        }
    }

    pub fn clear(&mut self) {
        self.line.clear();
        (self.age, self.moving) = (0, None);
    }

    pub fn write(&mut self, block: &[f32]) {
        self.line.write(block);
    }

    /// A block that begins `age` frames ago, and no less than its own length.
    pub fn read(&mut self, age: usize, block: &mut [f32]) {
        let age = age.max(block.len());
        if self.age == 0 {
            self.age = age;
        } else if age != self.age && self.moving.is_none() {
            self.moving = Some((age, 0.0));
        }
        self.line.read(self.age, block);
        if let Some((age, mut share)) = self.moving {
            let mut other = [0.0; MAX_FRAMES];
            self.line.read(age, &mut other[..block.len()]);
            for (frame, other) in block.iter_mut().zip(other) {
                share = (share + self.fade_step).min(1.0);
                *frame += (other - *frame) * share;
            }
            (self.age, self.moving) =
                if share < 1.0 { (self.age, Some((age, share))) } else { (age, None) };
        }
    }
}
