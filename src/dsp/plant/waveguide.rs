//! The waveguide that feeds an oscillator's output back into its setpoint.

use fearless_simd::{f32x4, f32x8, i32x8, prelude::*};

use super::delay_pool::{Line, Lines};
use crate::dsp::lanes::{LANES, Lanes, Ramp, RampSteps, Row, per_lane};

/// The shortest delay that cubic interpolation can read, in steps.
pub const SHORTEST_DELAY: f32 = 2.0;
/// The values ahead of a ring that repeat its end, so that four taps never wrap.
const GUARD: usize = 3;
/// The delay changes by at most this in a step, so a jump in pitch is a quick slide and no click.
const FASTEST_CHANGE: f32 = 0.5;

/// How the output returns to the setpoint, per step of the loop.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ReturnPath {
    /// In steps.
    pub delay: f32,
    pub gain: f32,
    /// The low-pass filter's pole, and the DC blocker's corner in radians.
    pub pole: f32,
    pub dc_corner: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Waveguide {
    lines: Lanes<Line>,
    /// Steps written. Once past two rings' lengths, it is kept between one and two.
    written: Lanes<i32>,
    delay: Row,
    wanted_delay: Row,
    gain: Ramp,
    pole: Row,
    dc_corner: Row,
    /// The states of the two filters.
    low_pass: Row,
    dc: Row,
}

per_lane!(Waveguide: lines, written, delay, wanted_delay, gain, pole, dc_corner, low_pass, dc);

impl Waveguide {
    pub fn line(&self, lane: usize) -> Option<Line> {
        Some(self.lines[lane]).filter(|&line| line != 0)
    }

    /// Gives a fresh lane its line. Whatever that holds reads as silence until it is overwritten.
    pub fn attach(&mut self, lane: usize, line: Line) {
        (self.lines[lane], self.written[lane]) = (line, 0);
    }

    pub fn set(&mut self, lane: usize, path: ReturnPath) {
        if self.line(lane).is_some() {
            (self.wanted_delay[lane], self.gain.target[lane]) = (path.delay, path.gain);
            (self.pole[lane], self.dc_corner[lane]) = (path.pole, path.dc_corner);
        }
    }

    pub(super) fn start(&mut self, lane: usize) {
        self.delay[lane] = self.wanted_delay[lane];
        self.gain.snap(lane);
    }

    /// Loads the state for a block of `steps`. Unless it is `used`, the memory is left alone.
    #[inline(always)]
    pub(super) fn begin<'a, S: Simd>(
        &self,
        simd: S,
        steps: usize,
        used: bool,
        Lines { memory, length }: Lines<'a>,
    ) -> WaveguideBlock<'a, S> {
        let mut heads = [0; LANES];
        for (lane, head) in heads.iter_mut().enumerate().filter(|_| used) {
            let (line, written) = (self.lines[lane] as usize, self.written[lane] as usize);
            // Blocks and rings are powers of two long, so a block never wraps.
            *head = line + GUARD + (written & (length - 1));
            if written == 0 {
                memory[line..line + GUARD].fill(0.0);
            } else if written & (length - 1) == 0 {
                memory.copy_within(line + length..line + length + GUARD, line);
            }
        }
        let delay = self.delay.load(simd);
        let change = (self.wanted_delay.load(simd) - delay) * (1.0 / steps as f32);
        WaveguideBlock {
            memory,
            length: length as i32,
            heads,
            lines: self.lines.load(simd),
            written: self.written.load(simd),
            step: 0,
            delay,
            change: change.max(-FASTEST_CHANGE).min(FASTEST_CHANGE),
            gain: self.gain.steps(simd, steps),
            pole: self.pole.load(simd),
            dc_corner: self.dc_corner.load(simd),
            low_pass: self.low_pass.load(simd),
            dc: self.dc.load(simd),
        }
    }

    #[inline(always)]
    pub(super) fn finish<S: Simd>(&mut self, block: WaveguideBlock<S>) {
        let written = block.written + block.step as i32;
        self.written.0 =
            written.simd_ge(2 * block.length).select(written - block.length, written).into();
        self.delay.store(block.change.mul_add(block.step as f32, block.delay));
        self.gain.end_block();
        self.low_pass.store(block.low_pass);
        self.dc.store(block.dc);
    }
}

