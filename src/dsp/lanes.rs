//! Eight oscillators side by side: the layout that the SIMD kernels work on.

use std::ops::{Index, IndexMut};

use fearless_simd::{f32x8, i32x8, prelude::*};

pub const LANES: usize = 8;

/// One value for each lane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(32))]
pub struct Lanes<T>(pub [T; LANES]);

pub type Row = Lanes<f32>;

impl<T> Index<usize> for Lanes<T> {
    type Output = T;

    fn index(&self, lane: usize) -> &T {
        &self.0[lane % LANES]
    }
}

impl<T> IndexMut<usize> for Lanes<T> {
    fn index_mut(&mut self, lane: usize) -> &mut T {
        &mut self.0[lane % LANES]
    }
}

impl Row {
    pub const ZERO: Self = Self([0.0; LANES]);

    pub fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x8<S> {
        f32x8::simd_from(simd, self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, value: f32x8<S>) {
        self.0 = value.into();
    }
}

impl Lanes<i32> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> i32x8<S> {
        i32x8::simd_from(simd, self.0)
    }
}

/// State that is kept lane by lane, so that an oscillator can move to another lane.
pub trait PerLane {
    fn copy_lane(&mut self, to: usize, source: &Self, from: usize);
}

impl<T: Copy> PerLane for Lanes<T> {
    fn copy_lane(&mut self, to: usize, source: &Self, from: usize) {
        self[to] = source[from];
    }
}

impl<T: PerLane, const N: usize> PerLane for [T; N] {
    fn copy_lane(&mut self, to: usize, source: &Self, from: usize) {
        for (item, source) in self.iter_mut().zip(source) {
            item.copy_lane(to, source, from);
        }
    }
}

/// Implements [`PerLane`] field by field. Leaving a field out does not compile.
macro_rules! per_lane {
    ($type:ty: $($field:ident),+) => {
        impl $crate::dsp::lanes::PerLane for $type {
            fn copy_lane(&mut self, to: usize, source: &Self, from: usize) {
                let Self { $($field),+ } = self;
                $($field.copy_lane(to, &source.$field, from);)+
            }
        }
    };
}
pub(crate) use per_lane;

/// A control for each lane that ramps linearly to `target` over one block.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp {
    value: Row,
    pub target: Row,
}

per_lane!(Ramp: value, target);

impl Ramp {
    pub fn constant(value: f32) -> Self {
        Self { value: Row::splat(value), target: Row::splat(value) }
    }

    /// Puts one lane on its target at once.
    pub fn snap(&mut self, lane: usize) {
        self.value[lane] = self.target[lane];
    }

    /// The value at the start of the next block.
    pub fn value(&self) -> &Row {
        &self.value
    }

    /// Whether every lane is on its target. It compares bits, which needs no branch for each lane.
    #[inline(always)]
    pub fn is_still(&self) -> bool {
        let pairs = self.value.0.iter().zip(self.target.0);
        pairs.fold(0, |bits, (value, target)| bits | (value.to_bits() ^ target.to_bits())) == 0
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        // Tests the bits without the sign bit, so that it needs no branch for each lane.
        self.value.0.iter().chain(&self.target.0).fold(0, |bits, value| bits | value.to_bits()) << 1
            == 0
    }

    /// The next block's ramp, in `count` steps.
    #[inline(always)]
    pub fn steps<S: Simd>(&self, simd: S, count: usize) -> RampSteps<S> {
        let value = self.value.load(simd);
        RampSteps { value, step: (self.target.load(simd) - value) * (1.0 / count as f32) }
    }

    /// Advances through part of a block: moves the value by this `fraction` of its distance to the
    /// target.
    #[inline(always)]
    pub fn pass(&mut self, fraction: f32) {
        if fraction == 1.0 {
            return self.end_block();
        }
        for (value, target) in self.value.0.iter_mut().zip(self.target.0) {
            *value += (target - *value) * fraction;
        }
    }

    /// Moves the value to its target.
    #[inline(always)]
    pub fn end_block(&mut self) {
        self.value = self.target;
    }

    /// Returns this block's steps, and moves the value to its target.
    #[inline(always)]
    pub fn take_steps<S: Simd>(&mut self, simd: S, count: usize) -> RampSteps<S> {
        let path = self.steps(simd, count);
        self.end_block();
        path
    }
}

/// A [`Ramp`] in registers, part of the way through a block.
#[derive(Clone, Copy)]
pub struct RampSteps<S: Simd> {
    value: f32x8<S>,
    step: f32x8<S>,
}

impl<S: Simd> RampSteps<S> {
    #[inline(always)]
    pub fn advance(&mut self) -> f32x8<S> {
        self.value += self.step;
        self.value
    }

    #[inline(always)]
    pub fn after(&self, moves: f32) -> f32x8<S> {
        self.step.mul_add(moves, self.value)
    }
}

/// For a struct of controls that is generic over their type: gives `Type<Ramp>` the methods of a
/// [`Ramp`], field by field, and `Type<RampSteps>` its `advance`.
macro_rules! ramped {
    ($type:ident: $($field:ident),+) => {
        $crate::dsp::lanes::per_lane!($type<$crate::dsp::lanes::Ramp>: $($field),+);

        impl $type<$crate::dsp::lanes::Ramp> {
            pub fn set_targets(&mut self, lane: usize, targets: $type<f32>) {
                $(self.$field.target[lane] = targets.$field;)+
            }

            pub fn snap(&mut self, lane: usize) {
                $(self.$field.snap(lane);)+
            }

            #[inline(always)]
            pub fn pass(&mut self, fraction: f32) {
                $(self.$field.pass(fraction);)+
            }

            #[inline(always)]
            pub fn steps<S: fearless_simd::Simd>(
                &self,
                simd: S,
                count: usize,
            ) -> $type<$crate::dsp::lanes::RampSteps<S>> {
                $type { $($field: self.$field.steps(simd, count)),+ }
            }
        }

        impl<S: fearless_simd::Simd> $type<$crate::dsp::lanes::RampSteps<S>> {
            #[inline(always)]
            pub fn advance(&mut self) -> $type<fearless_simd::f32x8<S>> {
                $type { $($field: self.$field.advance()),+ }
            }
        }
    };
}
pub(crate) use ramped;

/// The largest of a vector's lanes, none of which is negative.
#[inline(always)]
pub fn largest<S: Simd>(sizes: f32x8<S>) -> f32 {
    // Non-negative floats order as their bits do, and comparing integers vectorises.
    f32::from_bits(<[f32; LANES]>::from(sizes).map(f32::to_bits).into_iter().fold(0, u32::max))
}
