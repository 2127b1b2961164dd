//! The delay lines that strings and tubes borrow while they sound.

use crate::dsp::MAX_STEPS;

/// The lowest string whose period fits in a line, in Hz. Lower ones resonate an octave up.
const LOWEST_PITCH: f32 = 24.0;
/// Extra values beside each ring buffer: three that repeat its end, and padding, so that the lines
/// of a chord do not compete for the same cache sets.
const MARGIN: usize = 48;

/// A line, as its offset in the pool's memory. Lanes without one share offset 0.
pub type Line = i32;

/// A view of the pool's memory, for the waveguide to read and write.
pub struct Lines<'a> {
    pub memory: &'a mut [f32],
    /// The length of each ring buffer: a power of two.
    pub length: usize,
}

pub struct DelayPool {
    /// One large zeroed allocation, for which the system provides a page only when it is first
    /// written.
    memory: Vec<f32>,
    length: usize,
    free: Vec<Line>,
}

fn line_length(rate: f32) -> usize {
    ((rate / LOWEST_PITCH) as usize).next_power_of_two().max(2 * MAX_STEPS)
}

impl DelayPool {
    /// Has room for `count` lines at `highest_rate` steps per second, and for more at lower rates.
    pub fn new(count: usize, highest_rate: f32) -> Self {
        let values = ((count + 1) * (line_length(highest_rate) + MARGIN)).min(1 << 27);
        let memory = vec![0.0; values];
        let mut pool = Self { memory, length: 0, free: Vec::with_capacity(8 * count) };
        pool.divide(highest_rate);
        pool
    }

    /// Divides the memory into lines for `rate` steps per second. None may be in use.
    pub fn divide(&mut self, rate: f32) {
        self.length = line_length(rate);
        let stride = self.length + MARGIN;
        let count = (self.memory.len() / stride).min(self.free.capacity());
        self.free.clear();
        self.free.extend((1..count).rev().map(|line| (line * stride) as Line));
    }

    /// The longest delay, in steps.
    pub fn longest(&self) -> f32 {
        (self.length - 8) as f32
    }

    pub fn available(&self) -> usize {
        self.free.len()
    }

    /// Takes the most recently freed line, whose memory is the likeliest to be resident and cached.
    pub fn take(&mut self) -> Option<Line> {
        self.free.pop()
    }

    pub fn give_back(&mut self, line: Line) {
        self.free.push(line);
    }

    pub fn lines(&mut self) -> Lines<'_> {
        Lines { memory: &mut self.memory, length: self.length }
    }
}
