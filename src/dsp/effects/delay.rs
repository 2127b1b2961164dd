//! Delay lines, and a tap on them that can move without a click.

use super::{DENORMAL_GUARD, ROUND, peak};
use crate::dsp::MAX_FRAMES;

/// Seconds that a tap takes to cross-fade to a new delay.
const CROSSFADE_TIME: f32 = 0.03;

/// Past audio, addressed by its age in frames. The newest frame has the age 1.
pub trait History {
    /// Forgets everything, in constant time.
    fn clear(&mut self);
    /// Blocks are all of one length, a power of two up to [`MAX_FRAMES`].
    fn write(&mut self, block: &[f32]);
    /// Fills `block` with the frames that begin `age` frames ago.
    fn read(&self, age: usize, block: &mut [f32]);
}

/// A ring buffer.
pub struct DelayLine<T = f32> {
    /// In a [`Self::reserved`] line it grows to `length` in the first lap, within its capacity.
    buffer: Vec<T>,
    length: usize,
    /// Where the next frame goes.
    head: usize,
    /// Frames held since the line was cleared. Anything older reads as zero.
    filled: usize,
}

impl<T: Copy + From<u8>> DelayLine<T> {
    /// Holds `longest` frames, and two blocks more.
    pub fn new(longest: usize) -> Self {
        let mut line = Self::reserved(longest);
        // Filled with ones, as zeroed memory is mapped lazily and would page-fault on the audio
        // thread.
        line.buffer.resize(line.length, T::from(1));
        line
    }

    /// As [`Self::new`], but its memory is untouched until it is written.
    fn reserved(longest: usize) -> Self {
        let length = (longest + 2 * MAX_FRAMES).next_multiple_of(MAX_FRAMES);
        Self { buffer: Vec::with_capacity(length), length, head: 0, filled: 0 }
    }

    fn forget(&mut self) {
        (self.head, self.filled) = (0, 0);
    }

    fn push(&mut self, block: &[T]) {
        // The buffer is a whole number of blocks long, so a block never wraps.
        let end = self.head + block.len();
        match self.buffer.get_mut(self.head..end) {
            Some(frames) => frames.copy_from_slice(block),
            None => self.buffer.extend_from_slice(block),
        }
        self.head = if end == self.length { 0 } else { end };
        self.filled = (self.filled + block.len()).min(self.length);
    }

    /// Where the frame of this age is, if the line holds it.
    #[inline]
    fn index(&self, age: usize) -> Option<usize> {
        let wrap = if age > self.head { self.length } else { 0 };
        (age <= self.filled).then(|| self.head + wrap - age)
    }

    fn at(&self, age: usize) -> T {
        self.index(age).and_then(|index| self.buffer.get(index).copied()).unwrap_or(T::from(0))
    }
}

impl History for DelayLine {
    fn clear(&mut self) {
        self.forget();
    }

    fn write(&mut self, block: &[f32]) {
        self.push(block);
    }

    #[inline]
    fn read(&self, age: usize, block: &mut [f32]) {
        match self.index(age).and_then(|start| self.buffer.get(start..start + block.len())) {
            Some(frames) => block.copy_from_slice(frames),
            None => block
                .iter_mut()
                .enumerate()
                .for_each(|(k, frame)| *frame = self.at(age.saturating_sub(k))),
        }
    }
}

/// A delay line in two parts. The older part, which few echoes need, is untouched until used. It is
/// stored in block floating point (16 bits and a scale for each block), with an error 96 dB under
/// the block's peak.
pub struct LongDelayLine {
    recent: DelayLine,
    /// The age at which frames are copied from `recent` to `older`.
    boundary: usize,
    keeps_older: bool,
    older: DelayLine<i16>,
    scales: DelayLine,
    /// The base 2 logarithm of a block's length.
    block_bits: u32,
}

