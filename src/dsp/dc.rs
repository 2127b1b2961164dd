//! Removes DC from eight oscillators.
//!
//! The artist's own mean is known, and is taken off from the first step. A high-pass catches what
//! the rails, FM and AM add. It runs at every step, because a slower one would alias.

use fearless_simd::{Level, dispatch, prelude::*};

use super::lanes::{Ramp, Row, per_lane};

#[derive(Clone, Copy, Debug, Default)]
pub struct DcBlocker {
    /// Kept apart from the offset, which then stays small and adds no rounding noise.
    pub mean: Ramp,
    offset: Row,
    /// The share of the offset that is kept over two steps, and of each input that is taken in.
    keep: Row,
    take: Row,
}

per_lane!(DcBlocker: mean, offset, keep, take);

impl DcBlocker {
    /// `corner` is in radians per step. With `on` false, the DC comes back at that pace.
    pub fn set(&mut self, lane: usize, on: bool, corner: f32) {
        self.keep[lane] = 1.0 - corner * (2.0 - corner);
        // From the rounded value, so that the shares sum to exactly 1.
        self.take[lane] = if on { 0.5 - 0.5 * self.keep[lane] } else { 0.0 };
    }

    /// Takes two steps at once, which halves the time spent waiting for the last offset.
    pub fn run(&mut self, level: Level, input: &[Row], output: &mut [Row]) {
        let (input, output) = (input.as_chunks::<2>().0, output.as_chunks_mut::<2>().0);
        dispatch!(level, simd => {
            let (keep, take) = (self.keep.load(simd), self.take.load(simd));
            let mut mean = self.mean.take_steps(simd, input.len());
            let (mut offset, half_keep) = (self.offset.load(simd), keep.mul_add(0.5, 0.5));
            for ([first, second], output) in input.iter().zip(output) {
                let mean = mean.advance();
                let (first, second) = (first.load(simd) - mean, second.load(simd) - mean);
                // The last term keeps a dying offset from the slow subnormal numbers.
                let taken = take.mul_add(first, 1e-20);
                output[0].store(first - offset);
                output[1].store(second - half_keep.mul_add(offset, taken));
                offset = keep.mul_add(offset, take.mul_add(second, taken));
            }
            self.offset.store(offset);
        });
    }
}
