//! Parameter smoothing, the modulation sources, and the routes from them to a voice's patch.

pub mod declick;
pub mod envelopes;
pub mod global;
mod host;
pub mod lfos;
pub mod matrix;
pub mod patch;
pub mod smoothing;
pub mod sources;
