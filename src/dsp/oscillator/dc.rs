//! Removes DC from eight oscillators.
//!
//! The artist's mean is known, and is subtracted from the first step on. A one-pole high-pass removes
//! what the rails, FM and AM add. It runs at the loop's rate, because at a lower one it would alias.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use crate::dsp::lanes::{Ramp, RampSteps, Row, per_lane};

#[derive(Clone, Copy, Debug, Default)]
pub struct DcBlocker {
    /// The signal's known mean. It is subtracted first, so the estimated `offset` stays small and
    /// adds no rounding noise.
    pub mean: Ramp,
    offset: Row,
    /// The DC estimator's pole over two steps, and its gain on each of their inputs.
    keep: Row,
    take: Row,
}

per_lane!(DcBlocker: mean, offset, keep, take);

impl DcBlocker {
    /// `corner` is in radians per step. With `on` false, the estimate decays at that rate.
    pub fn set(&mut self, lane: usize, on: bool, corner: f32) {
        self.keep[lane] = 1.0 - corner * (2.0 - corner);
        // Derived from the rounded pole, so that the estimator's DC gain is exactly 1.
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

    /// Keeps the estimate up to date through a block whose output is not used.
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
    /// Filters two steps at once, which halves the recurrence's latency.
    #[inline(always)]
    pub fn process(&mut self, [first, second]: [f32x8<S>; 2]) -> [f32x8<S>; 2] {
        let (Self { offset, keep, take, .. }, mean) = (*self, self.mean.advance());
        let (first, second) = (first - mean, second - mean);
        // The tiny constant keeps a decaying offset out of the slow subnormal range.
        let taken = take.mul_add(first, 1e-20);
        self.offset = keep.mul_add(offset, take.mul_add(second, taken));
        [first - offset, second - keep.mul_add(0.5, 0.5).mul_add(offset, taken)]
    }
}
