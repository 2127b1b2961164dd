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
    /// The share of the offset that is kept at each step, and of the input that is taken into it.
    keep: Row,
    take: Row,
}

per_lane!(DcBlocker: mean, offset, keep, take);

impl DcBlocker {
    /// `corner` is in radians per step. With `on` false, the DC comes back at that pace.
    pub fn set(&mut self, lane: usize, on: bool, corner: f32) {
        self.keep[lane] = 1.0 - corner;
        // From the rounded value, so that the two sum to exactly 1.
        self.take[lane] = if on { 1.0 - self.keep[lane] } else { 0.0 };
    }

    pub fn run(&mut self, level: Level, input: &[Row], output: &mut [Row]) {
        dispatch!(level, simd => {
            let (keep, take) = (self.keep.load(simd), self.take.load(simd));
            let (mut mean, mut offset) = (self.mean.slide(simd, input.len()), self.offset.load(simd));
            for (input, output) in input.iter().zip(output) {
                let x = input.load(simd) - mean.advance();
                output.store(x - offset);
                // The last term keeps a dying offset from the slow subnormal numbers.
                offset = keep.mul_add(offset, take.mul_add(x, 1e-20));
            }
            self.offset.store(offset);
        });
    }
}