impl LongDelayLine {
    /// Of the `longest` frames, the newest `exact` keep their full precision.
    pub fn new(exact: usize, longest: usize, frames: usize) -> Self {
        Self {
            recent: DelayLine::new(exact),
            boundary: exact,
            keeps_older: false,
            older: DelayLine::reserved(longest - exact),
            scales: DelayLine::reserved((longest - exact) / frames),
            block_bits: frames.ilog2(),
        }
    }

    /// Starts to keep the older part, which until now read as silence. Clearing the line ends that.
    pub fn keep_older(&mut self) {
        self.keeps_older = true;
    }
}

impl History for LongDelayLine {
    fn clear(&mut self) {
        self.keeps_older = false;
        self.recent.forget();
        self.older.forget();
        self.scales.forget();
    }

    fn write(&mut self, block: &[f32]) {
        if self.keeps_older && self.recent.filled + block.len() > self.boundary {
            let mut leaving = [0.0; MAX_FRAMES];
            self.recent.read(self.boundary, &mut leaving[..block.len()]);
            let scale = peak(&leaving).max(DENORMAL_GUARD) / f32::from(i16::MAX);
            let packed = leaving.map(|frame| (frame * scale.recip() + ROUND).to_bits() as i16);
            self.older.push(&packed[..block.len()]);
            self.scales.push(&[scale]);
        }
        self.recent.push(block);
    }

    fn read(&self, age: usize, block: &mut [f32]) {
        let packed = age.saturating_sub(self.boundary);
        let (older, recent) = block.split_at_mut(packed.min(block.len()));
        for (frame, age) in older.iter_mut().zip((0..packed).rev()) {
            let scale = self.scales.at((age >> self.block_bits) + 1);
            *frame = f32::from(self.older.at(age + 1)) * scale;
        }
        self.recent.read(age.min(self.boundary), recent);
    }
}

/// A delay of a whole number of frames, which keeps the treble through any number of passes. It
/// cross-fades when its length changes.
pub struct CrossfadingDelay<L = DelayLine> {
    pub line: L,
    age: usize,
    /// The age that the tap is fading to, and the fade's progress from 0 to 1.
    crossfade: Option<(usize, f32)>,
    fade_step: f32,
}

impl CrossfadingDelay {
    pub fn new(longest_seconds: f32, sample_rate: f32) -> Self {
        Self::on(DelayLine::new((longest_seconds * sample_rate) as usize), sample_rate)
    }
}

impl<L: History> CrossfadingDelay<L> {
    pub fn on(line: L, sample_rate: f32) -> Self {
        Self { line, age: 0, crossfade: None, fade_step: 1.0 / (CROSSFADE_TIME * sample_rate) }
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
        if let Some((age, mut progress)) = self.crossfade {
            let mut other = [0.0; MAX_FRAMES];
            self.line.read(age, &mut other[..block.len()]);
            for (frame, other) in block.iter_mut().zip(other) {
                progress = (progress + self.fade_step).min(1.0);
                *frame += (other - *frame) * progress;
            }
            (self.age, self.crossfade) =
                if progress < 1.0 { (self.age, Some((age, progress))) } else { (age, None) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_reads_as_a_plain_one_at_every_age() {
        for frames in [8, 32] {
            let (mut long, mut plain) = (LongDelayLine::new(301, 900, frames), DelayLine::new(900));
            long.keep_older();
            for block in 0..3000 / frames {
                // The level falls by 120 dB, so that one scale could not serve all blocks.
                let sample = |n: usize| (n as f32).cos() * (-0.0046 * n as f32).exp();
                let input: Vec<f32> = (block * frames..).take(frames).map(sample).collect();
                long.write(&input);
                plain.write(&input);
                for age in 50..=900 {
                    let (mut got, mut want) = ([0.0; 50], [0.0; 50]);
                    long.read(age, &mut got);
                    plain.read(age, &mut want);
                    let peak = want.iter().fold(0.0, |peak: f32, x| peak.max(x.abs()));
                    let allowed = if age <= 301 { 0.0 } else { 1e-4 * peak };
                    let near = got.iter().zip(want).all(|(a, b)| (a - b).abs() <= allowed);
                    assert!(near, "block {block}, age {age}");
                }
            }
        }
    }
}
