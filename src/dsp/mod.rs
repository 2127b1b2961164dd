//! Signal processing: numbers in, numbers out.

pub mod artist;
pub mod gains;
pub mod leader;
