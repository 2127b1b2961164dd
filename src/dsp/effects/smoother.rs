//! Smooths an effect's settings. They can jump, because a route follows whichever note is newest.

use std::array;

use crate::dsp::ease;
use crate::dsp::gains::Gains;

/// The time constant of each of two low-passes in series, in seconds. With only one, a move would
/// start with a corner that sounds as a click.
const TIME_CONSTANT: f32 = 0.004;

#[derive(Clone, Copy)]
pub struct Smoother<const N: usize> {
    coefficient: f32,
    /// The outputs of both low-passes. The first target is taken at once.
    stages: Option<[[f32; N]; 2]>,
}

impl<const N: usize> Smoother<N> {
    pub fn new(block_seconds: f32) -> Self {
        Self { coefficient: 1.0 - (-block_seconds / TIME_CONSTANT).exp(), stages: None }
    }

    pub fn clear(&mut self) {
        self.stages = None;
    }

    /// Moves on by a block, and returns the values at its end.
    pub fn advance(&mut self, target: [f32; N]) -> [f32; N] {
        let [first, second] = self.stages.get_or_insert([target; 2]);
        if *first != target || *second != target {
            *first = array::from_fn(|k| ease(first[k], target[k], self.coefficient));
            *second = array::from_fn(|k| ease(second[k], first[k], self.coefficient));
        }
        *second
    }
}

/// Filter coefficients `C`, computed from smoothed settings once a block, and only if those moved.
/// They are interpolated linearly through the block.
#[derive(Clone, Copy)]
pub struct Coefficients<const SETTINGS: usize, C> {
    smoother: Smoother<SETTINGS>,
    /// The settings and coefficients at the end of the last block.
    last: Option<([f32; SETTINGS], C)>,
}

impl<const SETTINGS: usize, C: Interpolate> Coefficients<SETTINGS, C> {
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
        compute: impl FnOnce([f32; SETTINGS]) -> C,
    ) -> C::Ramps {
        let settings = self.smoother.advance(settings);
        let to = match self.last {
            Some((known, coefficients)) if known == settings => coefficients,
            _ => compute(settings),
        };
        let from = self.last.replace((settings, to)).map_or(to, |(_, from)| from);
        C::ramps(from, to, steps)
    }
}

/// A set of coefficients that can be interpolated.
pub trait Interpolate: Copy {
    /// The same set, with a [`CoefficientRamp`] in place of each number.
    type Ramps;
    fn ramps(from: Self, to: Self, steps: usize) -> Self::Ramps;
}

impl Interpolate for f32 {
    type Ramps = CoefficientRamp;

    fn ramps(from: Self, to: Self, steps: usize) -> CoefficientRamp {
        CoefficientRamp::new(from, to, steps)
    }
}

impl<const N: usize> Interpolate for [f32; N] {
    type Ramps = [CoefficientRamp; N];

    fn ramps(from: Self, to: Self, steps: usize) -> Self::Ramps {
        array::from_fn(|k| CoefficientRamp::new(from[k], to[k], steps))
    }
}

/// Implements [`Interpolate`] field by field, for a struct that is generic over its numbers.
macro_rules! interpolate {
    ($type:ident: $($field:ident),+) => {
        impl $crate::dsp::effects::smoother::Interpolate for $type<f32> {
            type Ramps = $type<$crate::dsp::effects::smoother::CoefficientRamp>;

            fn ramps(from: Self, to: Self, steps: usize) -> Self::Ramps {
                use $crate::dsp::effects::smoother::Interpolate;
                $type { $($field: Interpolate::ramps(from.$field, to.$field, steps)),+ }
            }
        }
    };
}
pub(super) use interpolate;

interpolate!(Gains: kp, ki, kd);

/// One coefficient, interpolated linearly through a block.
#[derive(Clone, Copy)]
pub struct CoefficientRamp {
    from: f32,
    slope: f32,
}

impl CoefficientRamp {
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
