//! The pitch of every key.

/// The frequency of each MIDI key in Hz. An unmapped key has none, and is silent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyTable(pub [Option<f32>; 128]);

impl Default for KeyTable {
    /// Equal temperament, with A4 at 440 Hz.
    fn default() -> Self {
        Self(std::array::from_fn(|key| Some((440.0 * ((key as f64 - 69.0) / 12.0).exp2()) as f32)))
    }
}
