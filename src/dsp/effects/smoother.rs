//! Smooths an effect's settings. They can jump, because a route follows whichever note is newest.

use std::array;

use crate::dsp::ease;

/// The time constant of each of two low-passes in series, in seconds. With only one, a move would
/// start with a corner that is heard as a click.
const TIME_CONSTANT: f32 = 0.004;

#[derive(Clone, Copy)]
pub struct Smoother<const N: usize> {
    share: f32,
    /// The outputs of both low-passes. The first target is taken at once.
    stages: Option<[[f32; N]; 2]>,
}

impl<const N: usize> Smoother<N> {
    pub fn new(block_seconds: f32) -> Self {
        Self { share: 1.0 - (-block_seconds / TIME_CONSTANT).exp(), stages: None }
    }

    pub fn clear(&mut self) {
        self.stages = None;
    }

    /// Moves on by a block, and returns the values at its end.
    pub fn advance(&mut self, target: [f32; N]) -> [f32; N] {
        let [first, second] = self.stages.get_or_insert([target; 2]);
        if *first != target || *second != target {
            *first = array::from_fn(|k| ease(first[k], target[k], self.share));
            *second = array::from_fn(|k| ease(second[k], first[k], self.share));
        }
        *second
    }
}

/// Coefficients that are worked out from smoothed settings once a block, and only if those moved,
/// and that cross the block in straight lines.
#[derive(Clone, Copy)]
pub struct Coefficients<const SETTINGS: usize, const N: usize> {
    smoother: Smoother<SETTINGS>,
    /// The settings and coefficients at the end of the last block.
    last: Option<([f32; SETTINGS], [f32; N])>,
}

impl<const SETTINGS: usize, const N: usize> Coefficients<SETTINGS, N> {
    pub fn new(block_seconds: f32) -> Self {
        Self { smoother: Smoother::new(block_seconds), last: None }
    }

    pub fn clear(&mut self) {
        self.smoother.clear();
        self.last = None;
    }

    /// The ramps through a block of `steps`.
    pub fn advance(
        &mut self,
        settings: [f32; SETTINGS],
        steps: usize,
        work_out: impl FnOnce([f32; SETTINGS]) -> [f32; N],
    ) -> [Ramp; N] {
        let settings = self.smoother.advance(settings);
        let to = match self.last {
            Some((known, coefficients)) if known == settings => coefficients,
            _ => work_out(settings),
        };
        let from = self.last.replace((settings, to)).map_or(to, |(_, from)| from);
        array::from_fn(|k| Ramp::new(from[k], to[k], steps))
    }
}

/// A value that crosses a block in a straight line.
#[derive(Clone, Copy)]
pub struct Ramp {
    from: f32,
    slope: f32,
}

impl Ramp {
    pub fn new(from: f32, to: f32, steps: usize) -> Self {
        Self { from, slope: (to - from) / steps as f32 }
    }

    #[inline(always)]
    pub fn at(self, step: usize) -> f32 {
        // Through `i32`, which converts in one instruction.
        self.from + self.slope * step as i32 as f32
    }

    pub fn is_zero(self) -> bool {
        self.from == 0.0 && self.slope == 0.0
    }
}

/// A weight for each of `N` choices: 1 for the `chosen`, else 0. Smoothed, they cross-fade.
pub fn one_hot<const N: usize>(chosen: usize) -> [f32; N] {
    array::from_fn(|index| f32::from(index == chosen))
}
