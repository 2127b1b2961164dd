//! Seeded randomness, so that a bounce repeats exactly.

use std::ops::{BitXor, Shl, Shr};

/// One step of Marsaglia's xorshift, on a `u32` or a vector of them. Zero stays zero.
#[inline(always)]
pub fn xorshift<T: Copy + BitXor<Output = T> + Shl<u32, Output = T> + Shr<u32, Output = T>>(
    x: T,
) -> T {
    let x = x ^ (x << 13);
    let x = x ^ (x >> 17);
    x ^ (x << 5)
}

/// Turns the bits of an `i32` into a number from -1 to 1.
pub const TO_BIPOLAR: f32 = 1.0 / (1u32 << 31) as f32;

#[derive(Clone, Copy, Debug)]
pub struct Random(u32);

impl Default for Random {
    fn default() -> Self {
        Self(0x9E37_79B9)
    }
}

impl Random {
    /// The seed of a new stream. Multiplying moves it far along the sequence, away from this one.
    pub fn seed(&mut self) -> u32 {
        self.0 = xorshift(self.0);
        self.0.wrapping_mul(0x2C1B_3C6D)
    }

    pub fn fork(&mut self) -> Self {
        Self(self.seed())
    }

    /// Uniform from -1 to 1.
    pub fn bipolar(&mut self) -> f32 {
        self.seed() as i32 as f32 * TO_BIPOLAR
    }
}
