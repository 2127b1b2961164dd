//! The ways in which an oscillator's output can return to its setpoint.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Recycle {
    #[default]
    Off,
    /// A round trip of one period, which resonates at every harmonic.
    String,
    /// An inverting round trip of half a period, which resonates at the odd harmonics.
    Tube,
}
