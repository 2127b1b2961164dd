//! Removes DC from eight oscillators.
//!
//! The artist's own mean is known, and is taken off from the first step. A high-pass catches what
//! the rails, FM and AM add. It runs at every step, because a slower one would alias.

use fearless_simd::{Level, dispatch, prelude::*};

use super::lanes::{Row, per_lane};

#[derive(Clone, Copy, Debug, Default)]
pub struct DcBlocker {
    offset: Row,
    /// The share of the offset that is kept at each step.
    keep: Row,
    /// The share of the input that is taken into it.
    take: Row,
    /// How far the known mean moves at each step.
    drift: Row,
}

per_lane!(DcBlocker: offset, keep, take, drift);

impl DcBlocker {
    pub fn start(&mut self, lane: usize, mean: f32) {
        self.offset[lane] = mean;
    }

    /// `corner` is in radians per step.
    pub fn engage(&mut self, lane: usize, corner: f32, drift: f32) {
        self.keep[lane] = 1.0 - corner;
        // From the rounded value, so that the two sum to exactly 1.
        (self.take[lane], self.drift[lane]) = (1.0 - self.keep[lane], drift);
    }

    /// Lets the DC back in, at `pace` per step.
    pub fn disengage(&mut self, lane: usize, pace: f32) {
        (self.keep[lane], self.take[lane], self.drift[lane]) = (1.0 - pace, 0.0, 1e-20);
    }

    pub fn run(&mut self, level: Level, input: &[Row], output: &mut [Row]) {
        dispatch!(level, simd => {
            let (keep, take, drift) = (self.keep.load(simd), self.take.load(simd), self.drift.load(simd));
            let mut offset = self.offset.load(simd);
            for (input, output) in input.iter().zip(output) {
                let x = input.load(simd);
                output.store(x - offset);
                offset = keep.mul_add(offset, take.mul_add(x, drift));
            }
            self.offset.store(offset);
        });
    }
}
