//! The setpoint of an envelope.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeaderKind {
    Exponential,
    Trapezoid,
    Boxcar,
    Staircase,
    Adsr,
    External,
}
