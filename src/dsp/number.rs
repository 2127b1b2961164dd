//! Arithmetic that is generic over `f32` and SIMD vectors, so that a formula is written once.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use fearless_simd::{f32x8, mask32x8, prelude::*};

/// One number or a vector of them, for formulas that serve both.
pub trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    /// `self * factor + term`, fused where the processor can.
    fn times_plus(self, factor: Self, term: Self) -> Self;
    /// Converts `value` to this type: for a vector, a splat.
    fn constant(self, value: f32) -> Self;

    /// Evaluates a polynomial by Horner's method. The coefficients run from the highest power down.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let mut sum = self.constant(coefficients[0]);
        for &coefficient in &coefficients[1..] {
            sum = sum.times_plus(self, self.constant(coefficient));
        }
        sum
    }
}

impl Number for f32 {
    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn constant(self, value: f32) -> Self {
        value
    }
}

impl<S: Simd> Number for f32x8<S> {
    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        self.mul_add(factor, term)
    }

    #[inline(always)]
    fn constant(self, value: f32) -> Self {
        Self::splat(self.simd, value)
    }
}

/// Comparisons without branches. The names differ from those of `f32` and of the vectors, which
/// would otherwise be ambiguous.
pub trait Compare: Number + Div<Output = Self> {
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    fn exceeds(self, other: Self) -> Self::Mask;
    fn pick(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn lesser(self, other: Self) -> Self;
    fn greater(self, other: Self) -> Self;
    fn magnitude(self) -> Self;
    fn with_sign(self, other: Self) -> Self;
}

impl Compare for f32 {
    type Mask = bool;

    #[inline(always)]
    fn exceeds(self, other: Self) -> Self::Mask {
        self > other
    }

    #[inline(always)]
    fn pick(mask: Self::Mask, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn with_sign(self, other: Self) -> Self {
        self.copysign(other)
    }
}

impl<S: Simd> Compare for f32x8<S> {
    type Mask = mask32x8<S>;

    #[inline(always)]
    fn exceeds(self, other: Self) -> Self::Mask {
        self.simd_gt(other)
    }

    #[inline(always)]
    fn pick(mask: Self::Mask, yes: Self, no: Self) -> Self {
        mask.select(yes, no)
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        self.min(other)
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        self.max(other)
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn with_sign(self, other: Self) -> Self {
        self.copysign(other)
    }
}
