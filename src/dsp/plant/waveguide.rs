//! The waveguide that feeds an oscillator's output back into its setpoint.

use fearless_simd::{Level, dispatch, f32x4, f32x8, i32x8, prelude::*};

use super::delay_pool::{Line, Lines};
use crate::dsp::lanes::{LANES, Lanes, Ramp, Row, largest, per_lane};
use crate::dsp::oscillator::pid_kernel::STRIDE;

/// The shortest delay in steps: the loop runs a stride at a time, and interpolation reads one step
/// ahead.
pub const SHORTEST_DELAY: f32 = (STRIDE + 1) as f32;
/// Each ring buffer is preceded by a copy of its last three values, so that a four-point read never
/// wraps.
const WRAP_COPY: usize = 3;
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
    /// The write position. After the first lap it wraps to the ring's length and not to 0, so that
    /// a negative read position always means "not yet written".
    written: Lanes<i32>,
    /// The delay now, its change in each step of this block, and where it is heading.
    delay: Row,
    change: Row,
    wanted_delay: Row,
    gain: Ramp,
    pole: Row,
    dc_corner: Row,
    /// The states of the two filters.
    low_pass: Row,
    dc: Row,
}

per_lane!(Waveguide: lines, written, delay, change, wanted_delay, gain, pole, dc_corner, low_pass, dc);

impl Waveguide {
    pub fn line(&self, lane: usize) -> Option<Line> {
        Some(self.lines[lane]).filter(|&line| line != 0)
    }

    pub fn is_used(&self) -> bool {
        self.lines != Lanes::default()
    }

    /// Gives a new lane its delay line. The line's old contents read as silence, so it needs no
    /// clearing.
    pub fn attach(&mut self, lane: usize, line: Line) {
        self.lines[lane] = line;
    }

    pub fn set(&mut self, lane: usize, path: ReturnPath) {
        if self.line(lane).is_some() {
            (self.wanted_delay[lane], self.gain.target[lane]) = (path.delay, path.gain);
            (self.pole[lane], self.dc_corner[lane]) = (path.pole, path.dc_corner);
        }
    }

    /// Empties a lane's line, and snaps its delay and gain to their targets.
    pub fn start(&mut self, lane: usize) {
        (self.delay[lane], self.written[lane]) = (self.wanted_delay[lane], 0);
        (self.low_pass[lane], self.dc[lane]) = (0.0, 0.0);
        self.gain.snap(lane);
    }

    /// Fades a lane's return out through the next block, at its present length.
    pub fn damp(&mut self, lane: usize) {
        (self.wanted_delay[lane], self.gain.target[lane]) = (self.delay[lane], 0.0);
    }

    /// Prepares a block of `steps`, and returns the longest chunk that can be read before any of it
    /// is written.
    pub(super) fn begin_block(
        &mut self,
        Lines { memory, length }: &mut Lines,
        steps: usize,
    ) -> usize {
        let mut shortest = f32::MAX;
        for lane in (0..LANES).filter(|&lane| self.lines[lane] != 0) {
            let (line, written) = (self.lines[lane] as usize, self.written[lane] as usize);
            if written == 0 {
                memory[line..line + WRAP_COPY].fill(0.0);
            } else if written & (*length - 1) == 0 {
                memory.copy_within(line + *length..line + *length + WRAP_COPY, line);
                self.written[lane] = *length as i32;
            }
            let (delay, most) = (self.delay[lane], FASTEST_CHANGE * steps as f32);
            let change = (self.wanted_delay[lane] - delay).clamp(-most, most);
            self.change[lane] = change / steps as f32;
            shortest = shortest.min(delay).min(delay + change);
        }
        // The margin is for rounding in the moving delay.
        ((shortest - 1.01) as usize / STRIDE).max(1).min(steps) * STRIDE
    }

    /// Fills `sums` with `setpoint + g path(y[n - D])`, and returns their peak magnitude. The block
    /// has `remaining` steps from the first setpoint on.
    pub(super) fn add_return(
        &mut self,
        level: Level,
        lines: &Lines,
        setpoints: &[Row],
        remaining: usize,
        sums: &mut [Row],
    ) -> f32 {
        // Reading and filtering are separate passes, which shortens the dependency chain of each
        // step.
        dispatch!(level, simd => self.read(simd, lines, sums));
        let peak = dispatch!(level, simd => {
            let (pole, keep) = (self.pole.load(simd), 1.0 - self.dc_corner.load(simd));
            let (mut low_pass, mut dc) = (self.low_pass.load(simd), self.dc.load(simd));
            let (mut gain, mut peak) = (self.gain.steps(simd, remaining), Row::ZERO.load(simd));
            for (sum, setpoint) in sums.iter_mut().zip(setpoints) {
                low_pass = low_pass.mul_add(pole, sum.load(simd) * (1.0 - pole));
                dc = dc.mul_add(keep, low_pass * (1.0 - keep));
                let value = (low_pass - dc).mul_add(gain.advance(), setpoint.load(simd));
                peak = peak.max(value.abs());
                sum.store(value);
            }
            self.low_pass.store(low_pass);
            self.dc.store(dc);
            largest(peak)
        });
        self.gain.pass(sums.len() as f32 / remaining as f32);
        peak
    }

