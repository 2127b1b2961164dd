//! Removes DC from eight oscillators.
//!
//! The artist's own mean is known, and is taken off from the first step. A high-pass catches what
//! the rails, FM and AM add. It runs at every step, because a slower one would alias.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use crate::dsp::lanes::{Ramp, RampSteps, Row, per_lane};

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

    /// Starts a block of `steps`. [`Self::end_block`] takes the result back.
    #[inline(always)]
    pub fn begin_block<S: Simd>(&mut self, simd: S, steps: usize) -> DcFilter<S> {
        DcFilter {
            mean: self.mean.take_steps(simd, steps / 2),
            offset: self.offset.load(simd),
            keep: self.keep.load(simd),
            take: self.take.load(simd),
        }
    }

    #[inline(always)]
    pub fn end_block<S: Simd>(&mut self, filter: DcFilter<S>) {
        self.offset.store(filter.offset);
    }

    /// Follows a block that is not heard.
    pub fn follow(&mut self, level: Level, signal: &[Row]) {
        dispatch!(level, simd => {
            let mut filter = self.begin_block(simd, signal.len());
            for [first, second] in signal.as_chunks().0 {
                filter.process([first.load(simd), second.load(simd)]);
            }
            self.end_block(filter);
        });
    }
}

/// A [`DcBlocker`] in registers, part of the way through a block.
#[derive(Clone, Copy)]
pub struct DcFilter<S: Simd> {
    mean: RampSteps<S>,
    offset: f32x8<S>,
    keep: f32x8<S>,
    take: f32x8<S>,
}

impl<S: Simd> DcFilter<S> {
    /// Takes two steps at once, which halves the time spent waiting for the last offset.
    #[inline(always)]
    pub fn process(&mut self, [first, second]: [f32x8<S>; 2]) -> [f32x8<S>; 2] {
        let (Self { offset, keep, take, .. }, mean) = (*self, self.mean.advance());
        let (first, second) = (first - mean, second - mean);
        // The last term keeps a dying offset from the slow subnormal numbers.
        let taken = take.mul_add(first, 1e-20);
        self.offset = keep.mul_add(offset, take.mul_add(second, taken));
        [first - offset, second - keep.mul_add(0.5, 0.5).mul_add(offset, taken)]
    }
}