/// A [`Waveguide`] as it runs through one block.
pub struct WaveguideBlock<'a, S: Simd> {
    memory: &'a mut [f32],
    length: i32,
    /// Where each lane's block is written.
    heads: [usize; LANES],
    lines: i32x8<S>,
    written: i32x8<S>,
    step: usize,
    /// At the start of the block, and per step.
    delay: f32x8<S>,
    change: f32x8<S>,
    gain: RampSteps<S>,
    pole: f32x8<S>,
    dc_corner: f32x8<S>,
    low_pass: f32x8<S>,
    dc: f32x8<S>,
}

impl<S: Simd> WaveguideBlock<'_, S> {
    /// `setpoint + g path(y[n - D])`.
    #[inline(always)]
    pub fn add_return(&mut self, setpoint: f32x8<S>) -> f32x8<S> {
        let delayed = self.read();
        self.low_pass = (self.low_pass - delayed).mul_add(self.pole, delayed);
        self.dc = (self.low_pass - self.dc).mul_add(self.dc_corner, self.dc);
        (self.low_pass - self.dc).mul_add(self.gain.advance(), setpoint)
    }

    /// Ends the step.
    #[inline(always)]
    pub fn write(&mut self, output: f32x8<S>) {
        let values: [f32; LANES] = output.into();
        for (head, value) in self.heads.into_iter().zip(values) {
            self.memory[head + self.step] = value;
        }
        self.step += 1;
    }

    /// Lagrange interpolation through four steps, whose gain is at most 1 at every frequency.
    #[inline(always)]
    fn read(&self) -> f32x8<S> {
        let simd = self.delay.simd;
        let delay = self.change.mul_add(self.step as f32, self.delay).max(SHORTEST_DELAY);
        let whole: i32x8<S> = delay.to_int();
        let t = delay - whole.to_float::<f32x8<S>>();
        let newest = self.written + (self.step as i32 + 1) - whole;
        let starts: [i32; LANES] = (self.lines + (newest & (self.length - 1))).into();
        let low = self.taps(simd, [starts[0], starts[1], starts[2], starts[3]]);
        let high = self.taps(simd, [starts[4], starts[5], starts[6], starts[7]]);
        let (d, c) = (low[0].combine(high[0]), low[1].combine(high[1]));
        let (b, a) = (low[2].combine(high[2]), low[3].combine(high[3]));
        let cubic = (d - a).mul_add(1.0 / 6.0, (b - c) * 0.5);
        let square = (a + c).mul_sub(0.5, b);
        let value = cubic.mul_add(t, square).mul_add(t, c - b - square - cubic).mul_add(t, b);
        newest.simd_ge(0).select(value, f32x8::splat(simd, 0.0))
    }

    /// Four steps from each of four `starts`, as a vector for each step, oldest first.
    #[inline(always)]
    fn taps(&self, simd: S, starts: [i32; 4]) -> [f32x4<S>; 4] {
        let mut rows = [f32x4::splat(simd, 0.0); 4];
        for (row, start) in rows.iter_mut().zip(starts) {
            let start = start as u32 as usize;
            *row = f32x4::from_slice(simd, &self.memory[start..start + 4]);
        }
        let [a, b, c, d] = rows;
        let (older, newer) = ([a.zip_low(c), b.zip_low(d)], [a.zip_high(c), b.zip_high(d)]);
        [
            older[0].zip_low(older[1]),
            older[0].zip_high(older[1]),
            newer[0].zip_low(newer[1]),
            newer[0].zip_high(newer[1]),
        ]
    }
}