    /// Fills `rows`, whose length is a multiple of four, from each lane's line at its moving delay.
    #[inline(always)]
    fn read<S: Simd>(&mut self, simd: S, &Lines { ref memory, length }: &Lines, rows: &mut [Row]) {
        let (first, change) = (self.delay.load(simd), self.change.load(simd));
        let windows = Windows { memory, lines: self.lines.load(simd), mask: length as i32 - 1 };
        let (mut now, mut step) = (self.written.load(simd), Row::ZERO.load(simd));
        let mut whole: i32x8<S> = first.max(SHORTEST_DELAY).to_int();
        let mut window = windows.ending_at(now - whole);
        for rows in rows.as_chunks_mut::<4>().0 {
            let mut delays = [first; 4];
            for delay in &mut delays {
                (*delay, step) = (change.mul_add(step, first).max(SHORTEST_DELAY), step + 1.0);
            }
            // The gather is the costly part. While no delay's integer part changes, one gather
            // serves four steps.
            if whole.simd_eq(delays[3].to_int::<i32x8<S>>()).all_true() {
                let [_, a, b, c] = window;
                now += 4;
                window = windows.ending_at(now - whole);
                let [d, e, f, g] = window;
                let slid = [[a, b, c, d], [b, c, d, e], [c, d, e, f], [d, e, f, g]];
                for k in 0..4 {
                    rows[k].store(interpolate(slid[k], delays[k] - whole.to_float::<f32x8<S>>()));
                }
            } else {
                for (row, delay) in rows.iter_mut().zip(delays) {
                    (now, whole) = (now + 1, delay.to_int());
                    window = windows.ending_at(now - whole);
                    row.store(interpolate(window, delay - whole.to_float::<f32x8<S>>()));
                }
            }
        }
        self.delay.store(change.mul_add(step, first));
    }

    /// Appends the loop's `outputs` to the lines.
    pub(super) fn write(
        &mut self,
        level: Level,
        Lines { memory, length }: &mut Lines,
        outputs: &[Row],
    ) {
        for half in [0, LANES / 2] {
            // Blocks and ring buffers are powers of two long, so a block never wraps.
            let heads = [0, 1, 2, 3].map(|k| {
                self.lines[half + k] as usize
                    + WRAP_COPY
                    + (self.written[half + k] as usize & (*length - 1))
            });
            dispatch!(level, simd => {
                for (tile, rows) in outputs.as_chunks::<4>().0.iter().enumerate() {
                    let mut steps = [f32x4::splat(simd, 0.0); 4];
                    for (step, row) in steps.iter_mut().zip(rows) {
                        *step = f32x4::from_slice(simd, &row.0[half..half + 4]);
                    }
                    for (head, values) in heads.into_iter().zip(transpose(steps)) {
                        values.store_slice(&mut memory[head + 4 * tile..][..4]);
                    }
                }
            });
        }
        for (written, line) in self.written.0.iter_mut().zip(self.lines.0) {
            *written += if line == 0 { 0 } else { outputs.len() as i32 };
        }
    }
}

/// Eight lanes' lines, read four steps at a time.
struct Windows<'a, S: Simd> {
    memory: &'a [f32],
    lines: i32x8<S>,
    /// Wraps a position into a ring buffer.
    mask: i32,
}

impl<S: Simd> Windows<'_, S> {
    /// The four steps up to each lane's `newest` position, as a vector for each step, oldest first.
    /// Steps from before a line's start are silent.
    #[inline(always)]
    fn ending_at(&self, newest: i32x8<S>) -> [f32x8<S>; 4] {
        let (simd, starts) = (newest.simd, self.lines + (newest & self.mask));
        let mut lanes = [[f32x4::splat(simd, 0.0); 4]; 2];
        for (lane, start) in lanes.as_flattened_mut().iter_mut().zip(<[i32; LANES]>::from(starts)) {
            let start = start as u32 as usize;
            *lane = f32x4::from_slice(simd, &self.memory[start..start + 4]);
        }
        let (low, high, silence) =
            (transpose(lanes[0]), transpose(lanes[1]), f32x8::splat(simd, 0.0));
        let mut window = [silence; 4];
        for k in 0..4 {
            window[k] = newest.simd_ge(0).select(low[k].combine(high[k]), silence);
        }
        window
    }
}

/// Cubic Lagrange interpolation through four steps, oldest first. Returns the value `t` steps
/// before the third. For `t` from 0 to 1 its gain is at most 1 at every frequency.
#[inline(always)]
fn interpolate<S: Simd>([d, c, b, a]: [f32x8<S>; 4], t: f32x8<S>) -> f32x8<S> {
    let cubic = (d - a).mul_add(1.0 / 6.0, (b - c) * 0.5);
    let square = (a + c).mul_sub(0.5, b);
    cubic.mul_add(t, square).mul_add(t, c - b - square - cubic).mul_add(t, b)
}

#[inline(always)]
fn transpose<S: Simd>([a, b, c, d]: [f32x4<S>; 4]) -> [f32x4<S>; 4] {
    let (low, high) = ([a.zip_low(c), b.zip_low(d)], [a.zip_high(c), b.zip_high(d)]);
    [
        low[0].zip_low(low[1]),
        low[0].zip_high(low[1]),
        high[0].zip_low(high[1]),
        high[0].zip_high(high[1]),
    ]
}
