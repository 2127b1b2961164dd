//! Seeded randomness, so that a bounce repeats exactly.
//!
//! Saved sounds depend on the order of the draws from each generator. A new consumer must therefore
//! never draw from an existing one: it adds a [`Stream`], and branches off with [`Random::stream`].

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

/// The consumers that have generators of their own. The numbers are permanent.
#[derive(Clone, Copy, Debug)]
pub enum Stream {
    Arpeggiator = 1,
}

#[derive(Clone, Copy, Debug)]
pub struct Random(u32);

impl Default for Random {
    fn default() -> Self {
        Self(0x9E37_79B9)
    }
}

impl Random {
    /// Draws 32 random bits. The multiplication scrambles them, so that a generator seeded with
    /// them does not repeat this one's sequence.
    pub fn seed(&mut self) -> u32 {
        self.0 = xorshift(self.0);
        self.0.wrapping_mul(0x2C1B_3C6D)
    }

    /// An independent generator for `stream`. Unlike [`Self::fork`], it draws nothing from this one.
    pub fn stream(self, stream: Stream) -> Self {
        // Odd, as xorshift never leaves zero.
        Self((self.0 ^ (stream as u32).wrapping_mul(0x85EB_CA6B)).wrapping_mul(0xC2B2_AE35) | 1)
    }

    /// A new generator, seeded by one draw from this one.
    pub fn fork(&mut self) -> Self {
        Self(self.seed())
    }

    /// Uniform from -1 to 1.
    pub fn bipolar(&mut self) -> f32 {
        self.seed() as i32 as f32 * TO_BIPOLAR
    }
}
