//! The waveguide that feeds an oscillator's output back into its setpoint.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Recycle {
    #[default]
    Off,
    /// A round trip of one period, which resonates at every harmonic.
    String,
    /// An inverting round trip of half a period, which resonates at the odd harmonics.
    Tube,
}
